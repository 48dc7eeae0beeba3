// The value of `cmake-package`: `fmt::fmt`, or `Boost COMPONENTS filesystem: Boost::filesystem`.
import { LanaError } from '../problem';
import { withoutOuterQuotes } from '../text/values';

/** This prefix marks CMake's packages among those of a unit. No name of pkg-config's has a colon. */
const MARK = 'cmake:';

export interface CMakeRequest {
  /** The arguments of `find_package`, if they are given. */
  find?: string[];
  targets: string[];
}

function parse(text: string): CMakeRequest {
  const parts = text.split(/(?<!:):(?!:)/).map((part) => part.split(/[\s,]+/).filter(Boolean));
  const [targets = [], find] = parts.toReversed();
  const isName = (word: string): boolean => /^[\w.+<-]+(?:::[\w.+-]+)*$/.test(word);
  if (
    parts.length > 2 ||
    parts.some((words) => words.length === 0 || !words.every(isName)) ||
    (!find && targets.includes('COMPONENTS'))
  )
    throw new LanaError(
      `expected targets such as fmt::fmt, or the arguments of find_package, a colon and then targets, but found "${text}"`,
    );
  return { targets, find: find?.filter((word) => word !== 'REQUIRED' && word !== 'QUIET') };
}

export function parseCMakePackage(text: string): string[] {
  const { find, targets } = parse(withoutOuterQuotes(text));
  return [`${MARK}${find ? `${find.join(' ')}: ` : ''}${targets.join(' ')}`];
}

/** What a package's name asks of CMake; nothing for a package of pkg-config's. */
export function cmakeRequestOf(name: string): CMakeRequest | undefined {
  return name.startsWith(MARK) ? parse(name.slice(MARK.length)) : undefined;
}
