import { spawn, spawnSync } from 'node:child_process';
import * as fs from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { auditAll } from './audit';

export const HOME = process.env.LANA_E2E_HOME!;
export const REPOSITORY = join(__dirname, '../..');
export type Files = Record<string, string | Buffer | null>;

export interface Result {
  code: number | null;
  stdout: string;
  /** Both streams. */
  output: string;
}

const open: Sandbox[] = [];

afterEach(async () => {
  const sandboxes = open.splice(0);
  try {
    if (process.env.LANA_AUDIT) expect(sandboxes.flatMap((sandbox) => auditAll(sandbox, PATH))).toEqual([]);
  } finally {
    for (const sandbox of sandboxes) await sandbox.close();
  }
}, 1_800_000);

const ON_WINDOWS = process.platform === 'win32';

// Windows has many variables that its own programs need.
const INHERITED = Object.entries(process.env).filter(([name]) =>
  ON_WINDOWS ? !/^(?:path$|npm_|nx_)/i.test(name) : ['HOME', 'LANG', 'TMPDIR'].includes(name),
);

/** On Windows npm makes batch files of these, which only a shell could start. */
const SCRIPTS: Record<string, string> = ON_WINDOWS ? { lana: 'lana/dist/cli.js', nx: 'nx/dist/bin/nx.js' } : {};

/** Set for the scenarios of `npm test`, which must do without the programs that `npm run test:tools` installs. */
declare const LANA_PLAIN: true | undefined;

const PATH = [
  `${HOME}/node_modules/.bin`,
  ...(typeof LANA_PLAIN === 'undefined' ? process.env.PATH!.split(delimiter) : [`${HOME}/plain`]).filter(
    (one) => !one.includes('node_modules'),
  ),
].join(delimiter);

/** The real compiler, behind any that a test puts in front of it. */
export const COMPILER = process.env.LANA_E2E_COMPILER!;

/** A folder to build in, removed after the test. */
export class Sandbox {
  readonly top = fs.mkdtempSync(join(HOME, '../lana-test-'));
  readonly root: string;
  env: Record<string, string | undefined>;
  /** How many milliseconds a command may take. */
  patience = 280_000;

  constructor(files: Files = {}, name = 'app') {
    this.root = join(this.top, name);
    fs.mkdirSync(this.root);
    // Each test has a cache of objects to itself. What only saves time at the start is shared.
    fs.mkdirSync(`${this.top}/xdg/lana`, { recursive: true });
    for (const name of ['code', 'compilers']) {
      fs.mkdirSync(`${HOME}/cache/${name}`, { recursive: true });
      fs.symlinkSync(`${HOME}/cache/${name}`, `${this.top}/xdg/lana/${name}`, 'junction');
    }
    this.env = {
      ...Object.fromEntries(INHERITED),
      // tools/ is for programs that a test puts in front of the real ones.
      PATH: `${this.top}/tools${delimiter}${PATH}`,
      XDG_CACHE_HOME: `${this.top}/xdg`,
      GIT_AUTHOR_NAME: 'test',
      GIT_AUTHOR_EMAIL: 'test@example.invalid',
      GIT_COMMITTER_NAME: 'test',
      GIT_COMMITTER_EMAIL: 'test@example.invalid',
    };
    open.push(this);
    this.write(files);
  }

  path(name: string) {
    return join(this.root, name);
  }

  /** `null` deletes. A file that starts with `#!` is executable. */
  write(files: Files) {
    for (const [name, content] of Object.entries(files)) {
      if (content === null) {
        fs.rmSync(this.path(name), { recursive: true, force: true });
        continue;
      }
      fs.mkdirSync(dirname(this.path(name)), { recursive: true });
      fs.writeFileSync(this.path(name), content, { mode: content.toString().startsWith('#!') ? 0o755 : 0o644 });
    }
    return this;
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  bytes(name: string) {
    return fs.readFileSync(this.path(name));
  }

  has(name: string) {
    return fs.existsSync(this.path(name));
  }

  edit(name: string, from: string | RegExp, to: string) {
    const text = this.read(name);
    expect(text.replace(from, to)).not.toBe(text);
    return this.write({ [name]: text.replace(from, to) });
  }

  append(name: string, text: string) {
    return this.write({ [name]: this.read(name) + text });
  }

  /** Runs a command that may fail. */
  try([program, ...args]: string[], options: { cwd?: string; input?: string } = {}): Result {
    if (SCRIPTS[program])
      return this.try([process.execPath, `${HOME}/node_modules/${SCRIPTS[program]}`, ...args], options);
    const { status, stdout, stderr, error } = spawnSync(program, args, {
      cwd: this.path(options.cwd ?? '.'),
      env: this.env,
      input: options.input ?? '',
      encoding: 'utf8',
      maxBuffer: 2 ** 28,
      timeout: this.patience,
    });
    if (error && !('code' in error && error.code === 'EPIPE')) throw error;
    return { code: status, stdout, output: stripVTControlCharacters(stdout + stderr) };
  }

  /** Runs a command that must succeed. */
  exec(command: string[], options: { cwd?: string; input?: string } = {}): Result {
    const result = this.try(command, options);
    if (result.code !== 0) throw new Error(`${command.join(' ')} exited with ${result.code}:\n${result.output}`);
    return result;
  }

  /** Runs a command that must fail, with no stack trace, and returns what it said. */
  fails(command: string[], cwd?: string): string {
    const { code, output } = this.try(command, { cwd });
    if (code === 0) throw new Error(`${command.join(' ')} succeeded:\n${output}`);
    expect(output).not.toMatch(/^\s+at .*:\d+:\d+\)?$/m);
    return output;
  }

