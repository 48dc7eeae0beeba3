// Every key of config.ini, with the parser for its value. A new key is one new entry here.
import { parseFlags, parseProgram } from '../flags/text';
import { escapes, normalize } from '../paths';
import { PLATFORM_NAMES } from '../platforms/platform';
import { LanaError } from '../problem';
import {
  oneOf,
  parseBoolean,
  parseCommands,
  parseCount,
  parseList,
  parsePackages,
  parsePath,
  parsePaths,
  parseSize,
  parseText,
  parseWords,
  withoutOuterQuotes,
} from '../text/values';
import { parseSetting } from './declared';

/** A program with its leading arguments. Unlike a list, it is replaced and never appended to. */
export interface Program {
  words: string[];
}

function program(text: string): Program {
  return { words: parseProgram(text) };
}

function below(text: string): string {
  const path = parsePath(text);
  if (escapes(path) || path === '.')
    throw new LanaError(`"${path}" must be a name or a path that stays inside its folder`);
  return path;
}

function checksum(text: string): string {
  const value = parseText(text)
    .toLowerCase()
    .replace(/^sha256:/, '');
  if (!/^[\da-f]{64}$/.test(value))
    throw new LanaError(`expected a SHA-256 of 64 hexadecimal digits, but found "${text}"`);
  return value;
}

function outputs(text: string): string[] {
  const paths = parsePaths(text);
  const glob = paths.find((path) => path.includes('*'));
  if (glob) throw new LanaError(`${glob} is a glob. Name each file, or their folder`);
  return paths;
}

export interface InstallFiles {
  globs: string[];
  /** The folder below the prefix. */
  folder: string;
}

export function parseInstallFiles(text: string): InstallFiles[] {
  const globs = parseList(withoutOuterQuotes(text));
  const folder = normalize(globs.pop() ?? '');
  if (globs.length === 0) throw new LanaError(`expected files and then a folder, but found "${text}"`);
  if (escapes(folder) || folder.includes('*')) throw new LanaError(`"${folder}" must be a folder below the prefix`);
  return [{ globs, folder }];
}

/** `gzip=false, backend=poll` */
function settings(text: string): string[] {
  return parseWords(
    withoutOuterQuotes(text).replace(/\s*=\s*|,(?=[\w-]+\s*=)/g, (all) => (all === ',' ? ' ' : '=')),
    { commas: true },
  ).map((item) => parseSetting(item).join('='));
}

function triple(text: string): string {
  const value = parseText(text);
  if (!/^\w[\w.]*(?:-\w[\w.]*)+$/.test(value))
    throw new LanaError(`expected a processor and a system, such as aarch64-linux-musl, but found "${text}"`);
  return value;
}

function unity(text: string): boolean {
  try {
    return parseText(text).toLowerCase() === 'auto' || parseBoolean(text);
  } catch {
    throw new LanaError(`expected auto or false, but found "${text}"`);
  }
}

export const GLOBAL_KEYS = {
  project_name: below,
  name_prefix: parseText,
  src_dir: parsePath,
  build_dir: parsePath,
  bin_dir: parsePath,
  dependencies_dir: parsePath,
  shaders_dir: parsePath,
  exclude: parseList,
  uses: parsePaths,
  discover: parseBoolean,
  lib_prefix: parseBoolean,
  inherits: (text: string): string[] => parseList(parseText(text).toLowerCase()),
  options: settings,
  config_header: below,
  configure: parseList,
  install_files: parseInstallFiles,
  debug: parseBoolean,
  optimize: parseBoolean,
  verbose: parseBoolean,
  parallel_compilation: parseBoolean,
  jobs: parseCount,
  platform: oneOf(...PLATFORM_NAMES),
  toolchain: oneOf('gcc', 'clang', 'msvc', 'zig'),
  target: triple,
  compiler: program,
  c_compiler: program,
  ar: program,
  launcher: program,
  emulator: program,
  linker: oneOf('auto', 'mold', 'lld', 'gold', 'bfd'),
  pch: parsePath,
  unity,
  cache: parseBoolean,
  cache_size: parseSize,
  include_dirs: parsePaths,
  lib_search_paths: parsePaths,
  libraries: parseList,
  pkg_config: parsePackages,
  prefix_path: parsePaths,
  cflags: parseFlags,
  cxxflags: parseFlags,
  conlyflags: parseFlags,
  ldflags: parseFlags,
  static_link: parseBoolean,
  auto_link: parseBoolean,
  link_common: oneOf('all', 'needed'),
  devenv_lib_paths: parsePaths,
};

export const UNIT_KEYS = {
  name: below,
  sources: parseList,
  libraries: parseList,
  include_dirs: parsePaths,
  cflags: parseFlags,
  ldflags: parseFlags,
  debug: parseBoolean,
  optimize: parseBoolean,
  verbose: parseBoolean,
  output_dir: parsePath,
  static_link: parseBoolean,
};

const BUILD_SYSTEMS = ['cmake', 'meson', 'autotools'] as const;
export type BuildSystem = (typeof BUILD_SYSTEMS)[number];

export const RULE_KEYS = ['each', 'inputs', 'tools', 'command', 'outputs', 'depfile'];

export const DEPENDENCY_KEYS = {
  name: parseText,
  url: parseText,
  ref: parseText,
  archive: below,
  checksum,
  extract_to: below,
  strip: parseBoolean,
  build_cmds: parseCommands,
  build: oneOf(...BUILD_SYSTEMS),
  build_args: parseFlags,
  inputs: parseList,
  outputs,
};

const LIST_PARSERS: unknown[] = [
  parseList,
  parsePaths,
  parsePackages,
  parseFlags,
  parseCommands,
  parseInstallFiles,
  outputs,
];

export function isListKey(key: string): boolean {
  return [GLOBAL_KEYS, UNIT_KEYS, DEPENDENCY_KEYS].some((table: KeyTable) => LIST_PARSERS.includes(table[key]));
}

export type KeyTable = Record<string, (text: string) => unknown>;
export type Values<T extends KeyTable> = { [K in keyof T]?: ReturnType<T[K]> };
export type GlobalValues = Values<typeof GLOBAL_KEYS>;

/** Lays `over` on `base`: lists append, anything else replaces. */
export function overlay<T extends object>(base: T, over: Partial<NoInfer<T>>): T {
  const merged = { ...base } as Record<string, unknown>;
  for (const [key, value] of Object.entries(over)) {
    const before = merged[key];
    if (value !== undefined) merged[key] = Array.isArray(before) ? before.concat(value) : value;
  }
  return merged as T;
}
