// Figures that are not the time of one command.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LANA, type Checkout, type Lana } from './contenders';
import { duration, median, note } from './measure';
import type { Unit } from './workloads';

const GRAPH_SCRIPT = `
  const fs = require('fs');
  const time = (work) => { const started = performance.now(); const result = work(); return [performance.now() - started, result]; };
  const context = { workspaceRoot: process.cwd(), nxJsonConfiguration: {} };
  const graph = () => require(process.argv[1]).createNodes[1](['config.ini'], {}, context);
  const [cold, nodes] = time(graph);
  const edited = [1, 2, 3, 4, 5].map(() => (fs.appendFileSync(process.argv[2], '\\n'), time(graph)[0]));
  console.log(JSON.stringify({ cold, edited, size: JSON.stringify(nodes).length, memory: process.resourceUsage().maxRSS }));`;

function megabytes(kilobytes: number): string {
  return `${(kilobytes / 1024).toFixed(0)} MB`;
}

/** Calls the plugin as Nx does, in a process that does nothing else. */
export function graphShare(checkout: Checkout, { sources: [source = ''] }: Unit, runs: number): void {
  const results = Array.from({ length: runs }, () => {
    checkout.remove('.nx/workspace-data/lana');
    const output = checkout.run([process.execPath, '-e', GRAPH_SCRIPT, resolve('dist/plugin.js'), source]);
    return JSON.parse(output) as { cold: number; edited: number[]; size: number; memory: number };
  });
  note('graph, cold', duration(median(results.map(({ cold }) => cold))));
  note('graph, after one edit', duration(median(results.flatMap(({ edited }) => edited))));
  note('graph, size as JSON', `${((results[0]?.size ?? NaN) / 2 ** 20).toFixed(1)} MB`);
  note('graph, peak memory', megabytes(median(results.map(({ memory }) => memory))));
}

/** Makes `lana` leave its own peak memory in a file, which a measure from outside would mix with the compilers'. */
export function trackMemory(lana: Lana): () => string {
  lana.write({
    '.memory.js': `process.on('exit', () => require('fs').writeFileSync('.memory', String(process.resourceUsage().maxRSS)));`,
  });
  lana.env.NODE_OPTIONS = '--require ./.memory.js';
  return () => {
    delete lana.env.NODE_OPTIONS;
    return megabytes(Number(readFileSync(`${lana.root}/.memory`, 'utf8')));
  };
}

/** From a save to the moment that the compiler's process runs, which a launcher notes. */
export async function watchLatency(lana: Lana, unit: Unit, runs: number): Promise<void> {
  const config = readFileSync(`${lana.root}/config.ini`, 'utf8');
  const stamp = `${lana.root}/build/started`;
  lana.write({
    'build/launch': `date +%s%3N > build/started; exec "$@"`,
    'config.ini': `launcher = "sh" build/launch\n${config}`,
  });
  const [program = '', ...args] = LANA;
  const child = spawn(program, [...args, 'watch'], {
    cwd: lana.root,
    env: lana.env,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  let output = '';
  child.stdout.on('data', (chunk: Buffer) => (output += chunk.toString()));
  const idle = async (): Promise<void> => {
    while (!output.includes('Watching') && child.exitCode === null) await sleep(20);
    output = '';
    await sleep(300);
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
  note('lana watch, from save to compiler', duration(median(times)));
}
