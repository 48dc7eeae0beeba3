// The tests that take too long for CI. Name `projects`, `web`, `machines`, `generators`, `older`, `audit`, `random` or `fuzz` to run one part.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { run } from 'jest';
import config, { packed } from '../jest.config.mjs';

process.env.LANA_LONG = 'true';

const folder = mkdtempSync(join(tmpdir(), 'lana-long-'));
process.on('exit', () => rmSync(folder, { recursive: true }));

const everyScenario = { ...packed, rootDir: resolve('.'), testMatch: ['**/e2e/**/*.spec.ts'] };

/** Emscripten and the package managers are scripts, whose every read strace would show. */
const WEB = ['e2e/long/wasm', 'e2e/long/package-managers'];
const MACHINES = ['e2e/long/windows', 'e2e/long/targets', 'e2e/tools/microsoft', 'e2e/tools/macos'];
const GENERATORS = ['e2e/long/generators', 'e2e/tools/manual'];

/** LANA_ONLY picks tests by their names. */
const only = () => (process.env.LANA_ONLY ? ['-t', process.env.LANA_ONLY] : []);

/** LANA_SEED, LANA_PROJECTS and LANA_STEPS override what it runs. */
async function random() {
  process.env.LANA_PROJECTS ??= '50';
  process.env.LANA_STEPS ??= '100';
  process.env.LANA_RARITY ??= '60';
  // Jest gives a file one core, so each core gets the file as a project of its own.
  const count = availableParallelism();
  const projects = Array.from({ length: count }, (_, index) => ({
    ...everyScenario,
    displayName: `shard ${index}`,
    globals: { LANA_SHARD: [index, count] },
  }));
  await run(['--config', JSON.stringify({ ...config, projects }), 'e2e/tools/random-', ...only()]);
}

/** The e2e tests again, with those in e2e/long. After each, its projects are built under strace. */
async function audit() {
  const counts = (process.env.LANA_AUDIT = join(folder, 'counts'));
  writeFileSync(counts, '');
  const projects = [
    {
      ...everyScenario,
      testPathIgnorePatterns: ['e2e/long/projects', ...WEB, ...MACHINES, ...GENERATORS],
    },
  ];
  await run(['--config', JSON.stringify({ ...config, projects }), ...only()]);
  delete process.env.LANA_AUDIT;
  const builds = readFileSync(counts, 'utf8').split('\n').map(Number).filter(Boolean);
  console.log(`Audited ${builds.reduce((sum, steps) => sum + steps, 0)} steps in ${builds.length} builds.`);
}

/** Other people's projects, ported and imported. They are too large to be built under strace too. */
async function projects() {
  await run([
    '--config',
    JSON.stringify({ ...config, testTimeout: 3_600_000, projects: [everyScenario] }),
    'e2e/long/projects',
    ...only(),
  ]);
}

/** @param {string[]} files */
async function runLong(files) {
  await run(['--config', JSON.stringify({ ...config, projects: [everyScenario] }), ...files, ...only()]);
}

const web = () => runLong(WEB);
const machines = () => runLong(MACHINES);
const generators = () => runLong(GENERATORS);

/** The tests of Nx's cache and of the plugin's manners again, on the oldest Nx. */
async function older() {
  process.env.LANA_NX = '23.3.0';
  await runLong([
    'stale-inputs',
    'hidden-reads',
    'nx-settings',
    'remote-cache',
    'side-outputs',
    'streaming',
    'tools/names',
    'agents',
    'tools/rules',
    'tools/modules',
  ]);
  delete process.env.LANA_NX;
}

/** The parsers get far more damaged input. LANA_SEED and LANA_FUZZ override which, and how much. */
async function fuzz() {
  process.env.LANA_FUZZ ??= '100000';
  await run(['--selectProjects', 'unit', '--', 'parsers.spec']);
}

const chosen = process.argv.slice(2);
for (const part of [projects, web, machines, generators, older, audit, random, fuzz])
  if (chosen.length === 0 || chosen.includes(part.name)) await part();
