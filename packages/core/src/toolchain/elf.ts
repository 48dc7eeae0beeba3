// Reads what a linker sees of an ELF shared library.

const SHT_DYNAMIC = 6;
const SHT_DYNSYM = 11;
const SHT_GNU_VERDEF = 0x6ffffffd;
const SHT_GNU_VERSYM = 0x6fffffff;
const DYNAMIC_TAGS: Record<number, 'needed' | 'soname' | 'runpath'> = {
  1: 'needed',
  14: 'soname',
  15: 'runpath',
  29: 'runpath',
};
const STT_FUNC = 2;

interface Section {
  type: number;
  offset: number;
  size: number;
  link: number;
}

class ElfFile {
  readonly wide: boolean;
  readonly sections: Section[] = [];
  private readonly view: DataView;
  private readonly little: boolean;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.wide = bytes[4] === 2;
    this.little = bytes[5] === 1;
    const [table, sizeAt, offsetAt, lengthAt, linkAt] = this.wide
      ? ([40, 58, 24, 32, 40] as const)
      : ([32, 46, 16, 20, 24] as const);
    for (let i = 0; i < this.half(sizeAt + 2); i++) {
      const at = this.address(table) + i * this.half(sizeAt);
      this.sections.push({
        type: this.word(at + 4),
        offset: this.address(at + offsetAt),
        size: this.address(at + lengthAt),
        link: this.word(at + linkAt),
      });
    }
  }

  half(at: number): number {
    return this.view.getUint16(at, this.little);
  }

  word(at: number): number {
    return this.view.getUint32(at, this.little);
  }

  address(at: number): number {
    return this.wide ? Number(this.view.getBigUint64(at, this.little)) : this.word(at);
  }

  section(type: number): Section | undefined {
    return this.sections.find((section) => section.type === type);
  }

  text(user: Section, index: number): string {
    const start = (this.sections[user.link]?.offset ?? 0) + index;
    return this.bytes.toString('utf8', start, this.bytes.indexOf(0, start));
  }
}

export type Dynamic = Record<'needed' | 'soname' | 'runpath', string[]>;

function dynamicOf(elf: ElfFile): Dynamic {
  const dynamic: Dynamic = { needed: [], soname: [], runpath: [] };
  const section = elf.section(SHT_DYNAMIC);
  const half = elf.wide ? 8 : 4;
  for (let at = 0; section && at < section.size; at += 2 * half) {
    const tag = DYNAMIC_TAGS[elf.address(section.offset + at)];
    if (tag) dynamic[tag].push(elf.text(section, elf.address(section.offset + at + half)));
  }
  return dynamic;
}

function symbolsOf(elf: ElfFile, table: Section): string[] {
  const versions = elf.section(SHT_GNU_VERSYM);
  const [entry, infoAt, indexAt, sizeAt] = elf.wide ? ([24, 4, 6, 16] as const) : ([16, 12, 14, 8] as const);
  const symbols: string[] = [];
  for (let i = 1; i < table.size / entry; i++) {
    const at = table.offset + i * entry;
    const info = elf.bytes.readUInt8(at + infoAt);
    const defined = elf.half(at + indexAt) !== 0;
    const version = versions ? elf.half(versions.offset + 2 * i) : 1;
    // An undefined symbol matters, since the program must supply it, unless its version shows who does.
    if (!defined && version > 1) continue;
    // A program makes room for the library's data, so the size of that matters; a function's does not.
    const size = (info & 15) === STT_FUNC ? 0 : elf.address(at + sizeAt);
    symbols.push([elf.text(table, elf.word(at)), defined, info, elf.bytes[at + infoAt + 1], size, version].join(' '));
  }
  return symbols.sort();
}

function versionNames(elf: ElfFile): string[] {
  const section = elf.section(SHT_GNU_VERDEF);
  const names: string[] = [];
  for (let at = section?.offset ?? 0, next = 1; section && next > 0; at += next) {
    names.push(elf.text(section, elf.word(at + elf.word(at + 12))));
    next = elf.word(at + 16);
  }
  return names;
}

function read<T>(bytes: Buffer, extract: (elf: ElfFile) => T): T | undefined {
  if (bytes.toString('latin1', 0, 4) !== '\x7fELF') return undefined;
  try {
    return extract(new ElfFile(bytes));
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

export function readDynamic(bytes: Buffer): Dynamic | undefined {
  return read(bytes, dynamicOf);
}

/** All of a library that can change its dependents' links; nothing if it cannot be read. */
export function readInterface(bytes: Buffer): string | undefined {
  return read(bytes, (elf) => {
    const table = elf.section(SHT_DYNSYM);
    const machine = [elf.wide, elf.half(18)];
    return table && JSON.stringify([machine, dynamicOf(elf), versionNames(elf), symbolsOf(elf, table)]);
  });
}
