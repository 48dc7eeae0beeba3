// From the paths that CMake saw, in a copy and in a build folder, to those that config.ini holds.
import { remember } from '../../collections';
import { basename, dirname, isInside, join, normalize, relative } from '../../paths';
import { literally } from '../../text/patterns';
import type { Configured } from './configure';
import { freeName, type Plan } from './plan';
import { byKeyword, callsTo, type Call } from './trace';

/** Where custom commands write, and where files that only CMake could make are kept. */
const BUILT = 'dependencies/generated';
export const KEPT = 'cmake-generated';

const SYSTEM = /^\/(?:usr|opt|etc|var|nix|Library|Applications|System)\//;

/** A file as `link` and the shell want it: without a slash, they would take it for a name to look up. */
export function withSlash(path: string): string {
  return path.includes('/') ? path : `./${path}`;
}

export class Places {
  /** Each dependency's folder in config.ini, by the absolute folder that FetchContent filled. */
  private readonly fetched = new Map<string, string>();
  private readonly outside = new Map<string, string>();

  constructor(
    private readonly cmake: Configured,
    private readonly plan: Plan,
  ) {
    for (const call of callsTo(cmake.calls, 'fetchcontent_declare')) this.addFetch(call);
  }

  /** Whether an absolute path lies in CMake's build folder, and was not fetched. */
  isGenerated(path: string): boolean {
    return isInside(this.cmake.build, path) && ![...this.fetched.keys()].some((folder) => isInside(folder, path));
  }

  /** Whether an absolute path is neither the project's, nor near it, nor CMake's work. */
  isForeign(path: string): boolean {
    const { build, root } = this.cmake;
    const real = this.real(path);
    const near = real.split('/')[1] === root.split('/')[1] && (!SYSTEM.test(real) || isInside(join(root, '..'), real));
    return !isInside(build, path) && !isInside(root, real) && !near;
  }

  /** An absolute path as config.ini has it. A path that holds on this machine alone starts with an option. */
  of(path: string): string {
    const { root, build } = this.cmake;
    const [folder, own] = [...this.fetched].find(([one]) => isInside(one, path)) ?? [];
    if (folder && own) return join(own, relative(folder, path));
    if (isInside(build, path)) return join(BUILT, relative(build, path));
    const real = this.real(path);
    if (!this.isForeign(path)) return relative(root, real);
    const top =
      /^\/usr\/(?:local\/)?(?:src|share|include|lib)\/[^/]+|^\/opt\/[^/]+|^.*?(?=\/(?:include|lib|lib64|src|bin)(?:\/|$))/.exec(
        real,
      )?.[0] || join(real, '..');
    return `{${remember(this.outside, top, () => this.declare(top))}}${real.slice(top.length)}`;
  }

  /** Text with each path of the copy or the build in it made relative to `from`, which is a folder as `of` gives it. */
  inText(text: string, from = '.', of: (path: string) => string = (path) => this.of(path)): string {
    const { top, build, root } = this.cmake;
    const { disk } = this.plan;
    const starts = [top, build].map(literally).join('|');
    return text.replace(new RegExp(`(?:${starts})(?:${literally(root)})?[^"':;,\\n]*`, 'g'), (all) => {
      // A space ends a path, unless the disk says that it goes on.
      const ends = [...all.matchAll(/\s|$/g)].map(({ index }) => all.slice(0, index));
      const path =
        ends.findLast((one) => disk.stat(normalize(one))) ?? ends.find((one) => disk.isFolder(dirname(one))) ?? all;
      const rest = this.inText(all.slice(path.length), from, of);
      const own = of(normalize(path));
      const moved = own.startsWith('{') ? own : relative(join(root, from), join(root, own));
      return moved + (path.endsWith('/') ? '/' : '') + rest;
    });
  }

  /** The names that a folder given by `of` will hold, or nothing if they are not known yet. */
  namesIn(folder: string): string[] | undefined {
    const [real, own] = [...this.fetched].find(([, one]) => isInside(one, folder)) ?? [];
    if (real && own) return this.plan.disk.list(real + folder.slice(own.length));
    return isInside(BUILT, folder) || isInside(KEPT, folder)
      ? undefined
      : this.plan.disk.list(join(this.cmake.root, folder));
  }

  /** Where a call stands, for a note. */
  at({ file, line }: Call): string {
    return `${this.isForeign(file) ? basename(file) : this.of(file)}:${line}`;
  }

  private real(path: string): string {
    return isInside(this.cmake.top, path) ? path.slice(this.cmake.top.length) || '/' : path;
  }

  private declare(folder: string): string {
    const stem = `${basename(folder)
      .replace(/\W/g, '_')
      .replace(/^(?=\d|$)/, '_')}_dir`.toLowerCase();
    const name = freeName(stem, (one) => this.plan.options.has(one), '');
    this.plan.options.set(name, folder);
    this.plan.notes.push(`The option ${name} holds a path on this machine. Elsewhere, set it with -D.`);
    return name;
  }

  private addFetch(call: Call): void {
    const { cache, build } = this.cmake;
    const [name = ''] = call.items;
    const value = (keyword: string): string | undefined => byKeyword(call, /^[A-Z][A-Z_\d]+$/)(keyword).at(-1)?.[0];
    const folder = `${cache.get('FETCHCONTENT_BASE_DIR') ?? `${build}/_deps`}/${name.toLowerCase()}-src`;
    const [repository, archive] = [value('GIT_REPOSITORY'), value('URL')];
    const url = repository?.replace(/(?<!\.git)\/?$/, /^https?:/.test(repository) ? '.git' : '') ?? archive;
    if (!url || this.fetched.has(folder) || !this.plan.disk.isFolder(folder)) return;
    this.fetched.set(folder, `dependencies/${name}`);
    const checksum = /^SHA256=(.*)/i.exec(value('URL_HASH') ?? '')?.[1];
    const ref = value('GIT_TAG')?.replace(/^origin\//, '');
    const strip = /\.zip$/i.test(archive ?? '') ? 'true' : undefined;
    this.plan.entries.push({ name, url: this.inText(url), ref, checksum, strip });
    if (call.items.includes('PATCH_COMMAND'))
      this.plan.lost.push(`${this.at(call)}: the PATCH_COMMAND of ${name}. Put it in build_cmds.`);
  }
}
