// Figures that are not the time of one command.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Lana } from './contenders';
import { duration, median, note } from './measure';
import type { Unit } from './workloads';

const GRAPH_SCRIPT = `
  const started = performance.now();
  const nodes = require(process.argv[1]).createNodes[1](['config.ini'], {}, { workspaceRoot: process.cwd(), nxJsonConfiguration: {} });
  const [time, memory] = [performance.now() - started, process.resourceUsage().maxRSS];
  console.log(JSON.stringify({ time, memory, size: JSON.stringify(nodes).length }));`;

function megabytes(kilobytes: number): string {
  return `${(kilobytes / 1024).toFixed(0)} MB`;
}

/** Loads and calls the plugin as Nx does, each time in a new process that does nothing else. */
export function graphShare(checkout: Lana, unit: Unit, runs: number): void {
  const [source = ''] = unit.sources;
  let includes = 0;
  const changes: Record<string, () => void> = {
    cold: () => checkout.remove('.nx/workspace-data/lana'),
    'after an edit': () => checkout.edit(unit),
    'after a new #include': () =>
      appendFileSync(`${checkout.root}/${source}`, `#if 0\n#include "new${includes++}.h"\n#endif\n`),
  };
  for (const [name, change] of Object.entries(changes)) {
    const results = Array.from({ length: runs }, () => {
      change();
      const output = checkout.run([process.execPath, '-e', GRAPH_SCRIPT, `${checkout.from}/dist/plugin.js`]);
      return JSON.parse(output) as { time: number; memory: number; size: number };
    });
    note(`graph, ${name}`, duration(median(results.map(({ time }) => time))));
    if (name !== 'cold') continue;
    note('graph, peak memory', megabytes(median(results.map(({ memory }) => memory))));
    note('graph, size as JSON', `${((results[0]?.size ?? NaN) / 2 ** 20).toFixed(1)} MB`);
  }
}

/** Makes `lana` leave its own peak memory in a file, which a measure from outside would mix with the compilers'. */
export function peakMemory(lana: Lana, build: () => void): string {
  lana.write({
    '.memory.js': `process.on('exit', () => require('fs').writeFileSync('.memory', String(process.resourceUsage().maxRSS)));`,
  });
  lana.env.NODE_OPTIONS = '--require ./.memory.js';
  build();
  delete lana.env.NODE_OPTIONS;
  return megabytes(Number(readFileSync(`${lana.root}/.memory`, 'utf8')));
}

/** From a save to the moment that the compiler's process runs, which a launcher notes. */
export async function watchLatency(lana: Lana, unit: Unit, runs: number, name = 'lana watch'): Promise<void> {
  const config = readFileSync(`${lana.root}/config.ini`, 'utf8');
  const stamp = `${lana.root}/build/started`;
  lana.write({
    'build/launch': `date +%s%3N > build/started; exec "$@"`,
    'config.ini': `launcher = "sh" build/launch\n${config}`,
  });
  const child = spawn(process.execPath, [`${lana.from}/dist/cli.js`, 'watch'], {
    cwd: lana.root,
    env: lana.env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (chunk: Buffer) => (output += chunk.toString()));
  const idle = async (): Promise<void> => {
    while (!output.includes('Watching') && child.exitCode === null) await sleep(20);
    output = '';
    await sleep(1000);
  };
  const times: number[] = [];
  await idle();
  for (let run = 0; run < runs; run++) {
    lana.remove('build/started');
    const saved = Date.now();
    lana.edit(unit);
    await idle();
    if (existsSync(stamp)) times.push(Number(readFileSync(stamp, 'utf8')) - saved);
  }
  child.kill('SIGINT');
  await once(child, 'close');
  lana.write({ 'config.ini': config });
  note(`${name}, from save to compiler`, duration(median(times)));
}
