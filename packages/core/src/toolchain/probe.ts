// Asks a compiler what it is made of. The answer is kept per user, so a fresh checkout starts no compiler.
import { cpus, homedir } from 'node:os';
import { unique } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { loadCache, saveCache } from '../disk/store';
import { absolute, isAbsolute, join, slashes } from '../paths';
import { pathList } from '../sources/search-path';
import { ask, locate } from './programs';

export interface Probe {
  /** Depends on the content of the compiler and its helpers, not on their place or age. */
  identity: string;
  includeDirs: string[];
  libraryDirs: string[];
}

interface Stored extends Probe {
  /** The paths that the answer rests on, each with its signature or as absent. */
  basis: [path: string, signature: string][];
}

export interface Question {
  /** The located compiler, then its arguments. */
  command: string[];
  language: string;
  linker: string;
  cwd: string;
}

/** Variables that change which programs a compiler runs. */
const DRIVER_VARIABLES = ['COMPILER_PATH', 'GCC_EXEC_PREFIX', 'SDKROOT', 'DEVELOPER_DIR', 'CCC_OVERRIDE_OPTIONS'];
/** Lana reads these itself, so that one answer serves for all their values. */
const SEARCH_VARIABLES = ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH', 'LIBRARY_PATH'];
export const TOOLCHAIN_VARIABLES = [
  ...DRIVER_VARIABLES,
  'SOURCE_DATE_EPOCH',
  'MACOSX_DEPLOYMENT_TARGET',
  'LD_RUN_PATH',
];

function signatureOf(disk: Disk, path: string): string {
  const entry = disk.stat(path);
  return !entry ? 'absent' : entry.folder ? 'folder' : entry.signature;
}

function inquire(
  disk: Disk,
  { command: [compiler = '', ...args], language, linker, cwd }: Question,
  env: NodeJS.ProcessEnv,
): Stored & { complete: boolean } {
  const quiet = { ...env, LC_ALL: 'C', ...Object.fromEntries(SEARCH_VARIABLES.map((name) => [name, undefined])) };
  const run = (...more: string[]): string => {
    const { stdout, stderr } = ask([compiler, ...args, ...more], { cwd, env: quiet });
    return `${stdout.toString()}${stderr}`.replaceAll('\r', '');
  };
  const verbose = run('-x', language, '-E', '-v', '-');
  const listed = /<\.\.\.> search starts here:\n([^]*?)End of search list/.exec(verbose)?.[1];
  const includeDirs = (listed?.match(/(?<=^ ).+/gm) ?? []).map((line) =>
    disk.resolve(cwd, slashes(line.replace(/ \(framework directory\)$/, ''))),
  );
  const searched = pathList(/^libraries: =?(.*)/m.exec(run('-print-search-dirs'))?.[1]).map((folder) =>
    disk.resolve(cwd, folder),
  );
  const [, frontEnd, frontEndFlags = ''] = /^ "?(.*?)"? (-cc1 .*|-E .*)/m.exec(verbose) ?? [];
  const helpers = [
    frontEnd,
    /^COLLECT_GCC=(.*)/m.exec(verbose)?.[1],
    ...['as', linker].map((name) => run(`-print-prog-name=${name}`).trim()),
  ];
  const programs = unique([
    compiler,
    ...helpers.flatMap((name) => (name && locate(disk, slashes(name), cwd, env)) || []),
  ]);
  const version = verbose.match(/^(?:Target: .*|.*\bversion \d.*)/gm);
  // What -march=native came to on this machine.
  const machine = frontEndFlags.match(/(?<=\s)(?:-m\S+|-target-(?:cpu|feature) \S+)/g);
  const skipped = verbose.match(/(?<=^ignoring nonexistent directory ").*(?=")/gm) ?? [];
  // A helper that is looked up on PATH can be shadowed by a new one.
  const shadows = helpers.flatMap((name) =>
    name && /^[\w.+-]+$/.test(name) ? stablePath(env).map((folder) => join(folder, name)) : [],
  );
  return {
    identity: digest(JSON.stringify([version, machine, unique(programs.map((path) => disk.hash(path)))])),
    includeDirs,
    libraryDirs: unique(searched.filter((folder) => disk.isFolder(folder)).map((folder) => disk.realPath(folder))),
    basis: unique([...programs, ...shadows, ...skipped.map((folder) => disk.resolve(cwd, folder))]).map((path) => [
      path,
      signatureOf(disk, path),
    ]),
    complete: listed !== undefined && !programs.some((path) => disk.stat(path)?.racy),
  };
}

/** PATH without what package managers add for the current folder. */
function stablePath(env: NodeJS.ProcessEnv): string[] {
  return unique(pathList(env.PATH).filter((folder) => isAbsolute(folder) && !folder.includes('node_modules')));
}

export function probe(disk: Disk, question: Question, env: NodeJS.ProcessEnv): Probe {
  const { command, language, linker, cwd } = question;
  const key = [
    command,
    language,
    linker,
    stablePath(env),
    DRIVER_VARIABLES.map((name) => env[name]),
    command.slice(1).some((word) => !/^-(?:m|std|f|nostd)/.test(word)) && cwd,
    command.some((word) => word.endsWith('=native')) && cpus()[0]?.model,
  ];
  const file = `${absolute(env.XDG_CACHE_HOME || `${homedir()}/.cache`)}/lana/compilers/${digest(JSON.stringify(key))}`;
  const stored = loadCache<Stored>(file);
  if (stored?.basis.every(([path, signature]) => signatureOf(disk, path) === signature)) return stored;
  const { complete, ...answer } = inquire(disk, question, env);
  if (complete) saveCache(file, answer);
  return answer;
}
