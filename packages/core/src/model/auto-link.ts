// `auto_link = true`: what a unit includes decides what it links.
import { groupBy, postOrder } from '../collections';
import type { Platform } from '../config/keys';
import type { Disk } from '../disk/disk';
import { basename, dirname, join, withoutExtension } from '../paths';
import { LanaError } from '../problem';
import { isHeader } from '../sources/languages';
import { Scanner } from '../sources/scanner';
import { searchPath } from '../sources/search-path';
import { attempt, dependOn, link } from './links';
import { isProgram, type Project, type Unit } from './project';

const PORTABLE = {
  'zlib.h': 'z',
  'bzlib.h': 'bz2',
  'lzma.h': 'lzma',
  'zstd.h': 'zstd',
  'png.h': 'png',
  'sqlite3.h': 'sqlite3',
  'curl/curl.h': 'curl',
  'openssl/ssl.h': 'ssl crypto',
  'openssl/evp.h': 'crypto',
  'SDL2/SDL.h': 'SDL2',
  'GLFW/glfw3.h': 'glfw',
  'pthread.h': 'pthread',
};
const POSIX = {
  ...PORTABLE,
  'math.h': 'm',
  thread: 'pthread',
  future: 'pthread',
  'ncurses.h': 'ncurses',
  'readline/readline.h': 'readline',
};

const WELL_KNOWN: Record<Platform, Record<string, string>> = {
  linux: { ...POSIX, 'dlfcn.h': 'dl', 'GL/gl.h': 'GL', 'X11/Xlib.h': 'X11', 'vulkan/vulkan.h': 'vulkan' },
  macos: POSIX,
  windows: { ...PORTABLE, 'winsock2.h': 'ws2_32', 'GL/gl.h': 'opengl32' },
};

function stem(path: string): string {
  return withoutExtension(basename(path));
}

interface Holder {
  unit: Unit;
  file: string;
}

/** The library that holds a header's namesake. Of several, the one beside the header, else the one on its path. */
function holderOf(header: string, name: string, holders: Holder[]): Unit | undefined {
  const beside = holders.filter(({ file }) => dirname(file) === dirname(header));
  const onPath = holders.filter(({ file }) => withoutExtension(file).endsWith(`/${withoutExtension(name)}`));
  const units = new Set(([beside, onPath].find((group) => group.length > 0) ?? holders).map(({ unit }) => unit));
  if (units.size > 1) {
    const names = [...units].map((unit) => unit.name).join(' and ');
    throw new LanaError(`${name} could belong to ${names}. Say which under [headers] in config.ini: ${name} = ...`);
  }
  return [...units][0];
}

export function autoLink(disk: Disk, project: Project): void {
  const { root, settings, config, units } = project;
  const libraries = units.filter((unit) => !isProgram(unit));
  const holders = groupBy(
    libraries.flatMap((unit) =>
      (unit.kind === 'headers' ? [unit.file] : unit.sources).map((file) => ({ unit, file: join(root, file) })),
    ),
    ({ file }) => stem(file),
  );
  // A library's public folders count before it is linked, or its headers could never lead to it.
  const folders = [...settings.include_dirs, ...libraries.flatMap((unit) => unit.publicIncludeDirs), 'include'];
  const scannerWith = (own: string[]): Scanner =>
    new Scanner(
      disk,
      searchPath(disk, root, [...settings.cflags, ...[...own, ...folders].map((folder) => `-I${folder}`)]),
    );
  const plain = scannerWith([]);
  for (const unit of units) {
    const scanner = unit.includeDirs.length > 0 ? scannerWith(unit.includeDirs) : plain;
    const common = isProgram(unit) ? [...project.common.src, ...project.common[unit.role]] : [];
    const handled = new Set<string>();
    for (const file of scanner.reach([unit.file, ...unit.sources, ...common].map((path) => join(root, path))).files) {
      for (const include of disk.source(file).includes) {
        const name = include.slice(1);
        const [header] = scanner.lookUp(include, dirname(file)).found;
        if (handled.has(header ?? name)) continue;
        handled.add(header ?? name);
        const listed = config.headers.get(name);
        const known =
          !header && Object.hasOwn(WELL_KNOWN[settings.platform], name)
            ? WELL_KNOWN[settings.platform][name]
            : undefined;
        const at = listed?.at ?? unit.at;
        attempt(unit, at, () => {
          for (const value of listed?.value ?? known?.split(' ') ?? []) {
            if (value.startsWith('pkg-config:')) unit.packages.push({ value: value.slice('pkg-config:'.length), at });
            else if (value !== unit.name) link(disk, unit, { value, at });
          }
          const candidates = (header && !listed && isHeader(header) && holders.get(stem(header))) || [];
          if (!header || candidates.some((holder) => holder.unit === unit)) return;
          const library = holderOf(header, name, candidates);
          // Libraries may include each other's headers, but cannot link each other.
          const circular = (other: Unit): boolean =>
            !isProgram(unit) && postOrder([other], (one) => one.dependencies.map((next) => next.unit)).includes(unit);
          if (library && !circular(library)) dependOn(unit, library, at);
        });
      }
    }
  }
}
