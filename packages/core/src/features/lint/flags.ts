// clang-tidy gets the flags of a compile, which may be GCC's.
import { remember } from '../../collections';
import { unnoted } from '../../disk/variables';
import { isSetting, type Flags, type Option } from '../../flags/flags';
import { host } from '../../host';
import type { Driver } from '../../toolchain/driver';
import type { Toolchain } from '../../toolchain/toolchain';

export const LINTER = 'clang-tidy';

/** A warning is a finding where .clang-tidy says so, and not because the build has `-Werror`. */
const LENIENT = [
  '-Wno-error',
  '-Wno-unknown-warning-option',
  '-Wno-ignored-optimization-argument',
  '-Qunused-arguments',
];
const REFUSAL = /error: (?:unknown|unsupported|invalid|the clang compiler does not support)\b.*/g;

/** What an older Clang calls these standards. */
const DRAFTS: Record<string, string> = { 23: '2b', 26: '2b', c: '2x' };

const refusals = new WeakMap<Toolchain, Map<string, string[]>>();

/** The flags without those that this clang-tidy refuses. It is asked, with an empty source. */
export function flagsForLinter(toolchain: Toolchain, driver: Driver, flags: Flags): string[] {
  const { project, language } = driver;
  const doubtful = flags.select(
    (option) =>
      !isSetting(option) &&
      (['unknown', 'target'].includes(option.role) || /^-(?:[fmgO]|std|-param)/.test(option.name)),
  );
  const refused = remember(
    remember(refusals, toolchain, () => new Map()),
    [language, ...doubtful].join('\0'),
    () => {
      const found: string[] = [];
      // It stops at the first stage that has something to refuse.
      for (let left = doubtful, more = true; more;) {
        const command = [
          LINTER,
          '--quiet',
          '--checks=-*,misc-static-assert',
          host.nullDevice,
          '--',
          '-x',
          language,
          ...left,
        ];
        const { stdout, stderr } = host.ask(command, { cwd: project.root, env: unnoted(toolchain.env) });
        const quoted =
          `${stdout.toString()}${stderr}`
            .match(REFUSAL)
            ?.flatMap((line) => line.replace(/did you mean.*/, '').match(/(?<=[ :]')[^']+(?=')/g) ?? []) ?? [];
        const isNamed = (word: string): boolean =>
          quoted.some((text) => word === text || word.split(/[=,]/).includes(text, 1));
        more = left.some(isNamed);
        found.push(...left.filter(isNamed));
        left = left.filter((word) => !isNamed(word));
      }
      return found;
    },
  );
  const drafts = refused.flatMap((word) =>
    word.startsWith('-std=') ? word.replace(/2[36]$/, (year) => DRAFTS[word.includes('+') ? year : 'c'] ?? year) : [],
  );
  // GCC has headers that Clang may lack, such as omp.h.
  const { system } = toolchain.includeSearch(driver).scanner.search;
  const own = system.filter((folder) => folder.includes('/gcc'));
  // Only a kit's own driver knows where its headers are.
  const sysroot = project.settings.platform.tools.kit ? system.filter((folder) => !folder.includes('/clang/')) : [];
  const isDropped = (option: Option): boolean =>
    option.role === 'depfile' ||
    (option.role === 'operand' && /^\/[\w:+-]+$/.test(option.value)) ||
    isSetting(option) ||
    option.words.some((word) => refused.includes(word));
  return [
    ...flags.without(isDropped),
    ...sysroot.flatMap((folder) => ['-isystem', folder]),
    ...drafts.filter((word) => !refused.includes(word)),
    ...own.flatMap((folder) => ['-idirafter', folder]),
    ...LENIENT,
  ];
}
