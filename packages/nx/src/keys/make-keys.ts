import { Session, type Task } from '@lana/core';
import { digest, groupBy, host, join, unique } from '@lana/core/base';
import { ensureConfigured, keyOf, lintKeyOf, Predictor } from '@lana/core/keys';
import { isBuiltInProfile, ownProfilesOf, ROLES, withUsed, type Project, type Rule } from '@lana/core/model';
import type { NxJsonConfiguration } from '@nx/devkit';
import type { VariantOptions } from '../options';
import { withUnshown, type GraphOutline } from '../project-list';
import type { Reader } from '../workspace';
import { keyPath, keyPathOf } from './inputs';
import { restorableBy, type Restorable } from './obstacles';
import { configuredFor, distinct, variantsOf } from './variants';

export interface KeyRequest extends GraphOutline {
  /** The flags from the command line that tasks may be run with. */
  flags: VariantOptions[];
  /** The configurations that the command line names. */
  asked: string[];
  nxJson: NxJsonConfiguration;
}

export interface Keys {
  /** The text of each key, by its path from the workspace's root. */
  texts: Map<string, string>;
  /** For each second key: the absolute folders of the rules that its task waits for. */
  rules: Map<string, string[]>;
  /** Where a hit in Nx's cache would write. */
  restorable: Restorable[];
  /** Whether they cover a variant whose programs count what they run. */
  counting: boolean;
  /** Whether a preprocessor had to say what is read. Any edit may then change a prediction. */
  scouted: boolean;
}

/** The variants that a project's keys cover. */
interface Coverage {
  dir: string;
  variants: VariantOptions[];
  /** The built-in profiles that this run may use. */
  builtIn: VariantOptions[];
  /** The profiles that the command line or a `defaultConfiguration` asks for. */
  asked: string[];
}

/**
 * Objects that count what they run serve in their own folder alone. A key that covered them would be shared with no
 * other checkout, so it covers such a profile only when that is asked for.
 */
export function counts({ toolchain }: Session, { root, settings }: Project): boolean {
  const { cflags, cxxflags, conlyflags, fromEnvironment } = settings;
  return toolchain
    .flags(root, [...Object.values(fromEnvironment).flat(), ...cflags, ...cxxflags, ...conlyflags])
    .has('coverage', 'profile-generate');
}

function tasksOf({ planner }: Session, project: Project): Task[] {
  return [
    ...project.units.flatMap((unit) => [planner.compile(unit), planner.link(unit)]),
    ...project.units.flatMap((unit) => (unit.kind === 'test' ? planner.test(unit) : [])),
    ...ROLES.map((role) => planner.common(project, role)),
    ...project.rules.map((rule) => planner.generate(rule)),
    planner.shaders(project),
  ];
}

function coverageOf(reader: Reader, dir: string, { flags, asked: names, nxJson }: KeyRequest): Coverage {
  const plain = reader.project(dir, flags[0] ?? {});
  const configured = configuredFor(reader.disk, plain, nxJson);
  const asked = [...names, ...configured.defaults].map((name) => configured.configurations.get(name)?.profile ?? name);
  const builtIn = asked.filter((name) => isBuiltInProfile(name) && !ownProfilesOf(plain).includes(name));
  const flagged = (variants: VariantOptions[]): VariantOptions[] =>
    distinct(variants.flatMap((variant) => flags.map((given) => ({ ...variant, ...given }))));
  return {
    dir,
    asked,
    variants: flagged(variantsOf(plain, configured)),
    builtIn: flagged(builtIn.map((profile) => ({ profile }))),
  };
}

/**
 * Works out the keys of the projects that `chosen` accepts. With `late` it makes the second keys instead, and first calls
 * that with the absolute folders of all rules.
 */
export async function makeKeys(
  reader: Reader,
  request: KeyRequest,
  chosen: (project: Project) => boolean = () => true,
  late?: (folders: string[]) => void,
): Promise<Keys> {
  const { workspaceRoot } = reader;
  const all = request.projectDirs.map((dir) => coverageOf(reader, dir, request));
  const projects = all.flatMap(({ dir, variants }) => variants.map((variant) => reader.project(dir, variant)));
  const session = new Session(reader.disk, () => projects, { beforeRules: !late });
  const foldersOf = (rules: Rule[] = []): string[] => rules.map(({ project, folder }) => join(project.root, folder));
  late?.(
    unique(
      all.flatMap(({ dir, variants }) => variants.flatMap((variant) => foldersOf(reader.project(dir, variant).rules))),
    ),
  );
  const predictor = new Predictor(session);
  const scout = async (
    projects: Project[],
    derived: boolean,
  ): Promise<{ owner: Task; task: Task; derived: boolean }[]> => {
    await ensureConfigured(session, withUsed(...projects));
    const owners = projects
      .flatMap((project) => tasksOf(session, project))
      .filter(({ rules }) => !late || rules)
      .map((task) => withUnshown(session.planner, task, workspaceRoot, request));
    const versions = owners.flatMap((owner) =>
      [owner, ...(owner.helpers ?? [])].map((task) => ({ owner, task, derived })),
    );
    await predictor.scout(unique(versions.map(({ task }) => task)), new AbortController().signal);
    return versions;
  };
  const covered = all.filter(({ dir, variants: [plain = {}] }) => chosen(reader.project(dir, plain)));
  const own = covered.flatMap(({ dir, variants, asked }) =>
    variants.flatMap((variant) => {
      const project = reader.project(dir, variant);
      return variant.profile === undefined ||
        asked.includes(variant.profile) ||
        !counts(session, project) ||
        counts(session, reader.project(dir, variants[0] ?? {}))
        ? project
        : [];
    }),
  );
  const versions = await scout(own, false);
  // A built-in profile reads the same files as the plain settings, unless a macro chooses them.
  const derived = covered.flatMap(({ dir, builtIn }) =>
    builtIn
      .filter(({ profile }) => predictor.scouted || profile === 'coverage')
      .map((variant) => reader.project(dir, variant)),
  );
  versions.push(...(await scout(derived, true)));
  const texts = new Map<string, string>();
  const rules = new Map<string, string[]>();
  for (const [path, group] of groupBy(versions, ({ owner }) => keyPathOf(workspaceRoot, owner))) {
    const predicted = group.map((version) => ({ ...version, predict: () => predictor.predict(version.task) }));
    const key = keyOf(session, workspaceRoot, predicted);
    // Nothing can tell what a helper's own generated code will include, so that key matches no other run's.
    if (group.some(({ owner, task }) => task !== owner && task.rules)) {
      key.problems.push(`${host.pid} ${Date.now()}`);
      session.disk.sufficient = false;
    }
    texts.set(path, JSON.stringify(key));
    if (late) rules.set(path, unique(group.flatMap(({ task }) => foldersOf(task.rules))));
  }
  for (const [path, group] of groupBy(late ? [] : own, (project) => keyPath(workspaceRoot, project, 'lint', '')))
    texts.set(path, JSON.stringify(lintKeyOf(session, workspaceRoot, group)));
  session.save();
  return {
    texts,
    rules,
    restorable: restorableBy(
      session,
      versions.map(({ owner }) => owner),
    ),
    counting: [...own, ...derived].some((project) => counts(session, project)),
    scouted: predictor.scouted,
  };
}

/** The digest of each key's text, by the key's path. */
export type KeyDigests = Record<string, string>;

export function digestsOf({ texts }: Pick<Keys, 'texts'>): KeyDigests {
  return Object.fromEntries([...texts].map(([path, text]) => [path, digest(text)]));
}
