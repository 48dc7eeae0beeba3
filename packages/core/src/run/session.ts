import { remember } from '../collections';
import type { Disk } from '../disk/disk';
import { unnoted } from '../disk/variables';
import { RULE_FOLDER } from '../features/rules/rule';
import { host } from '../host';
import { withUsed, type BareProject, type Project } from '../model/project';
import type { Ownership } from '../ownership/ownership';
import { ownershipOf } from '../ownership/products';
import { isInside, join } from '../paths';
import { modulesFolder, stateFolder } from '../plan/layout';
import { ObjectCache } from '../records/object-cache';
import { Records } from '../records/records';
import { openRecords, type RecordStore } from '../records/store';
import { fileIn } from '../steps/step';
import { Workbench } from '../steps/workbench';
import { Toolchain } from '../toolchain/toolchain';

/**
 * Names the run that a process belongs to. Nx's daemon recomputes its graph when a variable changes, but not for
 * those that start with `BUILD_`.
 */
export const RUN_VARIABLE = 'BUILD_LANA_RUN';

export function currentRun(env: NodeJS.ProcessEnv): string {
  return env[RUN_VARIABLE] ?? String(host.pid);
}

export interface SessionOptions {
  /** Whether scans pass over what rules write, whether or not it is there yet. */
  beforeRules?: boolean;
  /** The records that this process has open already, by their files. */
  stores?: Map<string, RecordStore>;
}

/** All that planning and running takes. It holds for one view of the disk. */
export class Session extends Workbench {
  readonly env: NodeJS.ProcessEnv;
  readonly objects: ObjectCache;
  readonly run: string;
  private readonly stores: Map<string, RecordStore>;
  private readonly byProject = new Map<BareProject, Records>();
  private readonly byFolder = new Map<string, Ownership>();

  constructor(disk: Disk, read: () => readonly Project[], { beforeRules, stores = new Map() }: SessionOptions = {}) {
    super(new Toolchain(disk, disk.env), read);
    this.env = disk.env;
    this.run = currentRun(disk.env);
    this.stores = stores;
    this.objects = new ObjectCache(this, ({ project }) => this.records(project));
    const rules = beforeRules ? withUsed(...read()).flatMap((project) => project.rules) : [];
    const folders = rules.map((rule) => fileIn(rule, rule.folder));
    if (folders.length > 0)
      this.toolchain.hides = (path): boolean =>
        path.includes(RULE_FOLDER) && folders.some((folder) => isInside(folder, path));
  }

  records(project: BareProject): Records {
    return remember(this.byProject, project, () => {
      const { root, settings } = project;
      const file = join(root, `${stateFolder(project)}/records-${settings.profile}`);
      const store = remember(this.stores, file, () => openRecords(root, file));
      store.catchUp();
      // A compiled module is checked when an importer is about to be compiled, and never makes one run.
      this.disk.passedOver.add(join(root, modulesFolder(project)));
      return new Records(this, project, store);
    });
  }

  /** Profiles share a build folder, and with it the notes on which files are Lana's. */
  ownership(project: BareProject): Ownership {
    return remember(this.byFolder, join(project.root, project.settings.build_dir), () =>
      ownershipOf(project, this.env, () => this.planner.projectOf(project)),
    );
  }

  childEnv(): NodeJS.ProcessEnv {
    return { ...unnoted(this.env), [RUN_VARIABLE]: this.run };
  }

  save(): void {
    for (const [project, records] of this.byProject) {
      this.ownership(project).settle();
      records.store.save();
    }
    this.disk.cache.save();
  }
}
