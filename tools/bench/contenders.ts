// Each tool in a checkout of its own. All get the same flags and the same number of jobs.
import { spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import type { Unit, Workload } from './workloads';

export const JOBS = availableParallelism();
const FLAGS = ['-g', '-O0', '-Wall', '-Wextra', '-std=c++17'];
export const HOME = mkdtempSync(join(tmpdir(), 'lana-bench-'));
export const LANA = [process.execPath, resolve('dist/cli.js')];

export class Checkout {
  readonly root: string = mkdtempSync(join(HOME, 'checkout-'));
  readonly env: NodeJS.ProcessEnv = {
    PATH: process.env.PATH,
    HOME: process.env.HOME,
    XDG_CACHE_HOME: `${this.root}.cache`,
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
    readonly workload: Workload,
  ) {
    super();
    workload.fetch?.(this.root);
    this.write(workload.files);
  }

  /** Back to a new checkout, with no cache. */
  reset(): void {
    this.remove('build', 'bin', '.ccache', 'compile_commands.json');
    // What Lana keeps of its own code and of the compiler belongs to the machine, as CMake's own files do.
    rmSync(`${this.root}.cache/lana/objects`, { recursive: true, force: true });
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

  /** `auto` are the keys to set to that. */
  constructor(workload: Workload, { auto = [] as string[], name = 'lana build', from = '.' } = {}) {
    super([name, ...auto].join(', '), workload);
    this.from = resolve(from);
    const { own, includeDirs, config = '' } = workload;
    const keys = own?.config ?? `project_name = all\ninclude_dirs = ${includeDirs.join(' ')}\n${config}`;
    this.write({ 'config.ini': auto.map((key) => `${key} = auto\n`).join('') + keys });
  }

  build(): string {
    const goals = this.workload.own?.goals ?? [];
    return this.run([process.execPath, `${this.from}/dist/cli.js`, 'build', '-j', String(JOBS), ...goals]);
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
  constructor(workload: Workload, { auto = [] as string[], from = '.', name = 'nx' } = {}) {
    super(workload, { auto, from, name });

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

/** For a workload that brings its own file. */
export class NinjaByHand extends Contender {
  constructor(workload: Workload) {
    super('Ninja, by hand', workload);
  }

  build(): string {
    return this.run(['ninja', '-f', 'by-hand.ninja', '-j', String(JOBS)]);
  }
}

export class CMake extends Contender {
  private readonly options: string[];

  constructor(workload: Workload, { ccache = false, unity = false } = {}) {
    super(`CMake + Ninja${ccache ? ' + ccache' : ''}${unity ? ', CMAKE_UNITY_BUILD' : ''}`, workload);
    this.options = [
      ...(ccache ? ['C', 'CXX'].map((language) => `-DCMAKE_${language}_COMPILER_LAUNCHER=ccache`) : []),
      ...(unity ? ['-DCMAKE_UNITY_BUILD=ON'] : []),
    ];
    const targets = workload.units.flatMap(({ name, shared, sources, links }) => [
      shared
        ? `add_library(${name} SHARED ${sources.join(' ')})\nset_target_properties(${name} PROPERTIES DEFINE_SYMBOL "")`
        : `add_executable(${name} ${sources.join(' ')})`,
      ...links.map((link) => `target_link_libraries(${name} ${link})`),
    ]);
    const top = [
      'cmake_minimum_required(VERSION 3.20)',
      'project(all CXX)',
      `add_compile_options(${FLAGS.join(' ')})`,
      `include_directories(${workload.includeDirs.join(' ')})`,
    ];
    this.write({ 'CMakeLists.txt': workload.own?.cmake ?? [...top, ...targets, ''].join('\n') });
    if (unity) this.spareFailing();
  }

  override cold(): string {
    return this.configure() + this.build();
  }

  build(): string {
    return this.run(['ninja', '-C', 'build', '-j', String(JOBS)]);
  }

  private configure(): string {
    return this.run([
      'cmake',
      '-B',
      'build',
      '-G',
      'Ninja',
      '-DCMAKE_C_COMPILER=gcc',
      '-DCMAKE_CXX_COMPILER=g++',
      ...this.options,
    ]);
  }

  /** Turns unity off for the targets that do not compile with it, as their maintainer would. */
  private spareFailing(): void {
    this.configure();
    const script = `ninja -C build -t commands | grep Unity/unity_ | grep -e ' -c ' | sed 's/$/ -fsyntax-only 2>\\/dev\\/null/'`;
    const commands = this.run(['sh', '-c', `${script} || true`])
      .split('\n')
      .filter(Boolean);
    const failing = commands.filter((command) => this.run(['sh', '-c', `cd build; ${command} || echo failed`]));
    const names = new Set(failing.map((command) => /CMakeFiles\/(\S+)\.dir/.exec(command)?.[1]));
    if (names.size === 0) return;
    console.log(`\nCMAKE_UNITY_BUILD does not compile ${[...names].join(', ')}, so it is off there.`);
    appendFileSync(
      `${this.root}/CMakeLists.txt`,
      `set_target_properties(${[...names].join(' ')} PROPERTIES UNITY_BUILD OFF)\n`,
    );
  }
}
