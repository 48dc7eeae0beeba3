// What a task will read, worked out before it runs. It covers at least what the tools do read.
import { groupBy, remember, unique } from '../collections';
import { digest } from '../digest';
import { join } from '../paths';
import { linkInputs } from '../plan/link';
import type { Step, Task } from '../plan/task';
import type { Session } from '../session';
import { Scanner, type Lookups } from '../sources/scanner';

export interface Forecast {
  /** Absolute. Outputs of other steps are left out. */
  files: string[];
  /** Digests of the content that lies in the compiler's own folders. */
  system: string[];
}

/** All that one system header reaches when no other folder is searched. */
interface Closure {
  digest: string;
  /** The first part of each name looked up: another folder matters only if it holds one of these. */
  heads: Set<string>;
  computed: boolean;
}

export class Forecaster {
  private readonly bare = new Map<string, { scanner: Scanner; closures: Map<string, Closure> }>();
  private readonly usable = new Map<Scanner, Map<string, string | undefined>>();
  private readonly libraries = new Map<Lookups, Forecast>();

  constructor(private readonly session: Session) {}

  of(task: Task): Forecast {
    const { project, unit, steps, kind } = task;
    const named = kind === 'link' ? (unit ? linkInputs(unit) : []) : steps.flatMap((step) => step.inputs);
    const parts =
      kind === 'link'
        ? steps.filter((step) => step.driver).map((step) => this.ofLink(step))
        : [...groupBy(steps, (step) => step.driver).values()].map((group) => this.ofSources(group));
    return {
      files: unique([...named.map((path) => join(project.root, path)), ...parts.flatMap((part) => part.files)]).sort(),
      system: unique(parts.flatMap((part) => part.system)).sort(),
    };
  }

  private ofLink(step: Step): Forecast {
    const lookups = this.session.toolchain.linkLookups(step);
    return remember(this.libraries, lookups, () => this.split(lookups.found, (path) => /^\/(?:usr\/)?lib/.test(path)));
  }

  private ofSources([first, ...others]: Step[]): Forecast {
    if (!first || first.driver?.language === 'assembler') return { files: [], system: [] };
    const scanner = this.session.toolchain.scanner(first);
    const isSystem = (path: string): boolean => scanner.isSystem(path);
    const roots = [first, ...others].map((step) => join(step.project.root, step.subject));
    // System headers are most of what a source reaches, and the same for all. So the scan stops at them, and takes
    // a digest that is worked out once a header, unless this search path could change what that header reaches.
    const near = scanner.reach(roots, (file) => !isSystem(file));
    const system = [...near.files].filter(isSystem).map((header) => this.sharedDigest(scanner, header));
    if (near.widened.size > 0 || system.includes(undefined))
      return this.split([...scanner.reach(roots).files], isSystem);
    return { files: [...near.files].filter((file) => !isSystem(file)), system: system as string[] };
  }

  private sharedDigest(scanner: Scanner, header: string): string | undefined {
    return remember(
      remember(this.usable, scanner, () => new Map()),
      header,
      () => {
        const { disk } = this.session;
        const closure = this.closure(scanner, header);
        const shadowed = scanner
          .ownFolders(header)
          .some((folder) => disk.list(folder).some((name) => closure.heads.has(name)));
        return shadowed || closure.computed ? undefined : closure.digest;
      },
    );
  }

  private closure({ search: { system, cwd } }: Scanner, header: string): Closure {
    const { disk } = this.session;
    const { scanner, closures } = remember(this.bare, system.join('\0'), () => ({
      scanner: new Scanner(disk, { cwd, system, angle: system, quote: [], forced: [], literals: [], files: [] }),
      closures: new Map(),
    }));
    return remember(closures, header, () => {
      const files = [...scanner.reach([header]).files];
      const facts = files.map((file) => disk.source(file));
      const heads = new Set(
        facts.flatMap(({ includes }) => includes.map((include) => include.slice(1).replace(/\/.*/, ''))),
      );
      return { digest: this.contentOf(files), heads, computed: facts.some(({ computed }) => computed === 'include') };
    });
  }

  private split(files: string[], isSystem: (path: string) => boolean): Forecast {
    return { files: files.filter((file) => !isSystem(file)), system: [this.contentOf(files.filter(isSystem))] };
  }

  private contentOf(files: string[]): string {
    return digest(files.map((file) => this.session.disk.hash(file)).join());
  }
}
