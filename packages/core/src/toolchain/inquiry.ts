// Puts questions to a compiler about itself, or to pkg-config or CMake. The answers are kept for the user and not for the
// project, so a fresh checkout starts no such tool.
import { unique } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { locate, pathList, valueOf } from '../disk/programs';
import { userCache } from '../disk/store';
import { unnoted } from '../disk/variables';
import { Flags } from '../flags/flags';
import { host } from '../host';
import { Memo } from '../memo/memo';
import { basename, dirname, fromNative, isAbsolute, join, slashes } from '../paths';
import { CACHE_VERSION } from '../version';
import { DRIVER_VARIABLES, INCLUDE_VARIABLES } from './variables';

export interface Question {
  /** Tells apart the things that can be asked of one command. */
  topic: string;
  /** The located compiler, then its arguments. */
  command: string[];
  cwd: string;
  /** The search variables that the compiler is to see. It sees no others, so that one answer serves for all their values. */
  variables: string[];
  /** What the compiler needs in its environment, and the user's lacks. */
  added?: NodeJS.ProcessEnv;
  isOfPackage?: true;
}

/** The folder in the user's cache for what pkg-config and CMake have said. */
export const PACKAGE_ANSWERS = 'packages';

/** PATH without what package managers add for the current folder. */
function stablePath(env: NodeJS.ProcessEnv): string[] {
  return unique(
    pathList(valueOf(env, 'PATH')).filter((folder) => isAbsolute(folder) && !folder.includes('node_modules')),
  );
}

/** Runs a tool for one question. The answer rests on all that `disk` is asked. */
export class Inquiry {
  private readonly parts = new Set<string>();
  readonly env: NodeJS.ProcessEnv;
  private searchDirs?: string;
  private target?: string;

  constructor(
    readonly disk: Disk,
    readonly question: Question,
    env: NodeJS.ProcessEnv,
  ) {
    const hidden = [...INCLUDE_VARIABLES, 'LIBRARY_PATH'].filter((name) => !question.variables.includes(name));
    this.env = {
      ...unnoted(env),
      ...question.added,
      LC_ALL: 'C',
      ...Object.fromEntries(hidden.map((name) => [name, undefined])),
    };
    this.addPart(question.command[0] ?? '');
    for (const path of host.toolSwitches) this.restsOn(path);
  }

  /** What the compiler prints, on both streams, when it gets `more` arguments. */
  compiler(...more: string[]): string {
    return this.run([...this.question.command, ...more]);
  }

  run(command: string[]): string {
    const { status, stdout, stderr } = host.ask(command, { cwd: this.question.cwd, env: this.env });
    this.require(status !== undefined);
    return `${stdout.toString()}${stderr}`.replaceAll('\r', '');
  }

  resolve(path: string): string {
    return this.disk.resolve(this.question.cwd, fromNative(slashes(path)));
  }

  /** The folders in which the compiler looks for its helpers or for libraries, as it writes them. */
  folders(kind: 'programs' | 'libraries'): string[] {
    this.searchDirs ??= this.compiler('-print-search-dirs');
    return pathList(new RegExp(`^${kind}: =?(.*)`, 'm').exec(this.searchDirs)?.[1]);
  }

  /** Keeps the answer out of the memo unless `condition` holds. */
  require(condition: boolean): void {
    this.disk.sufficient &&= condition;
  }

  /** A folder that is `listed` also counts by the names in it. */
  restsOn(path: string, listed?: boolean): void {
    // One missing folder answers for all that it lacks.
    if (this.disk.isFolder(dirname(path)) && this.disk.stat(path) && listed) this.disk.list(path);
  }

  /** Counts a program that the compiler runs as part of it. Returns the program's path, if it is found. */
  addHelper(name: string | undefined, { hasSearchDirs = true } = {}): string | undefined {
    if (!name) return undefined;
    const path = locate(this.disk, slashes(name), this.question.cwd, this.env);
    const folders = hasSearchDirs ? this.folders('programs').map((folder) => this.resolve(folder)) : [];
    // A new program of its name would take its place, with or without the target before it.
    const plain = basename(slashes(name)).replace(`${this.target}-`, '');
    for (const folder of [...folders, ...stablePath(this.env)])
      for (const rival of [plain, `${this.target}-${plain}`].flatMap((one) => host.programFiles(one)))
        this.restsOn(join(folder, rival));
    if (path) this.addPart(path);
    return path;
  }

  /** `addHelper` for the program that the compiler would run under this name. */
  addHelperCalled(name: string): string | undefined {
    return this.addHelper(this.compiler(`-print-prog-name=${name}`).trim());
  }

  /** Takes in what a verbose compiler says of its own files and installation. It comes before any helper. */
  addInstallation(verbose: string): void {
    this.target = /^Target: (.*)/m.exec(verbose)?.[1];
    this.addHelper(/^COLLECT_GCC=(.*)/m.exec(verbose)?.[1]);
    for (const [, file = ''] of verbose.matchAll(/^(?:Reading specs from|Configuration file:) (.*)/gm))
      this.addPart(this.resolve(file));
    const gcc = /^Selected GCC installation: (.*)/m.exec(verbose)?.[1];
    // Clang takes the newest GCC that it finds, and those of a sysroot's folders that exist.
    if (gcc) this.restsOn(dirname(this.resolve(gcc)), true);
    else
      for (const folder of [...this.folders('programs'), ...this.folders('libraries')])
        this.restsOn(join(this.resolve(folder), 'specs'));
    for (const sysroot of new Flags(this.question.command.slice(1)).values('sysroot')) {
      for (const folder of ['.', 'lib', 'usr', 'usr/lib', 'usr/include'])
        this.restsOn(join(this.resolve(sysroot), folder), true);
    }
  }

  /** Depends on `facts` and on the content of the compiler and its helpers, not on their place or age. */
  identity(facts: unknown): string {
    return digest(JSON.stringify([facts, unique([...this.parts].map((path) => this.disk.hash(path)))]));
  }

  /** Counts a file as part of the compiler. */
  addPart(path: string): void {
    this.parts.add(path);
    this.disk.hash(path);
  }
}

/** The answer from `findOut`, or the one that it gave before if all that it rested on is unchanged. */
export function inquire<T>(
  disk: Disk,
  question: Question,
  env: NodeJS.ProcessEnv,
  findOut: (inquiry: Inquiry) => T,
): T {
  const { topic, command, cwd, variables, added } = question;
  const values = [...DRIVER_VARIABLES, ...variables].map((name) => env[name]);
  const paths = [...new Flags(command.slice(1)).options.map(({ value }) => value), ...values.flatMap(pathList)];
  const isLocal = (path: string): boolean =>
    path !== '' && !isAbsolute(path) && (path.includes('/') || disk.stat(join(cwd, path)) !== undefined);
  const [place, machine] = [paths.some(isLocal) && cwd, paths.includes('native') && disk.variables.processor()];
  // Two versions of Lana on one machine would otherwise replace each other's answers.
  const key = digest(
    JSON.stringify([
      CACHE_VERSION,
      topic,
      command,
      variables,
      values,
      stablePath(env),
      place,
      machine,
      added && { ...added, [host.variable(added, 'PATH')]: '' },
    ]),
  );
  return new Memo<T>(`${userCache(env)}/${question.isOfPackage ? PACKAGE_ANSWERS : 'compilers'}/${key}`, key).get(
    disk,
    (view) => findOut(new Inquiry(view, question, env)),
  );
}
