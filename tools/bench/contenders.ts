// Each tool in a checkout of its own. All get the same flags and the same number of jobs.
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { STL_HEADERS, type Unit, type Workload } from './workloads';

export const JOBS = availableParallelism();
const FLAGS = ['-g', '-O0', '-Wall', '-Wextra', '-std=c++17'];
export const HOME = mkdtempSync(join(tmpdir(), 'lana-bench-'));
export const LANA = [process.execPath, resolve('dist/cli.js')];

export class Checkout {
  readonly root: string = mkdtempSync(join(HOME, 'checkout-'));
  readonly env: NodeJS.ProcessEnv = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    XDG_CACHE_HOME: `${HOME}/cache`,
    NX_DAEMON: 'true',
    NX_CACHE_DIRECTORY: `${this.root}/.nx/cache`,
    CCACHE_DIR: `${this.root}/.ccache`,
  };
  private edits = 1;

  write(files: Record<string, string>): void {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(this.root, name)), { recursive: true });
      writeFileSync(join(this.root, name), text);
    }
  }

  remove(...names: string[]): void {
    for (const name of names) rmSync(join(this.root, name), { recursive: true, force: true });
  }

  /** Changes a function's body to what it has never been, so that no cache has the result. */
  edit({ sources: [source = ''] }: Unit): void {
    this.write({
      [source]: readFileSync(join(this.root, source), 'utf8').replace(/(?<=EDIT\*\/ )\d+/, String(++this.edits)),
    });
  }

  run([program = '', ...args]: string[]): string {
    const { status, stdout, stderr } = spawnSync(program, args, {
      cwd: this.root,
      env: this.env,
      encoding: 'utf8',
      maxBuffer: Infinity,
    });
    if (status !== 0)
      throw new Error(`${[program, ...args].join(' ')} failed in ${this.root}:\n${stdout.slice(-1000)}${stderr}`);
    return stdout + stderr;
  }
}

export abstract class Contender extends Checkout {
  constructor(
    readonly name: string,
    workload: Workload,
  ) {
    super();
    workload.fetch?.(this.root);
    this.write(workload.files);
  }

  /** Back to a new checkout, with no cache. */
  reset(): void {
    this.remove('build', 'bin', '.ccache', 'compile_commands.json');
  }

  /** All that a new checkout takes. */
  cold(): string {
    return this.build();
  }

  abstract build(unit?: Unit): string;

  close(): void {
    this.remove('.');
  }
}

export class Lana extends Contender {
  /** The checkout of Lana that it runs. */
  readonly from: string;

  constructor(workload: Workload, { pch = false, name = 'lana build', from = '.' } = {}) {
    super(pch ? `${name}, pch = auto` : name, workload);
    this.from = resolve(from);
    this.write({
      'config.ini': `project_name = all\n${pch ? 'pch = auto\n' : ''}include_dirs = ${workload.includeDirs.join(' ')}\n${workload.config ?? ''}`,
    });
  }

  build(): string {
    return this.run([process.execPath, `${this.from}/dist/cli.js`, 'build', '-j', String(JOBS)]);
  }
}

export function makeNxWorkspace(checkout: Checkout, plugins: string[], from = '.'): void {
  checkout.write({
    'package.json': '{ "name": "bench", "private": true }',
    'nx.json': JSON.stringify({ plugins, analytics: false, neverConnectToCloud: true }),
    '.gitignore': 'node_modules\n.nx\nbuild\nbin\ncompile_commands.json\n',
  });
  symlinkSync(resolve(from, 'node_modules'), join(checkout.root, 'node_modules'));
  checkout.run([
    'sh',
    '-c',
    'git init -q && git add -A && git -c user.name=bench -c user.email=bench@example.invalid commit -qm all',
  ]);
}

export function nx(checkout: Checkout, ...args: string[]): string {
  return checkout.run([join(checkout.root, 'node_modules/.bin/nx'), ...args]);
}

export class Nx extends Lana {
  constructor(workload: Workload, { pch = false, daemon = true, from = '.' } = {}) {
    super(workload, { pch, from, name: daemon ? 'nx' : 'nx, no daemon' });
    this.env.NX_DAEMON = String(daemon);
    makeNxWorkspace(this, ['lana'], from);
  }

