// Apple's universal builds: one command with several `-arch` runs the compiler once for each.
import type { Flags, Option } from './flags';

function isArchitecture({ name, reader }: Option): boolean {
  return name === '-arch' && reader === 'compiler';
}

export function isUniversal({ options }: Flags): boolean {
  const first = options.find(isArchitecture)?.value;
  return first !== undefined && options.some((option) => isArchitecture(option) && option.value !== first);
}

/** The words for the last architecture alone. A compiler preprocesses for no more than one. */
export function forOneArchitecture(flags: Flags): string[] {
  const last = flags.options.findLast(isArchitecture);
  return flags.without((option) => isArchitecture(option) && option !== last);
}
