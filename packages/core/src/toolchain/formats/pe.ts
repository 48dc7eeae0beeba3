// Reads what a linker sees of Windows's DLLs and objects.
import { textAt, unlessDamaged } from './bytes';

const SECTION_SIZE = 40;
const EXECUTABLE = 0x20000000;
const EXTERNAL = 2;
const X86 = 0x14c;
const MACHINES = [X86, 0x8664, 0xaa64, 0x1c4];
/** The start of an object with more than 65,279 sections, and the mark that tells it from an import. */
const BIG_OBJECT = /^0000ffff.{16}c7a1bad1eebaa94b/;

interface PeSection {
  name: string;
  address: number;
  size: number;
  offset: number;
  flags: number;
}

function sectionsAt(bytes: Buffer, start: number, count: number): PeSection[] {
  if (start + count * SECTION_SIZE > bytes.length) throw new RangeError('The sections lie outside the file.');
  return Array.from({ length: count }, (_, n) => {
    const at = start + n * SECTION_SIZE;
    const word = (offset: number): number => bytes.readUInt32LE(at + offset);
    const name = bytes.toString('latin1', at, at + 8);
    return { name, address: word(12), size: Math.max(word(8), word(16)), offset: word(20), flags: word(36) };
  });
}

/** The DLL's name, and for each export its name, its number and whether it is code. */
export function readDllInterface(bytes: Buffer): string | undefined {
  if (bytes.toString('latin1', 0, 2) !== 'MZ') return undefined;
  return unlessDamaged(() => {
    const word = (at: number): number => bytes.readUInt32LE(at);
    const header = word(0x3c) + 4;
    const sections = sectionsAt(bytes, header + 20 + bytes.readUInt16LE(header + 16), bytes.readUInt16LE(header + 2));
    const sectionOf = (address: number): PeSection | undefined =>
      sections.find((one) => address >= one.address && address < one.address + one.size);
    const offsetOf = (address: number): number => {
      const section = sectionOf(address);
      return section ? address - section.address + section.offset : -1;
    };
    const machine = bytes.readUInt16LE(header);
    const directory = word(header + 20 + (bytes.readUInt16LE(header + 20) === 0x20b ? 112 : 96));
    if (directory === 0) return JSON.stringify([machine]);
    const field = (offset: number): number => word(offsetOf(directory) + offset);
    const [count, named] = [field(20), field(24)];
    if (count + named > bytes.length) return undefined;
    const [addresses = 0, names = 0, numbers = 0] = [28, 32, 36].map((offset) => offsetOf(field(offset)));
    const kinds = Array.from(
      { length: count },
      (_, n) => (sectionOf(word(addresses + 4 * n))?.flags ?? 0) & EXECUTABLE,
    );
    const exported = Array.from({ length: named }, (_, n) => [
      textAt(bytes, offsetOf(word(names + 4 * n))),
      bytes.readUInt16LE(numbers + 2 * n),
    ]);
    return JSON.stringify([machine, textAt(bytes, offsetOf(field(12))), field(16), kinds, exported]);
  });
}

/** The libraries that an object, or any in an archive, asks Microsoft's linker for. */
export function readDefaultLibraries(bytes: Buffer): string[] {
  const names = new Set<string>();
  for (const mark of ['DEFAULTLIB:', 'defaultlib:'])
    for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, at + 1)) {
      const [, quoted, plain] = /^\w+:(?:"([^"\0]+)"|([\w.+\\/:-]+))/.exec(bytes.toString('utf8', at, at + 1000)) ?? [];
      names.add((quoted ?? plain ?? '').replace(/\.lib$/i, '').replaceAll('\\', '/'));
    }
  return [...names].filter(Boolean);
}

export interface ObjectSymbols {
  /** Whether the object says itself what a DLL is to export. */
  marksExports: boolean;
  /** What it defines for other objects, as a `.def` file names that. */
  code: string[];
  data: string[];
}

/** The compiler's own constants, helpers and type information, which each DLL must keep to itself. */
const PRIVATE = /^(?:\?\?_[CEGR]|\?\?__[EF]|_*(?:real|xmm|ymm|zmm)@|__imp_|_?_(?:CT|TI|CTA)[\d?]|\$|\?\$TSS)|[.\s"]/;

/** Nothing if this is no object of machine code, as those for LTO are not. */
export function readDefinitions(bytes: Buffer): ObjectSymbols | undefined {
  return unlessDamaged(() => {
    const isBig = BIG_OBJECT.test(bytes.toString('hex', 0, 20));
    const machine = bytes.readUInt16LE(isBig ? 6 : 0);
    if (!MACHINES.includes(machine)) return undefined;
    const sections = isBig
      ? sectionsAt(bytes, 56, bytes.readUInt32LE(44))
      : sectionsAt(bytes, 20, bytes.readUInt16LE(2));
    const [table, count, size] = [
      bytes.readUInt32LE(isBig ? 48 : 8),
      bytes.readUInt32LE(isBig ? 52 : 12),
      isBig ? 20 : 18,
    ];
    const directives = sections.filter(({ name }) => name === '.drectve');
    const found: ObjectSymbols = {
      marksExports: directives.some((one) =>
        /[-/]export:/i.test(bytes.toString('latin1', one.offset, one.offset + one.size)),
      ),
      code: [],
      data: [],
    };
    for (let at = table; at < table + count * size; at += size * (1 + bytes.readUInt8(at + size - 1))) {
      const number = isBig ? bytes.readInt32LE(at + 12) : bytes.readUInt16LE(at + 12);
      // A variable of C with no value has a size in place of a section.
      const section = number === 0 && bytes.readUInt32LE(at + 8) > 0 ? { flags: 0 } : sections[number - 1];
      if (!section || bytes.readUInt8(at + size - 2) !== EXTERNAL) continue;
      const name =
        bytes.readUInt32LE(at) === 0
          ? textAt(bytes, table + count * size + bytes.readUInt32LE(at + 4))
          : bytes.toString('utf8', at, at + 8).replace(/\0.*/s, '');
      if (PRIVATE.test(name)) continue;
      (section.flags & EXECUTABLE ? found.code : found.data).push(
        machine === X86 ? name.replace(/^_(?!.*@)/, '') : name,
      );
    }
    return found;
  });
}
