import { remember } from '../collections';
import type { Disk } from '../disk/disk';
import { platformOfTriple } from '../platforms';
import { PLATFORM_NAMES } from '../platforms/platform';
import { asProblem, guarded, LanaError, type Located, type Location, type Problem } from '../problem';
import { decodeText, legacyLines } from '../text/decode';
import { doubtAbout } from '../text/doubts';
import { didYouMean } from '../text/nearest';
import { withoutSecrets } from '../text/secrets';
import { parseList, parsePath } from '../text/values';
import { emptyBlock, readLines, unknownKey, type Block } from './blocks';
import { BUILT_IN_CONDITIONS, type Vocabulary } from './conditions';
import { nameKey, parseCheck, parseDefault } from './declared';
import { DIRECTIVE_NAMES, directiveName, type DirectiveLine } from './directives';
import { DEPENDENCY_KEYS, GLOBAL_KEYS, RULE_KEYS, UNIT_KEYS } from './keys';
import { BUILT_IN_PROFILES, inheritanceProblems } from './profiles';
import { parseSections, type Line, type Section } from './sections';

export const CONFIG_FILE = 'config.ini';
const LARGEST_CONFIG = 2 ** 20;

export type Layer = Block<typeof GLOBAL_KEYS>;
export type UnitEntry = Block<typeof UNIT_KEYS> & { name: string };
export type DependencyEntry = Block<typeof DEPENDENCY_KEYS> & { name: string };

/** A `[unit.name]`. Its lines are read with the unit, so that a mistake there fails no other. */
export interface UnitSection {
  name: string;
  at: Location;
  /** Directives, and `each`. */
  lines: DirectiveLine[];
}

/** A `[generate.name]`. Its lines are read with the rule too. */
export type RuleSection = UnitSection;

/** What one config.ini says, before any profile, platform or command line is applied. */
export interface Config {
  file: string;
  /** Whether the file holds any of Lana's keys. A file that does not belongs to another program. */
  recognized: boolean;
  /** The layers by their section's name: `global`, `profile.x` and `platform.x`. */
  layers: Map<string, Layer>;
  vocabulary: Vocabulary;
  units: Map<string, UnitSection>;
  rules: Map<string, RuleSection>;
  shared_libs: UnitEntry[];
  tools: UnitEntry[];
  dependencies: DependencyEntry[];
  headers: Map<string, Located<string[]>>;
  /** The lines of each script, by its name in lower case. */
  scripts: Map<string, Line[]>;
  problems: Problem[];
}

const SECTIONS = [
  'global',
  'shared_libs',
  'tools',
  'dependencies',
  'headers',
  'options',
  'checks',
  'scripts',
  ...PLATFORM_NAMES.map((name) => `platform.${name}`),
];

const PROFILE_SECTION = /^profile\.([\w+-]+)$/;

/** The placeholders that Lana replaces itself. */
const RESERVED = ['out', 'stem', 'scratch'];

/** What people write under `[unit.name]` who know the global keys. */
const UNIT_SYNONYMS: Record<string, string> = { libraries: 'link', 'static-link': 'static', name: 'unit-name' };

function declare(config: Config, section: string, { key: name, condition, value, at }: Line): void {
  const { profiles, options, checks } = config.vocabulary;
  const key = nameKey(name);
  if (!/^[A-Za-z_][\w-]*$/.test(name)) throw new LanaError(`"${withoutSecrets(name).slice(0, 80)}" is not a name.`);
  if (condition !== undefined)
    throw new LanaError(`${name} cannot take [${condition}]. A platform's or a profile's section can set an option.`);
  if ([...BUILT_IN_CONDITIONS, ...profiles, ...RESERVED].map(nameKey).includes(key))
    throw new LanaError(`${name} has a meaning already, as a condition or a placeholder. Choose another name.`);
  const earlier = options.get(key) ?? checks.get(key);
  if (earlier) throw new LanaError(`${name} is declared already, in line ${earlier.at.line}.`);
  // A check that cannot be read is still declared, or every use of it would be one more error.
  options.set(key, { name, value: section === 'options' && parseDefault(value), at });
  if (section === 'options') return;
  checks.set(key, parseCheck(name, value, at));
  options.delete(key);
}

