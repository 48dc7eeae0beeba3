// The machine that a project is built for, and the tools that go with its compiler.
import type { Disk } from '../disk/disk';
import { Flags } from '../flags/flags';
import { host } from '../host';
import type { BareProject } from '../model/project';
import { basename, join } from '../paths';

const PREFIXED = /^((?:\w[\w.]*-)+?)(?:clang\+\+|clang|g\+\+|gcc|c\+\+|cc)(?:-[\w.-]+)?(?:\.exe)?$/;

export interface Target {
  /** Such as `aarch64-linux-gnu`, from the compiler's name or from its flags. None for the compiler's default. */
  triple?: string;
  /** Whether that is another kind of machine than this one. */
  foreign: boolean;
  /** Absolute. */
  sysroot?: string;
  /** What may stand before the name of one of its tools, the best first. */
  prefixes: string[];
}

export function targetOf(disk: Disk, { root, settings }: BareProject): Target {
  const { kit } = settings.platform.tools;
  if (kit) return { triple: kit.triple, foreign: true, prefixes: [] };
  const { words } = settings.compiler;
  const flags = new Flags([
    ...words.slice(1),
    ...Object.values(settings.fromEnvironment).flat(),
    ...settings.cflags,
    ...settings.cxxflags,
  ]);
  const compiler = words.find((word) => PREFIXED.test(basename(word))) ?? '';
  const named = PREFIXED.exec(basename(compiler))?.[1]?.slice(0, -1);
  const triple = flags.values('target').at(-1) ?? named;
  const sysroot = flags.values('sysroot').at(-1);
  // Clang spells out a vendor that the GNU tools leave out.
  const short = flags.has('target') ? triple?.replace(/-(?:unknown|pc|none)(?=-.*-)/, '') : undefined;
  const spellings = [triple, short].filter((name) => name !== undefined);
  const beside = compiler.slice(0, compiler.lastIndexOf('/') + 1);
  return {
    triple,
    // A single word, as in musl-gcc, names a wrapper.
    foreign: triple !== undefined && (triple.includes('-') || triple === 'avr') && !host.runs(triple),
    sysroot: sysroot && disk.resolve(root, sysroot),
    prefixes: spellings.flatMap((name) => [`${beside}${name}-`, `${name}-`]),
  };
}

/** The variables that keep this machine's pkg-config to the target's packages. Those of the user's come first. */
export function pkgConfigVariables(disk: Disk, target: Target, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const { triple, foreign, sysroot } = target;
  if (env.PKG_CONFIG_LIBDIR !== undefined || env.PKG_CONFIG_SYSROOT_DIR !== undefined) return {};
  const own = triple ? [`usr/lib/${triple}`, `usr/${triple}/lib`, `usr/local/${triple}/lib`] : [];
  const below = (top: string, folders: string[]): string[] => folders.map((name) => join(top, `${name}/pkgconfig`));
  if (sysroot) {
    const multiarch = disk
      .list(`${sysroot}/usr/lib`)
      .flatMap((name) => (/-linux-/.test(name) ? `usr/lib/${name}` : []));
    const usual = ['usr/local/lib', 'usr/lib64', 'usr/lib', 'usr/share', 'lib', 'share'];
    const folders = below(sysroot, [...(triple ? own : multiarch), ...usual]).filter((one) => disk.isFolder(one));
    if (folders.length > 0)
      return { PKG_CONFIG_SYSROOT_DIR: sysroot, PKG_CONFIG_LIBDIR: folders.join(host.listSeparator) };
  }
  return foreign ? { PKG_CONFIG_LIBDIR: below('/', [...own, 'usr/share']).join(host.listSeparator) } : {};
}
