// For tests: a machine in memory, with a clock that moves only when something happens. Each test gets a new one.
import { posix } from 'node:path';
import { createFsFromVolume, Volume } from 'memfs';
import { TOOLS, type Tool } from './fake-tools.fixture';
import type { Asking, Ending, Exit, FileSystem, Host, ProcessOptions, Reply, ToolRunner } from './host';
import { useHost } from './index';
import { DEBIAN } from './packages';
import { sh } from './shells';

/** Longer than a file stays racy. No time is then a whole second, which would look like a coarse disk's. */
const TICK = 20;
const START = 1_700_000_000_001;

export class FakeHost implements Host {
  platform: Host['platform'] = 'linux';
  readonly fs = createFsFromVolume(new Volume()) as unknown as FileSystem & { realpathSync(path: string): string };
  readonly nullDevice = '/dev/null';
  readonly env: NodeJS.ProcessEnv = { PATH: '/usr/bin' };
  readonly listSeparator = ':';
  readonly architecture = 'x64';
  readonly toolFinder = [];
  readonly toolSwitches = [];
  readonly packages = DEBIAN;
  readonly refusalAdvice = '';
  readonly node = '/usr/bin/node';
  readonly pid = 100;
  longestCommand = 100_000;
  readonly startGuard = [];
  shell = sh;

  /** The commands of steps, in the order of their starts, and the questions. */
  readonly started: string[][] = [];
  readonly asked: string[][] = [];
  /** The other processes that are alive. */
  readonly others = new Set<number>();
  mostAtOnce = 0;
  /** Called between a step's reading and its writing. */
  meanwhile: (command: readonly string[]) => unknown = () => undefined;
  private running = 0;

  constructor() {
    const { renameSync } = this.fs;
    // Linux sets the change time of what is renamed, and memfs does not.
    this.fs.renameSync = (from, to) => {
      renameSync(from, to);
      const stats = this.fs.lstatSync(to);
      if (!stats.isSymbolicLink()) this.fs.utimesSync(to, stats.atime, stats.mtime);
    };
    for (const folder of ['/tmp', '/home', '/usr/include', '/usr/lib']) this.fs.mkdirSync(folder, { recursive: true });
    this.write(Object.fromEntries(Object.keys(TOOLS).map((name) => [`/usr/bin/${name}`, `\0${name}`])));
  }

  runs = (triple: string) => triple === 'x86_64-linux-gnu';
  printOrElse = (_file: unknown, script: string) => script;
  cores = () => 2;
  processor = () => 'fake';
  realPath = (path: string) => this.fs.realpathSync(path);
  fromNative = (path: string) => path;
  rootOf = (path: string) => (path.startsWith('/') ? '/' : '');
  resolve = (path: string) => posix.resolve('/', path);
  relative = posix.relative;
  variable = (_env: unknown, name: string) => name;
  programFiles = (name: string) => [name];
  home = () => '/home';
  temporaryFiles = () => '/tmp';
  startOf = (pid: number) => (pid === this.pid || this.others.has(pid) ? '1' : undefined);

  tick() {
    jest.setSystemTime(Date.now() + TICK);
  }

  /** Paths are absolute. `null` deletes. */
  write(files: Record<string, string | null>) {
    this.tick();
    for (const [path, text] of Object.entries(files)) {
      if (text === null) this.fs.rmSync(path, { recursive: true, force: true });
      else this.fs.mkdirSync(posix.dirname(path), { recursive: true });
      if (text !== null) this.fs.writeFileSync(path, text);
    }
    this.tick();
  }

  ask(command: readonly string[], { cwd, env }: Asking): Reply {
    this.asked.push([...command]);
    const tool = this.toolFor(command);
    const { status = 0, output = '' } = tool?.(command.slice(1), cwd, this.fs, env) ?? {};
    return { status: tool && status, missing: !tool, stdout: Buffer.from(output), stderr: '' };
  }

  askAll(commands: readonly string[][], asking: Asking) {
    return commands
      .map((command) => this.ask(command, asking))
      .map(({ status, stdout }) => ({ status, output: stdout.toString() }));
  }

  toolRunner(_env: NodeJS.ProcessEnv, signal: AbortSignal): ToolRunner {
    return { run: (command, cwd) => this.run(command, cwd, signal), close: () => undefined };
  }

  async stream(command: readonly string[], options: ProcessOptions, onData: (chunk: Buffer) => void): Promise<Ending> {
    const words = options.shell ? ['sh', '-c', ...command] : command;
    const { output, failure } = await this.run(words, options.cwd ?? '/', options.signal);
    onData(Buffer.from(output));
    return { missing: false, failure };
  }

  filter(): never {
    throw new Error('The fake host runs no filter.');
  }

  runInTerminal(): never {
    throw new Error('The fake host has no terminal.');
  }

  /** A program whose file holds the name of another behaves as that one. */
  private toolFor([program]: readonly string[]): Tool | undefined {
    const [name, file] = [posix.basename(program), `/usr/bin/${posix.basename(program)}`];
    return TOOLS[this.fs.existsSync(file) ? this.fs.readFileSync(file, 'utf8').slice(1) : name] ?? TOOLS[name];
  }

  private async run(command: readonly string[], cwd: string, signal: AbortSignal): Promise<Exit> {
    this.started.push([...command]);
    this.mostAtOnce = Math.max(this.mostAtOnce, ++this.running);
    this.tick();
    const { status = 0, output = '', files = {} } = this.toolFor(command)?.(command.slice(1), cwd, this.fs) ?? {};
    await new Promise(setImmediate);
    await this.meanwhile(command);
    this.running--;
    if (signal.aborted) return { ok: false, output: '', failure: `${command[0]} was killed by SIGTERM` };
    this.write(Object.fromEntries(Object.entries(files).map(([path, text]) => [posix.resolve(cwd, path), text])));
    return { ok: status === 0, output, failure: status === 0 ? undefined : `${command[0]} exited with code ${status}` };
  }
}

export let fake: FakeHost;
let real: Host;

beforeEach(() => {
  const others = ['setTimeout', 'clearTimeout', 'setImmediate', 'nextTick', 'queueMicrotask', 'performance'] as const;
  jest.useFakeTimers({ now: START, doNotFake: [...others] });
  real = useHost((fake = new FakeHost()));
});

afterEach(() => {
  useHost(real);
  jest.useRealTimers();
});
