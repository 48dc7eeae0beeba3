import type { Flags } from '../flags/flags';
import { extension } from '../paths';

/** The files that flags name for a tool to read, as written. */
export function filesNamedBy(flags: Flags): string[] {
  return [
    ...flags.responseFiles,
    ...flags.values('input'),
    ...flags.values('unknown', 'profile-use').filter(extension),
  ];
}
