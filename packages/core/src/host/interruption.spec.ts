import { execFileSync } from 'node:child_process';
import { buildSync } from 'esbuild';

test('a signal that comes just before long work still aborts', () => {
  const contents = `import { catchSignals, interruption, releaseSignals } from './interruption';
    const { signal } = interruption();
    catchSignals();
    process.kill(process.pid, 'SIGTERM');
    Promise.resolve(releaseSignals()).then(() => setTimeout(() => console.log(signal.reason), 20));`;
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir: __dirname },
    bundle: true,
    platform: 'node',
    write: false,
  }).outputFiles;
  expect(execFileSync(process.execPath, ['-e', text], { encoding: 'utf8' })).toBe('SIGTERM\n');
});