function readUnit(config: Config, { written, at, lines }: Section): void {
  const name = parsePath(written.slice('unit.'.length).trim());
  const section = remember(config.units, name, () => ({ name, at, lines: [] }));
  const known = [...DIRECTIVE_NAMES, 'each'];
  for (const line of lines) {
    const key = directiveName(line.key);
    const synonym =
      Object.hasOwn(UNIT_SYNONYMS, key) && `Unknown key: ${line.key} (did you mean ${UNIT_SYNONYMS[key]}?)`;
    if (known.includes(key)) section.lines.push({ ...line, name: key });
    else config.problems.push(synonym ? { at: line.at, warning: true, message: synonym } : unknownKey(line, known));
  }
  config.recognized ||= section.lines.length > 0;
}

function readRule(config: Config, { name: header, at, lines }: Section): void {
  const name = header.slice('generate.'.length).trim();
  if (!/^\w[\w.+-]*$/.test(name)) {
    const message = `"${name.slice(0, 80)}" cannot be a rule's name. Use letters, digits and _ . + -`;
    config.problems.push({ at, message });
    return;
  }
  const section = remember(config.rules, name, () => ({ name, at, lines: [] }));
  for (const line of lines) {
    const key = line.key.toLowerCase();
    if (RULE_KEYS.includes(key)) section.lines.push({ ...line, name: key });
    else config.problems.push(unknownKey(line, RULE_KEYS));
  }
  config.recognized ||= section.lines.some((line) => line.name === 'outputs');
}

function readEntries<T extends typeof UNIT_KEYS | typeof DEPENDENCY_KEYS>(
  config: Config,
  table: T,
  section: Section,
): (Block<T> & { name: string })[] {
  const groups: Line[][] = [];
  let named = false;
  for (const line of section.lines) {
    const isName = line.key.toLowerCase() === 'name';
    if (groups.length === 0 || (isName && named)) groups.push([]);
    named ||= isName;
    groups.at(-1)?.push(line);
  }
  return groups.flatMap((lines) => {
    const block = emptyBlock<T>(lines[0]?.at ?? section.at);
    if (readLines(table, block, lines, { ...config, early: table === DEPENDENCY_KEYS })) config.recognized = true;
    const { name } = block.values;
    if (typeof name === 'string') return { ...block, name };
    const message = `This [${section.name}] entry has no name. Add: name = ...`;
    if (block.varies || Object.keys(block.values).length > 0) config.problems.push({ at: block.at, message });
    return [];
  });
}

/** Other programs' files have a [scripts] too, so that section does not make one Lana's. */
function readScripts({ scripts, problems }: Config, { lines }: Section): void {
  for (const line of lines) {
    const { key, at } = line;
    const message = `"${withoutSecrets(key).slice(0, 80)}" cannot be a script's name. Use letters, digits and _ . : + -`;
    if (/^\w[\w.:+-]*$/.test(key)) remember(scripts, key.toLowerCase(), () => []).push(line);
    else problems.push({ at, warning: true, message });
  }
}

function readHeaders({ headers, problems }: Config, { lines }: Section): void {
  for (const { key, condition, value: text, at } of lines) {
    const value = guarded(problems, () => parseList(text), at);
    if (condition !== undefined)
      problems.push({ at, warning: true, message: 'A header takes no condition, so this line is not used.' });
    else if (value) headers.set(key, { value, at });
  }
}

function readLayer(config: Config, name: string, { at, lines }: Pick<Section, 'at' | 'lines'>): void {
  const block = remember(config.layers, name, () => emptyBlock(at));
  if (readLines(GLOBAL_KEYS, block, lines, config)) config.recognized = true;
}

