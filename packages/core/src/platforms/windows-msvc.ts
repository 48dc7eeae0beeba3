// Windows, with Microsoft's runtime and its kind of linker.
import { toLinker } from '../flags/flags';
import { basename, withoutExtension } from '../paths';
import type { LinkSpec, Platform } from './platform';
import { windows } from './windows';

const importLibrary = (dll: string): string => `${withoutExtension(dll)}.lib`;

/** A linker writes one for whatever exports a symbol, and only a library's is of use. */
function importLibraryOf({ kind, output, folder }: LinkSpec): string {
  return kind === 'shared' ? importLibrary(output) : `${folder}/exports.lib`;
}

/** A program and a library may have one name. */
function debugFlags({ kind, output, mode, given }: LinkSpec): string[] {
  const file = `${kind === 'shared' || kind === 'module' ? output : withoutExtension(output)}.pdb`;
  const level = given().options.findLast(({ name }) => name === '-g')?.value;
  if (level === undefined ? !mode.includes('-g') : level === '0') return [];
  // With the last, the output holds no path of this checkout.
  return ['-debug', `-pdb:${file}`, `-pdbaltpath:${basename(file)}`];
}

/** For Clang with GCC's command line. */
export const msvcRuntime: Platform = {
  ...windows,
  variant: 'msvc',
  linkFlags: (spec) => [
    ...(spec.kind === 'shared' || spec.kind === 'module' ? ['-shared'] : []),
    ...toLinker(`-implib:${importLibraryOf(spec)}`, ...debugFlags(spec), '-incremental:no', '-Brepro'),
  ],
  lastLinkFlags: undefined,
  besideLink: (spec) => [`${withoutExtension(importLibraryOf(spec))}.exp`],
  lacks: ['export'],
  tools: {
    ...windows.tools,
    compiler: () => 'clang++',
    variables: ['INCLUDE', 'EXTERNAL_INCLUDE', 'CL', '_CL_', 'LIB', 'LINK', '_LINK_'],
    inheritsFolders: true,
    usesVisualStudio: true,
    resourceCompilers: () => [['rc'], ['llvm-rc']],
    debugger: 'cppvsdbg',
  },
  linking: {
    ...windows.linking,
    libraryFiles: ['*.lib'],
    takesGnuOptions: false,
    keepWhole: (archive) => toLinker(`-wholearchive:${archive.replace(/^-l(.*)/, '$1.lib')}`),
    needsGroups: false,
    cxxLibrary: '',
    inRuntime: ['m', 'pthread', 'dl', 'rt', 'c', 'stdc++', 'c++', 'atomic'],
    importLibrary,
  },
};

/** For cl and clang-cl. */
export const microsoft: Platform = {
  ...msvcRuntime,
  variant: 'cl',
  dialect: 'microsoft',
  suffixes: { ...windows.suffixes, static: '.lib' },
  objectSuffix: '.obj',
  lacks: ['export', 'modules', 'unity', 'pch', 'pgo', 'coverage', 'foreign builds', 'moc'],
  tools: {
    ...msvcRuntime.tools,
    compiler: () => 'cl',
    archivers: (compiler) =>
      compiler.some((word) => /clang/i.test(basename(word))) ? [['llvm-lib'], ['lib']] : [['lib']],
  },
};
