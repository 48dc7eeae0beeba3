// How CMake is told of a project's compiler, target and prefixes.
import type { Project } from '../../model/project';
import { join } from '../../paths';
import { isNative } from '../../platforms';
import { requireFeature } from '../../platforms/features';
import { shellLine } from '../../text/shell';
import type { Target } from '../../toolchain/target';

export interface Tools {
  target: Target;
  /** Each compiler's located program with its leading arguments, and its flags. Paths are absolute. */
  c: { program: string[]; flags: string[] };
  cxx: { program: string[]; flags: string[] };
  /** Absolute. */
  prefixes: string[];
}

export function prefixesOf({ root, settings }: Project): string[] {
  return settings.prefix_path.map((prefix) => join(root, prefix));
}

export function cmakeCommand({ settings }: Project, { target, c, cxx, prefixes }: Tools): string[] {
  const { platform, debug, optimize } = settings;
  requireFeature(platform, 'foreign builds');
  const { foreign, triple = '', sysroot } = target;
  const roots = [...prefixes, ...(sysroot ? [] : [`/usr/${triple}`])];
  const { kit, system } = platform.tools;
  const isApart = !isNative(platform) || (foreign && sysroot !== undefined);
  const values = {
    BUILD_TYPE: optimize ? 'Release' : debug ? 'Debug' : 'RelWithDebInfo',
    C_FLAGS: shellLine(c.flags),
    CXX_FLAGS: shellLine(cxx.flags),
    PREFIX_PATH: prefixes.join(';'),
    // CMake's own modules would pass over what Conan writes, and take the system's library.
    ...(prefixes.length > 0 && { FIND_PACKAGE_PREFER_CONFIG: 'ON' }),
    ...(!kit && { C_COMPILER: c.program.join(';'), CXX_COMPILER: cxx.program.join(';') }),
    ...((foreign || isApart) && !kit && { SYSTEM_NAME: system.cmake, SYSTEM_PROCESSOR: triple.split('-')[0] }),
    ...(sysroot && { SYSROOT: sysroot }),
    // This machine's own packages are of no use there.
    ...(isApart && {
      FIND_ROOT_PATH: roots.join(';'),
      ...Object.fromEntries(['LIBRARY', 'INCLUDE', 'PACKAGE'].map((kind) => [`FIND_ROOT_PATH_MODE_${kind}`, 'ONLY'])),
    }),
  };
  const defines = Object.entries(values).map(([name, value]) => `-DCMAKE_${name}=${value}`);
  return [...(kit ? [kit.cmakeWrapper] : []), 'cmake', '-Wno-dev', '--no-warn-unused-cli', ...defines];
}
