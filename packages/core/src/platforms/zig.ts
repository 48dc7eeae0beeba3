// Any platform as `zig cc` builds for it. zig brings its own linkers, which take few of the usual ones' options.
import { basename, withoutExtension } from '../paths';
import type { LinkSpec, Platform } from './platform';
import { wholeArchive } from './usual';

/** Left to itself, zig checks for undefined behaviour in a debug build, and defines NDEBUG in any other. */
const AS_OTHERS = ['-fno-sanitize=undefined', '-UNDEBUG'];

const REFUSED = ['-Wl,--no-insert-timestamp', '-static-libgcc'];

/** The words before `cc` or `c++`, if they start zig. */
export function zigIn(compiler: readonly string[]): string[] | undefined {
  const index = compiler.findIndex(
    (word, n) => /zig(?:\.exe)?$/i.test(basename(word)) && /^c(?:c|\+\+)$/.test(compiler[n + 1] ?? ''),
  );
  return index < 0 ? undefined : compiler.slice(index, index + 1);
}

export function withZig(platform: Platform): Platform {
  const makesDlls = platform.suffixes.shared === '.dll';
  const own = ({ folder }: LinkSpec): string[] => (makesDlls ? [`-Wl,--out-implib,${folder}/exports.lib`] : []);
  return {
    ...platform,
    variant: 'zig',
    compileFlags: (spec) => [...platform.compileFlags(spec), ...AS_OTHERS],
    linkFlags: (spec) => [
      ...platform
        .linkFlags({ ...spec, usesLto: false })
        .filter((word) => !REFUSED.includes(word))
        .map((word) => (word === '-bundle' ? '-shared' : word)),
      ...own(spec),
      '-fno-sanitize=undefined',
    ],
    lastLinkFlags: undefined,
    besideLink: ({ output }) => (makesDlls ? [`${withoutExtension(output)}.pdb`] : []),
    dependencyFlags: [...platform.dependencyFlags, ...AS_OTHERS],
    tools: {
      ...platform.tools,
      isSelfContained: true,
      archivers: (compiler) => [[...(zigIn(compiler) ?? ['zig']), 'ar']],
      archiverReadsNoFile: undefined,
      resourceCompilers: (compiler) => [[...(zigIn(compiler) ?? ['zig']), 'rc']],
    },
    linking: {
      ...platform.linking,
      keepWhole: platform.linking.takesGnuOptions ? wholeArchive : platform.linking.keepWhole,
      fastLinkers: {},
      cxxLibrary: '-lc++',
    },
    loading: { ...platform.loading, hasInheritedPaths: false },
  };
}
