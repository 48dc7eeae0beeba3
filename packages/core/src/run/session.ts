import { remember } from '../collections';
import type { Disk, Observation, Summary } from '../disk/disk';
import { host } from '../host';
import { withUsed, type Project } from '../model/project';
import { RULE_FOLDER } from '../features/rules/rule';
import type { Ownership } from '../ownership/ownership';
import { ownershipOf } from '../ownership/products';
import { isInside, join } from '../paths';
import { modulesFolder } from '../plan/layout';
import { Planner } from '../plan/planner';
import { ObjectCache } from '../records/object-cache';
import { Records } from '../records/records';
import { Toolchain } from '../toolchain/toolchain';

/**
 * Names the run that a process belongs to. Nx's daemon recomputes its graph when a variable changes, but not for
 * those that start with `BUILD_`.
 */
export const RUN_VARIABLE = 'BUILD_LANA_RUN';

export function currentRun(env: NodeJS.ProcessEnv): string {
  return env[RUN_VARIABLE] ?? String(host.pid);
}

/** Projects that have been read, with all that planning and running them takes. It holds for one view of the disk. */
export class Session {
  readonly planner: Planner;
  readonly toolchain: Toolchain;
  readonly objects: ObjectCache;
  readonly run: string;
  private rescanned = false;
  private readonly byProject = new Map<Project, Records>();
  private readonly byFolder = new Map<string, Ownership>();

  /** With `beforeRules`, scans pass over what rules write, whether or not it is there yet. */
  constructor(
    readonly disk: Disk,
    readonly env: NodeJS.ProcessEnv,
    projects: readonly Project[],
    { beforeRules = false } = {},
  ) {
    this.run = currentRun(env);
    const all = withUsed(...projects);
    const folders = beforeRules ? all.flatMap(({ root, rules }) => rules.map(({ folder }) => join(root, folder))) : [];
    // A compiled module is checked when an importer is about to be compiled, and never makes one run.
    for (const project of all) if (project.modules) disk.passOver(join(project.root, modulesFolder(project)));
    this.toolchain = new Toolchain(disk, env);
    if (folders.length > 0)
      this.toolchain.hides = (path): boolean =>
        path.includes(RULE_FOLDER) && folders.some((folder) => isInside(folder, path));
    this.objects = new ObjectCache(this.toolchain, ({ project }) => this.records(project));
    this.planner = new Planner(this.toolchain, all);
  }

  records(project: Project): Records {
    return remember(
      this.byProject,
      project,
      () => new Records(this.toolchain, project, (output) => this.planner.isWrittenBySeveral(project, output)),
    );
  }

  /** Profiles share a build folder, and with it the notes on which files are Lana's. */
  ownership(project: Project): Ownership {
    return remember(this.byFolder, join(project.root, project.settings.build_dir), () =>
      ownershipOf(project, this.env),
    );
  }

  childEnv(): NodeJS.ProcessEnv {
    return { ...this.env, [RUN_VARIABLE]: this.run };
  }

  /** Looks at the disk anew and drops what was concluded from it, after these absolute paths turned out to have changed. */
  rescan(changed: readonly string[]): void {
    this.disk.refresh(changed);
    this.rescanned = true;
    this.toolchain.rescan();
    for (const records of this.byProject.values()) records.recheck();
  }

  /** Whether files alone decide its results, so that a stamp may stand for them. */
  get mayBeStamped(): boolean {
    // No file tells when pkg-config's answers change. After a rescan, earlier steps have seen another tree.
    return !this.toolchain.packages.pkgConfig.used && !this.rescanned && this.disk.sufficient;
  }

  /** Every path that this session has looked at, if it may be stamped. */
  observations(summary?: Summary): Observation[] | undefined {
    return this.mayBeStamped ? this.disk.observations(summary) : undefined;
  }

  save(): void {
    for (const [project, records] of this.byProject) {
      this.ownership(project).settle();
      records.store.save();
    }
    this.disk.cache.save();
  }
}
