// The environment variables that a build depends on.
import type { Project } from '../model/project';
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

const EMSCRIPTEN_VARIABLES = [
  ...['CFLAGS', 'STRICT', 'FORCE_STDLIBS', 'ONLY_FORCED_STDLIBS', 'AUTODEBUG', 'CLOSURE_ARGS'].map(
    (name) => `EMCC_${name}`,
  ),
  ...['CONFIG', 'CACHE', 'LLVM_ROOT', 'BINARYEN_ROOT', 'COMPILER_WRAPPER'].map((name) => `EM_${name}`),
];

export const CMAKE_VARIABLES = ['PREFIX_PATH', 'INCLUDE_PATH', 'LIBRARY_PATH', 'TOOLCHAIN_FILE'].map(
  (name) => `CMAKE_${name}`,
);

const COMMON = [...DRIVER_VARIABLES, 'SOURCE_DATE_EPOCH', 'MACOSX_DEPLOYMENT_TARGET'];
export const LINK_VARIABLES = [...COMMON, 'LIBRARY_PATH', 'LD_RUN_PATH', 'LDEMULATION', 'GNUTARGET'];

export function platformVariables({ settings }: Project): string[] {
  return settings.platform === 'wasm' ? EMSCRIPTEN_VARIABLES : [];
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
    EMSCRIPTEN_VARIABLES.includes(name) ||
    LINK_VARIABLES.includes(name)
  );
}
