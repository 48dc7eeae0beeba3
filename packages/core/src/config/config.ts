import { remember } from '../collections';
import type { Disk } from '../disk/disk';
import { asProblem, guarded, LanaError, type Located, type Location, type Problem } from '../problem';
import { decodeText, legacyLines } from '../text/decode';
import { doubtAbout } from '../text/doubts';
import { didYouMean } from '../text/nearest';
import { withoutSecrets } from '../text/secrets';
import { parseList } from '../text/values';
import { DEPENDENCY_KEYS, GLOBAL_KEYS, PLATFORMS, UNIT_KEYS, type KeyTable, type Values } from './keys';
import { parseSections, type Line, type Section } from './sections';

export const CONFIG_FILE = 'config.ini';
const LARGEST_CONFIG = 2 ** 20;

/** The values of one section or entry, and the line of each. */
export interface Block<T extends KeyTable> {
  values: Values<T>;
  places: { [K in keyof T]?: Location };
  at: Location;
}

export type Layer = Block<typeof GLOBAL_KEYS>;
export type UnitEntry = Block<typeof UNIT_KEYS> & { name: string };
export type DependencyEntry = Block<typeof DEPENDENCY_KEYS> & { name: string };

/** What one config.ini says, before any profile, platform or command line is applied. */
export interface Config {
  file: string;
  /** Whether it holds any of Lana's keys. One that does not belongs to another program. */
  recognized: boolean;
  /** By section name: `global`, `profile.x` and `platform.x`. */
  layers: Map<string, Layer>;
  shared_libs: UnitEntry[];
  tools: UnitEntry[];
  dependencies: DependencyEntry[];
  headers: Map<string, Located<string[]>>;
  problems: Problem[];
}

const SECTIONS = [
  'global',
  'shared_libs',
  'tools',
  'dependencies',
  'headers',
  ...PLATFORMS.map((name) => `platform.${name}`),
];

function emptyBlock<T extends KeyTable>(at: Location): Block<T> {
  return { values: {}, places: {}, at };
}

function assign<T extends KeyTable>(
  config: Config,
  table: T,
  block: Block<T>,
  { key: written, value, at }: Line,
): void {
  const key = written.toLowerCase();
  const parse = Object.hasOwn(table, key) ? table[key] : undefined;
  if (!parse) {
    const hint = Object.hasOwn(GLOBAL_KEYS, key)
      ? ' (a global key: move it above the first section, or under [global])'
      : didYouMean(key, Object.keys(table));
    config.problems.push({ at, warning: true, message: `Unknown key: ${withoutSecrets(written).slice(0, 80)}${hint}` });
    return;
  }
  config.recognized = true;
  if (/^(?:|""|'')$/.test(value)) return;
  try {
    const values: Record<string, unknown> = block.values;
    const [before, parsed] = [values[key], parse(value)];
    if (Array.isArray(before) && Array.isArray(parsed)) for (const item of parsed) before.push(item);
    else values[key] = parsed;
    Object.assign(block.places, { [key]: at });
  } catch (error) {
    config.problems.push({ at, message: `Bad value for ${key}: ${asProblem(error).message}` });
  }
}

function readEntries<T extends typeof UNIT_KEYS | typeof DEPENDENCY_KEYS>(
  config: Config,
  table: T,
  section: Section,
): (Block<T> & { name: string })[] {
  const blocks: Block<T>[] = [];
  let named = false;
  for (const line of section.lines) {
    const isName = line.key.toLowerCase() === 'name';
    let block = blocks.at(-1);
    if (!block || (isName && named)) blocks.push((block = emptyBlock(line.at)));
    named ||= isName;
    assign(config, table, block, line);
  }
  return blocks.flatMap((block) => {
    const { name } = block.values;
    if (typeof name === 'string') return { ...block, name };
    const message = `This [${section.name}] entry has no name. Add: name = ...`;
    if (Object.keys(block.values).length > 0) config.problems.push({ at: block.at, message });
    return [];
  });
}

function readSection(config: Config, section: Section): void {
  const { name, at } = section;
  const layer = (key: string): Layer => remember(config.layers, key, () => emptyBlock(at));
  if (/^profile\.[\w+-]+$/.test(name) || (/^(?:global|platform\.)/.test(name) && SECTIONS.includes(name))) {
    const block = layer(name);
    for (const line of section.lines) assign(config, GLOBAL_KEYS, block, line);
    return;
  }
  // shaders_dir is global wherever it stands: projects append it to the end of the file.
  const lines = section.lines.filter((line) => {
    const global = line.key.toLowerCase() === 'shaders_dir';
    if (global) assign(config, GLOBAL_KEYS, layer('global'), line);
    return !global;
  });
  if (name === 'shared_libs' || name === 'tools') {
    for (const entry of readEntries(config, UNIT_KEYS, { name, at, lines })) config[name].push(entry);
  } else if (name === 'dependencies') {
    for (const entry of readEntries(config, DEPENDENCY_KEYS, { name, at, lines })) config[name].push(entry);
  } else if (name === 'headers') {
    for (const line of lines) {
      const value = guarded(config.problems, () => parseList(line.value), line.at);
      if (value) config.headers.set(line.key, { value, at: line.at });
    }
  } else {
    const hint = didYouMean(name, [...SECTIONS, 'profile.name']);
    config.problems.push({ at, warning: true, message: `Unknown section: [${name.slice(0, 80)}]${hint}` });
  }
}

export function parseConfig(bytes: Buffer, file: string): Config {
  const config: Config = {
    file,
    recognized: false,
    layers: new Map(),
    shared_libs: [],
    tools: [],
    dependencies: [],
    headers: new Map(),
    problems: [],
  };
  const legacy = legacyLines(bytes);
  for (const section of parseSections(decodeText(bytes), file, config.problems)) {
    readSection(config, section);
    for (const { key, value, at } of section.lines) {
      const shell = /^(?:build_cmds|url)$/i.test(key);
      const message = doubtAbout(value, { legacy: legacy.has(at.line ?? 0), shell });
      if (message) config.problems.push({ at, warning: true, message: withoutSecrets(message) });
    }
  }
  config.problems.sort((a, b) => (a.at?.line ?? 0) - (b.at?.line ?? 0));
  return config;
}

const lastParsed = new Map<string, { bytes: Buffer; config: Config }>();

/** A run asks for a config.ini at several stages, and it is parsed for the first. */
function parseOnce(bytes: Buffer, file: string): Config {
  const last = lastParsed.get(file);
  if (last?.bytes.equals(bytes)) return last.config;
  const config = parseConfig(bytes, file);
  lastParsed.set(file, { bytes, config });
  return config;
}

/** Reads a config.ini. A missing one says nothing, and one that cannot be read has that as its problem. */
export function readConfig(disk: Disk, file: string): Config {
  try {
    if ((disk.stat(file)?.size ?? 0) > LARGEST_CONFIG) {
      throw new LanaError('This file is over 1 MiB, the limit. Use globs, or directives in the sources.', {
        file,
        line: 1,
      });
    }
    return parseOnce(disk.isFile(file) ? disk.read(file) : Buffer.alloc(0), file);
  } catch (error) {
    return { ...parseConfig(Buffer.alloc(0), file), recognized: true, problems: [asProblem(error, { file })] };
  }
}
