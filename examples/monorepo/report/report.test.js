import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

test('the report counts the words of the sample', () => {
  assert.equal(JSON.parse(readFileSync('dist/report.json', 'utf8')).words, 7);
});