  /** A daemon is up and has the graph, as on a developer's machine. */
  override reset(): void {
    super.reset();
    nx(this, 'reset');
    this.remove('.nx');
    if (this.env.NX_DAEMON === 'true') nx(this, 'show', 'projects');
  }

  /** As on a new CI machine: no outputs, no daemon and no graph. */
  keepCacheAlone(): void {
    this.remove(
      'build',
      'bin',
      'compile_commands.json',
      '.nx/workspace-data/lana',
      '.nx/workspace-data/project-graph.json',
    );
    this.env.NX_DAEMON = 'false';
  }

  override build(unit?: Unit): string {
    return nx(this, ...(unit ? ['build', unit.name] : ['run-many', '-t', 'build']), `--parallel=${JOBS}`);
  }

  override close(): void {
    nx(this, 'daemon', '--stop');
    super.close();
  }
}

/** Ninja alone, on the very commands that Lana plans. */
export class SameCommands extends Lana {
  constructor(workload: Workload) {
    super(workload, { name: 'Ninja, same commands' });
    this.run([...LANA, 'export', 'ninja']);
    // An export makes folders and removes old outputs as it goes, which Ninja does not need.
    this.write({
      'build.ninja': readFileSync(`${this.root}/build.ninja`, 'utf8').replace(/mkdir -p .*? && rm -f \S+ && /g, ''),
    });
  }

  override build(): string {
    return this.run(['ninja', '-j', String(JOBS)]);
  }
}

export class CMake extends Contender {
  private readonly options: string[];

  constructor(workload: Workload, { ccache = false, pch = false } = {}) {
    super(`CMake + Ninja${ccache ? ' + ccache' : ''}${pch ? ', precompiled header' : ''}`, workload);
    this.options = ccache ? ['-DCMAKE_CXX_COMPILER_LAUNCHER=ccache'] : [];
    const targets = workload.units.flatMap((unit) => {
      const { name, shared, sources, links } = unit;
      const owner = workload.units.find((other) => other.shared === shared);
      const header =
        owner === unit ? `PRIVATE ${STL_HEADERS.map((one) => `<${one}>`).join(' ')}` : `REUSE_FROM ${owner?.name}`;
      return [
        shared
          ? `add_library(${name} SHARED ${sources.join(' ')})\nset_target_properties(${name} PROPERTIES DEFINE_SYMBOL "")`
          : `add_executable(${name} ${sources.join(' ')})`,
        ...links.map((link) => `target_link_libraries(${name} ${link})`),
        ...(pch ? [`target_precompile_headers(${name} ${header})`] : []),
      ];
    });
    const top = [
      'cmake_minimum_required(VERSION 3.20)',
      'project(all CXX)',
      `add_compile_options(${FLAGS.join(' ')})`,
      `include_directories(${workload.includeDirs.join(' ')})`,
    ];
    this.write({ 'CMakeLists.txt': [...top, ...targets, ''].join('\n') });
  }

  override cold(): string {
    return (
      this.run(['cmake', '-B', 'build', '-G', 'Ninja', '-DCMAKE_CXX_COMPILER=g++', ...this.options]) + this.build()
    );
  }

  build(): string {
    return this.run(['ninja', '-C', 'build', '-j', String(JOBS)]);
  }
}

export class Meson extends Contender {
  constructor(workload: Workload) {
    super('Meson', workload);
    // Without this, Meson would take ccache by itself.
    this.env.CXX = 'g++';
    const list = (words: string[]): string => `[${words.map((word) => `'${word}'`).join(', ')}]`;
    const targets = workload.units.map(
      ({ name, shared, sources, links }) =>
        `${name} = ${shared ? 'shared_library' : 'executable'}('${name}', ${list(sources)}, include_directories: ${list(workload.includeDirs)}, link_with: [${links.join()}])`,
    );
    const top = [
      `project('all', 'cpp', default_options: ['buildtype=plain', 'warning_level=0'])`,
      `add_project_arguments(${list(FLAGS)}, language: 'cpp')`,
    ];
    this.write({ 'meson.build': [...top, ...targets, ''].join('\n') });
  }

  override cold(): string {
    return this.run(['meson', 'setup', 'build']) + this.build();
  }

  build(): string {
    return this.run(['ninja', '-C', 'build', '-j', String(JOBS)]);
  }
}
