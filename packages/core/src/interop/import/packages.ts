// CMake knows another project's library by its paths on this machine. A pkg-config package names it for any machine.
import { remember, unique } from '../../collections';
import { Flags } from '../../flags/flags';
import { parseResponseFile } from '../../flags/response-file';
import { host } from '../../host';
import { isInside, join } from '../../paths';
import type { Configured } from './configure';
import type { CMakeTarget } from './file-api';
import type { Places } from './places';

function bare(name: string): string {
  return name.toLowerCase().replace(/^lib|[^a-z]/g, '');
}

export class ImportedPackages {
  private known?: string[];
  private readonly flags = new Map<string, Flags>();
  /** The absolute source folders whose targets packages stand for. */
  private readonly trees: string[] = [];
  readonly replaced = new Set<CMakeTarget>();

  /** A tree that `add_subdirectory` takes from the system gives way to packages, if all that is used of it has one. */
  constructor(
    private readonly cmake: Configured,
    places: Places,
  ) {
    const { directories, targets, source } = cmake;
    const isForeign = (folder: string | undefined): boolean =>
      folder !== undefined && places.isForeign(join(source, folder));
    const tops = directories.filter(
      (one) => isForeign(one.source) && !isForeign(directories[one.parentIndex ?? 0]?.source),
    );
    for (const tree of tops.map((one) => join(source, one.source))) {
      const own = targets.filter(({ paths }) => isInside(tree, join(source, paths.source)));
      const wanted = targets
        .filter((target) => !own.includes(target))
        .flatMap(({ dependencies = [] }) => dependencies.map(({ id }) => id));
      if (!own.every(({ id, name }) => !wanted.includes(id) || this.names().includes(name))) continue;
      this.trees.push(tree);
      for (const target of own) this.replaced.add(target);
    }
  }

  /** Whether an absolute path lies in a tree that packages stand for. */
  covers(path: string): boolean {
    return this.trees.some((tree) => isInside(tree, path));
  }

  /** The package that gives an include folder. */
  giving(folder: string): string | undefined {
    const asked = this.cmake.calls
      .filter(({ command }) => command.startsWith('pkg_'))
      .flatMap(({ items }) => items.map((item) => item.replace(/[<>=].*/, '')));
    const parts = folder.split('/').map(bare).filter(Boolean);
    const candidates = [
      ...asked.filter((name) => this.names().includes(name)),
      ...this.names().filter((name) => parts.includes(bare(name))),
    ];
    return unique(candidates).find((name) => this.flagsOf(name).values('include-dir', 'system-dir').includes(folder));
  }

  flagsOf(name: string): Flags {
    return remember(this.flags, name, () => new Flags(parseResponseFile(this.answer('--cflags', '--', name))));
  }

  private names(): string[] {
    return (this.known ??= this.answer('--list-all').match(/^\S+/gm) ?? []);
  }

  private answer(...args: string[]): string {
    return host.ask(['pkg-config', ...args], { cwd: this.cmake.root, env: this.cmake.env }).stdout.toString();
  }
}
