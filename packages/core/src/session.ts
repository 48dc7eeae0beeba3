import { postOrder, remember } from './collections';
import type { Disk, Observation } from './disk/disk';
import type { Project } from './model/project';
import { join } from './paths';
import type { Facts } from './plan/context';
import { Planner } from './plan/planner';
import { Ledger } from './run/ledger';
import { leadingHeaders } from './sources/leading-headers';
import { Scanner } from './sources/scanner';
import { searchPath } from './sources/search-path';
import { PkgConfig } from './toolchain/pkg-config';
import { Toolchain } from './toolchain/toolchain';

/**
 * Names the run that a process belongs to. Nx's daemon recomputes its graph when a variable changes, but not for
 * those that start with `BUILD_`.
 */
export const RUN_VARIABLE = 'BUILD_LANA_RUN';

export function currentRun(env: NodeJS.ProcessEnv): string {
  return env[RUN_VARIABLE] ?? String(process.pid);
}

/** Facts that need no program to be run: every package is taken to have no flags. */
export function offlineFacts(disk: Disk): Facts {
  const scanners = new Map<string, Scanner>();
  return {
    packageFlags: () => ({ cflags: [], libs: [] }),
    transcoded: (path) => disk.source(path).transcoded,
    leadingHeaders: (cwd, source, flags) => {
      const scanner = remember(
        scanners,
        [cwd, ...flags].join('\0'),
        () => new Scanner(disk, searchPath(disk, cwd, flags)),
      );
      return leadingHeaders(disk, scanner, join(cwd, source));
    },
  };
}

/** Projects that have been read, with all that planning and running them takes. It holds for one view of the disk. */
export class Session {
  readonly planner: Planner;
  readonly toolchain: Toolchain;
  private readonly pkgConfig: PkgConfig;
  readonly run: string;
  private rescanned = false;
  private readonly ledgers = new Map<Project, Ledger>();

  constructor(
    readonly disk: Disk,
    readonly env: NodeJS.ProcessEnv,
    projects: readonly Project[],
  ) {
    this.run = currentRun(env);
    this.toolchain = new Toolchain(disk, env);
    this.pkgConfig = new PkgConfig(env);
    const facts: Facts = {
      ...offlineFacts(disk),
      packageFlags: (name, options) => this.pkgConfig.flags(name, options),
    };
    this.planner = new Planner(
      facts,
      postOrder(projects, (project) => project.uses),
    );
  }

  ledger(project: Project): Ledger {
    return remember(this.ledgers, project, () => new Ledger(this.disk, this.toolchain, project));
  }

  childEnv(): NodeJS.ProcessEnv {
    return { ...this.env, [RUN_VARIABLE]: this.run };
  }

  /** Drops what was concluded from files, after one turned out to have changed. */
  rescan(): void {
    this.rescanned = true;
    this.toolchain.rescan();
    for (const ledger of this.ledgers.values()) ledger.recheck();
  }

  /** All that this session's conclusions rest on, for a stamp; nothing if files alone do not decide them. */
  observations(): Observation[] | undefined {
    // No file tells when pkg-config's answers change. After a rescan, earlier steps have seen another tree.
    return this.pkgConfig.used || this.rescanned ? undefined : this.disk.observations();
  }

  save(): void {
    for (const ledger of this.ledgers.values()) ledger.records.save();
    this.disk.cache.save();
  }
}
