import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

mkdirSync('dist', { recursive: true });
writeFileSync('dist/report.json', execFileSync('../app/bin/wordstat', { input: readFileSync('sample.txt') }));
