// clang-tidy gets the flags of a compile, which may be GCC's.
import { devNull } from 'node:os';
import { remember } from '../collections';
import type { Flags } from '../flags/flags';
import type { Driver } from './driver';
import { ask } from './programs';
import type { Toolchain } from './toolchain';

export const LINTER = 'clang-tidy';

/** A warning is a finding where .clang-tidy says so, and not because the build has `-Werror`. */
const LENIENT = [
  '-Wno-error',
  '-Wno-unknown-warning-option',
  '-Wno-ignored-optimization-argument',
  '-Qunused-arguments',
];
const REFUSAL = /error: (?:unknown|unsupported|invalid|the clang compiler does not support)\b.*/g;

const refusals = new WeakMap<Toolchain, Map<string, string[]>>();

/** The flags without those that this clang-tidy refuses. It is asked, with an empty source. */
export function flagsForLinter(toolchain: Toolchain, { project, language }: Driver, flags: Flags): string[] {
  const doubtful = flags.select(
    ({ name, role }) => role === 'unknown' || role === 'target' || /^-(?:[fmgO]|std|-param)/.test(name),
  );
  const refused = remember(
    remember(refusals, toolchain, () => new Map()),
    [language, ...doubtful].join('\0'),
    () => {
      const found: string[] = [];
      // It stops at the first stage that has something to refuse.
      for (let left = doubtful, more = true; more;) {
        const command = [LINTER, '--quiet', '--checks=-*,misc-static-assert', devNull, '--', '-x', language, ...left];
        const { stdout, stderr } = ask(command, { cwd: project.root, env: toolchain.env });
        const quoted =
          `${stdout.toString()}${stderr}`
            .match(REFUSAL)
            ?.flatMap((line) => line.replace(/did you mean.*/, '').match(/(?<=[ :]')[^']+(?=')/g) ?? []) ?? [];
        const isNamed = (word: string): boolean => quoted.some((text) => word === text || word.endsWith(`=${text}`));
        more = left.some(isNamed);
        found.push(...left.filter(isNamed));
        left = left.filter((word) => !isNamed(word));
      }
      return found;
    },
  );
  return [
    ...flags.without(({ role, words }) => role === 'depfile' || words.some((word) => refused.includes(word))),
    ...LENIENT,
  ];
}
