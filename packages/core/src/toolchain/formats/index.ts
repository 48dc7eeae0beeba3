// What Lana reads of shared libraries, whatever their format.
import { readInterface as ofElf } from './elf';
import { readDylibInterface } from './mach-o';
import { readDllInterface } from './pe';

/** All of a library that can change its dependents' links; nothing if it cannot be read. */
export function readInterface(bytes: Buffer): string | undefined {
  return ofElf(bytes) ?? readDylibInterface(bytes) ?? readDllInterface(bytes);
}
