import { readLinkage, type Linkage } from '../../toolchain/formats/elf';

const ARCHIVE = '!<arch>\n';
const MEMBER_HEADER = 60;

function membersOf(archive: Buffer): Buffer[] {
  const members: Buffer[] = [];
  for (let at = ARCHIVE.length; at + MEMBER_HEADER <= archive.length;) {
    const header = archive.toString('latin1', at, (at += MEMBER_HEADER));
    const size = Math.abs(Number(header.slice(48, 58)));
    // The index, and the table of long names.
    if (!/^\/(?:\/|SYM64\/)? /.test(header)) members.push(archive.subarray(at, at + size));
    at += size + (size % 2);
  }
  return members;
}

/**
 * The symbols of an object, of a shared library, or of each member of an archive. A linker script has none. Nothing if
 * they cannot be read, as in an object for LTO.
 */
export function linkagesIn(bytes: Buffer): Linkage[] | undefined {
  const start = bytes.toString('latin1', 0, ARCHIVE.length);
  if (!bytes.includes(0) && !start.startsWith('!<')) return [];
  const linkages = (start === ARCHIVE ? membersOf(bytes) : [bytes]).map(readLinkage);
  return linkages.every((linkage) => linkage !== undefined) ? linkages : undefined;
}