  /** npm gets the caller's whole environment, which may say how to reach the registry. */
  npm(...args: string[]) {
    const own = this.env;
    const callers = Object.entries(process.env).filter(
      ([name]) => !/^npm_(?:package|lifecycle|config_(?:local_)?prefix)/.test(name),
    );
    this.env = { ...Object.fromEntries(callers), ...own };
    try {
      return this.exec(['npm', ...args, '--prefer-offline', '--no-audit']).stdout.trim();
    } finally {
      this.env = own;
    }
  }

  sh(script: string) {
    return this.exec(['bash', '-ec', script]).stdout.trim();
  }

  lana(...args: string[]) {
    return this.exec(['lana', ...args]).output;
  }

  /** What a built program prints, run from another folder. */
  run(program: string, ...args: string[]) {
    return this.exec([this.path(program), ...args], { cwd: '..' }).stdout.trim();
  }

  /** Starts a command and goes on. */
  start([program, ...args]: string[], cwd = '.') {
    const child = spawn(program, args, {
      cwd: this.path(cwd),
      env: this.env,
      stdio: ['ignore', 'pipe', 'pipe'],
      detached: true,
    });
    let output = '';
    for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
    const ended = new Promise<Result>((resolve) =>
      child.on('close', (code) => resolve({ code, stdout: output, output })),
    );
    this.cleanups.push(
      () => child.exitCode === null && child.signalCode === null && process.kill(-child.pid!, 'SIGTERM'),
    );
    return { pid: child.pid!, ended, output: () => output };
  }

  /** Starts a shell command in a terminal, which is closed after the test. */
  terminal(command: string) {
    const tmux = ['tmux', '-S', `${this.top}/tmux`, '-u'];
    const session = ['new-session', '-d', '-x', '200', '-y', '50', '-P', '-F', '#{pane_pid}', command];
    const pid = Number(this.exec([...tmux, ...session]).stdout);
    this.cleanups.unshift(() => {
      this.try([...tmux, 'kill-server']);
      // A shell writes its history as it ends.
      return until(() => !isRunning(pid));
    });
    return {
      type: (...keys: string[]) => this.try([...tmux, 'send-keys', ...keys]),
      screen: () => this.exec([...tmux, 'capture-pane', '-p']).stdout,
    };
  }

  /** Puts a logging script in front of g++. `before` and `after` are shell lines that see its arguments. */
  spy({ before = '', after = '' } = {}) {
    const script = `#!/bin/sh\nprintf '%s\\n' "$*" >> '${this.top}/calls'\n${before}\n${COMPILER} "$@" || exit\n${after}\nexit 0\n`;
    return this.write({ '../tools/g++': script, '../calls': '' });
  }

  /** The calls to g++ since this was last asked. */
  calls() {
    const all = this.read('../calls').split('\n').filter(Boolean);
    this.write({ '../calls': '' });
    const compiled = all.flatMap((call) => / -c (.*?) -o /.exec(call)?.[1] ?? []).sort();
    const linked = all
      .filter((call) => !call.includes(' -c '))
      .flatMap((call) => /-o \S*\/(\S+)/.exec(call)?.[1] ?? [])
      .sort();
    return { all, compiled, linked };
  }

  protected cleanups: (() => unknown)[] = [];

  async close() {
    for (const cleanup of this.cleanups) await cleanup();
    // A process that was told to end may still write. Unlike rmSync, this lists the folder again when it retries.
    await fs.promises.rm(this.top, { recursive: true, force: true, maxRetries: 10 });
  }
}

export async function until(condition: () => unknown, describe: () => string = () => String(condition)) {
  for (const deadline = Date.now() + 60_000; !condition(); await new Promise((resolve) => setTimeout(resolve, 25))) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting for ${describe()}`);
  }
}

export function isRunning(pid: number) {
  return /^[^Z]/.test(spawnSync('ps', ['-o', 'stat=', '-p', String(pid)], { encoding: 'utf8' }).stdout.trim());
}
