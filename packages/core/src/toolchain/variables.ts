// The environment variables that a build depends on.
import type { BareProject } from '../model/project';
import { MICROSOFTS_PLATFORM, platformNamed, PLATFORMS } from '../platforms';
import type { Language } from '../sources/languages';

/** These change which programs a compiler runs. */
export const DRIVER_VARIABLES = [
  'COMPILER_PATH',
  'GCC_EXEC_PREFIX',
  'SDKROOT',
  'DEVELOPER_DIR',
  'CCC_OVERRIDE_OPTIONS',
];
export const INCLUDE_VARIABLES = ['CPATH', 'C_INCLUDE_PATH', 'CPLUS_INCLUDE_PATH'];

const KIT_VARIABLES = [...Object.values(PLATFORMS), platformNamed(MICROSOFTS_PLATFORM, 'cl')].flatMap(
  ({ tools }) => tools.variables ?? [],
);

export const CMAKE_VARIABLES = ['PREFIX_PATH', 'INCLUDE_PATH', 'LIBRARY_PATH', 'TOOLCHAIN_FILE'].map(
  (name) => `CMAKE_${name}`,
);

const COMMON = [...DRIVER_VARIABLES, 'SOURCE_DATE_EPOCH', 'MACOSX_DEPLOYMENT_TARGET'];
export const LINK_VARIABLES = [...COMMON, 'LIBRARY_PATH', 'LD_RUN_PATH', 'LDEMULATION', 'GNUTARGET'];

export function platformVariables({ settings }: BareProject): string[] {
  return settings.platform.tools.variables ?? [];
}

export function compileVariables(language: Language): string[] {
  return [...COMMON, 'CPATH', language === 'c++' ? 'CPLUS_INCLUDE_PATH' : 'C_INCLUDE_PATH'];
}

/** Whether a variable can change a command or its result. `PATH` is left out: what it leads to is hashed. */
export function isBuildVariable(name: string): boolean {
  return (
    /^(?:(?:CXX|CC|AR|(?:CPP|C|CXX|LD)FLAGS)(?:_FOR_BUILD)?|LD_LIBRARY_PATH|PKG_CONFIG\w*)$/.test(name) ||
    INCLUDE_VARIABLES.includes(name) ||
    CMAKE_VARIABLES.includes(name) ||
    KIT_VARIABLES.includes(name) ||
    LINK_VARIABLES.includes(name)
  );
}
