// A used project follows its user's profile. If it has none of that name, it is lent the user's.
import { remember, unique } from '../collections';
import { CONFIG_FILE, readConfig, type Config, type Layer } from '../config/config';
import type { GlobalValues } from '../config/keys';
import { isBuiltInProfile, ownProfiles } from '../config/profiles';
import { resolveConfig } from '../config/resolve';
import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { withPathsMoved } from '../flags/rebase';
import { responseFilesIn } from '../flags/response-file';
import { isAbsolute, join, relative } from '../paths';
import type { Problem } from '../problem';

// The keys that say how code is built. Those that say what is built, and where it goes, are each project's own.
const PLAIN = [
  'inherits',
  'options',
  'debug',
  'optimize',
  'platform',
  'target',
  'toolchain',
  'linker',
  'static_link',
] as const;
const PROGRAMS = ['compiler', 'c_compiler', 'ar', 'launcher', 'emulator'] as const;
const FLAGS = ['cflags', 'cxxflags', 'conlyflags', 'ldflags'] as const;

/** A layer of the project in `from`, as the one in `to` must have it. */
function lend(disk: Disk, { values, places, at }: Layer, from: string, to: string): Layer {
  const moved = (path: string): string => relative(to, join(from, path));
  const lent: GlobalValues = Object.fromEntries(PLAIN.map((key) => [key, values[key]]));
  for (const key of PROGRAMS) {
    const words = values[key]?.words.map((word) =>
      /^[^-].*\//.test(word) && !isAbsolute(word) ? `./${moved(word)}` : word,
    );
    lent[key] = words && { words };
  }
  for (const key of FLAGS) {
    const flags = new Flags(values[key] ?? [], responseFilesIn(disk, from));
    lent[key] = withPathsMoved(flags, (path) => disk.holds(join(from, path)), moved);
  }
  const kept = Object.entries(places).filter(([key]) => Object.hasOwn(lent, key));
  return { values: lent, places: Object.fromEntries(kept), at, lines: [] };
}

export class LentProfiles {
  /** The layers on offer, by the borrower's folder and then by the profile. */
  private readonly offers = new Map<string, Map<string, Layer[]>>();
  private readonly configs: Map<string, Config>;

  /** `users` are the folders of the projects that may lend, with their config.ini if that is read already. */
  constructor(
    private readonly disk: Disk,
    users: [root: string, config?: Config][],
  ) {
    this.configs = new Map(users.map(([root, config]) => [root, config ?? readConfig(disk, `${root}/${CONFIG_FILE}`)]));
    // Looking at what a project uses adds those to the map, and so to this loop.
    for (const [root, config] of this.configs) {
      if (this.usedBy(root).length === 0 && config.layers.size < 2) continue;
      for (const profile of ownProfiles(config)) if (!isBuiltInProfile(profile)) this.offer(root, config, profile);
    }
  }

  /** A project's config.ini with the profiles that it is lent, and a warning if it lends one of `stack` in vain. */
  complete(root: string, config: Config, stack: readonly string[]): Config {
    if (this.offers.size === 0) return config;
    const [layers, problems]: [Config['layers'], Problem[]] = [new Map(config.layers), [...config.problems]];
    for (const [borrower, offers] of this.offers) {
      for (const [profile, all] of offers) {
        const [first] = all as [Layer];
        const rival = all.find(({ values }) => JSON.stringify(values) !== JSON.stringify(first.values));
        if (!rival && borrower === root) layers.set(`profile.${profile}`, first);
        const at = rival && stack.includes(profile) && all.find((layer) => layer.at.file === config.file)?.at;
        const message = `The projects that use ${relative(root, borrower)} differ on the profile ${profile}, so that is built without it. Give it a [profile.${profile}] of its own.`;
        if (at) problems.push({ at, warning: true, message });
      }
    }
    return { ...config, layers, problems };
  }

  private configOf(root: string): Config {
    return remember(this.configs, root, () => readConfig(this.disk, `${root}/${CONFIG_FILE}`));
  }

  private usedBy(root: string, profile?: string): string[] {
    const { uses } = resolveConfig(this.configOf(root), { profile }, {}, { everyBranch: true }).settings;
    const roots = unique(uses.map((folder) => join(root, folder)));
    for (const used of roots) this.configOf(used);
    return roots;
  }

  private offer(lender: string, config: Config, profile: string): void {
    const section = `profile.${profile}`;
    const layer = resolveConfig(config, { profile }, {}).config.layers.get(section) as Layer;
    const reached = new Set(this.usedBy(lender, profile));
    for (const root of reached) {
      if (root === lender || this.configOf(root).layers.has(section)) continue;
      const offers = remember(this.offers, root, () => new Map());
      remember(offers, profile, () => []).push(lend(this.disk, layer, lender, root));
      for (const next of this.usedBy(root)) reached.add(next);
    }
  }
}