function readSection(config: Config, whole: Section): void {
  const { name, at } = whole;
  if (PROFILE_SECTION.test(name) || (/^(?:global|platform\.)/.test(name) && SECTIONS.includes(name)))
    return readLayer(config, name, whole);
  // shaders_dir is global wherever it stands: projects append it to the end of the file.
  const strays = whole.lines.filter(isShadersDir);
  if (strays.length > 0) readLayer(config, 'global', { at, lines: strays });
  const section = { ...whole, lines: whole.lines.filter((line) => !isShadersDir(line)) };
  if (/^unit\../.test(name)) {
    readUnit(config, section);
  } else if (/^generate\../.test(name)) {
    readRule(config, section);
  } else if (name === 'shared_libs' || name === 'tools') {
    for (const entry of readEntries(config, UNIT_KEYS, section)) config[name].push(entry);
  } else if (name === 'dependencies') {
    for (const entry of readEntries(config, DEPENDENCY_KEYS, section)) config[name].push(entry);
  } else if (name === 'scripts') {
    readScripts(config, section);
  } else if (name === 'headers') {
    readHeaders(config, section);
  } else if (!SECTIONS.includes(name)) {
    const rest = /^units?\W+(.+)/i.exec(whole.written)?.[1] ?? 'name';
    const hint = didYouMean(name, [...SECTIONS, 'profile.name', 'generate.name', `unit.${rest}`]);
    config.problems.push({ at, warning: true, message: `Unknown section: [${name.slice(0, 80)}]${hint}` });
  }
}

function isShadersDir({ key }: Line): boolean {
  return key.toLowerCase() === 'shaders_dir';
}

export function parseConfig(bytes: Buffer, file: string): Config {
  const problems: Problem[] = [];
  const sections = parseSections(decodeText(bytes), file, problems);
  const profiles = [...BUILT_IN_PROFILES, ...sections.flatMap(({ name }) => PROFILE_SECTION.exec(name)?.[1] ?? [])];
  const config: Config = {
    file,
    recognized: false,
    layers: new Map(),
    vocabulary: { profiles, options: new Map(), checks: new Map() },
    units: new Map(),
    rules: new Map(),
    shared_libs: [],
    tools: [],
    dependencies: [],
    headers: new Map(),
    scripts: new Map(),
    problems,
  };
  // Any line may use these names, wherever they are declared. Other programs' files have an [options] too.
  for (const { name, lines } of sections.filter(({ name }) => name === 'options' || name === 'checks'))
    for (const line of lines) if (!isShadersDir(line)) guarded(problems, () => declare(config, name, line), line.at);
  config.recognized = config.vocabulary.checks.size > 0;
  const legacy = legacyLines(bytes);
  for (const section of sections) {
    readSection(config, section);
    for (const { key, value, at } of section.lines) {
      const shell = section.name === 'scripts' || /^(?:build[_-]cmds|url|post[_-]link|command)$/i.test(key);
      const message = doubtAbout(value, { legacy: legacy.has(at.line ?? 0), shell });
      if (message) problems.push({ at, warning: true, message: withoutSecrets(message) });
    }
  }
  for (const { values, places } of config.layers.values()) {
    const own = platformOfTriple(values.target);
    const message = `${values.target} is a target for ${own}, and platform is ${values.platform}. Remove platform.`;
    if (own && values.platform && own !== values.platform) problems.push({ at: places.target, message });
  }
  for (const problem of inheritanceProblems(config)) problems.push(problem);
  problems.sort((a, b) => (a.at?.line ?? 0) - (b.at?.line ?? 0));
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
    const at = { file, line: 1 };
    if ((disk.stat(file)?.size ?? 0) > LARGEST_CONFIG)
      throw new LanaError('This file is over 1 MiB, the limit. Use globs, or directives in the sources.', at);
    return parseOnce(disk.isFile(file) ? disk.read(file) : Buffer.alloc(0), file);
  } catch (error) {
    return { ...parseConfig(Buffer.alloc(0), file), recognized: true, problems: [asProblem(error, { file })] };
  }
}
