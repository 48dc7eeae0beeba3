// The plugin's options in nx.json. Each gives one kind of target another name.
import { didYouMean, groupBy, unique } from '@lana/core/base';
import type { NxJsonConfiguration } from '@nx/devkit';

const USUAL_NAMES = [
  ...['build', 'compile', 'link', 'test', 'lint', 'run', 'watch'],
  ...['generate', 'setup', 'clean', 'format', 'install', 'uninstall', 'pack'],
];
/** These give way to a target of the user's, and to one that has been given their name. */
export const YIELDING_NAMES = ['bench', 'coverage', 'pgo'];
const OPTIONS = [...USUAL_NAMES, ...YIELDING_NAMES].map((name) => `${name}TargetName`);

/** The targets that go by another name, by their usual one. */
export type TargetNames = Record<string, string>;

export interface PluginOptions {
  names: TargetNames;
  /** About the options that do not count. */
  warnings: string[];
}

export function readOptions(options: unknown): PluginOptions {
  const warnings: string[] = [];
  const names: TargetNames = {};
  for (const [key, value] of Object.entries(options ?? {})) {
    const usual = [...USUAL_NAMES, ...YIELDING_NAMES][OPTIONS.indexOf(key)];
    if (!usual) warnings.push(`Unknown option of the lana plugin: ${key}${didYouMean(key, OPTIONS)}`);
    // Nx would read other characters as a pattern.
    else if (typeof value === 'string' && /^\w[\w:.-]*$/.test(value)) names[usual] = value;
    else warnings.push(`${key} must be a name of letters, digits and _ - : . so ${JSON.stringify(value)} is not used.`);
  }
  for (const usual of YIELDING_NAMES)
    if (!names[usual] && Object.values(names).includes(usual)) names[usual] = `lana-${usual}`;
  const [name, rivals = []] =
    [...groupBy([...USUAL_NAMES, ...YIELDING_NAMES], (usual) => nameOf(names, usual))].find(
      ([, all]) => all.length > 1,
    ) ?? [];
  if (name) warnings.push(`The targets ${rivals.join(' and ')} would both be ${name}, so all keep their usual names.`);
  return { names: name ? {} : names, warnings: warnings.map((warning) => `nx.json: warning: ${warning}`) };
}

/** `compile-common` and its kin follow the target that they are named after. */
export function nameOf(names: TargetNames, usual: string): string {
  return usual.replace(/^[a-z]+(?=$|-common)/, (head) => (Object.hasOwn(names, head) ? (names[head] ?? head) : head));
}

/** Whether one of Lana's own targets has a name, or would have it but for the options. */
export function isOwnName(names: TargetNames, name: string): boolean {
  const all = [...USUAL_NAMES, ...YIELDING_NAMES, ...Object.values(names)];
  return all.some((own) => name === own || name.startsWith(`${own}-common`));
}

export type Plugin = NonNullable<NxJsonConfiguration['plugins']>[number];

export function pluginName(entry: Plugin): string {
  return typeof entry === 'string' ? entry : entry.plugin;
}

export function isLana(entry: Plugin): boolean {
  return /(?:^|\/)lana\b/.test(pluginName(entry));
}

/** The options of each entry for Lana in nx.json. There is always one. */
export function optionsIn({ plugins = [] }: NxJsonConfiguration): PluginOptions[] {
  const given = plugins.filter(isLana).map((entry) => (typeof entry === 'string' ? {} : entry.options));
  return (given.length > 0 ? given : [{}]).map(readOptions);
}

/** All the names that some targets go by in a workspace. */
export function namesFor(nxJson: NxJsonConfiguration, ...usual: string[]): string[] {
  return unique(optionsIn(nxJson).flatMap(({ names }) => usual.map((name) => nameOf(names, name))));
}
