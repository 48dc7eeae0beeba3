import assert from 'node:assert/strict';
import { test } from 'node:test';
import { countWords } from './index.js';

test('counts the words between any white space', () => {
  assert.deepEqual(Object.fromEntries(countWords('to be\tor not\nto be')), { to: 2, be: 2, or: 1, not: 1 });
});
