// Reads what a linker sees of an ELF file.
import { groupBy } from '../../collections';
import { unlessDamaged } from './bytes';

const SHT_SYMTAB = 2;
const SHT_DYNAMIC = 6;
const SHT_DYNSYM = 11;
const SHT_GNU_VERDEF = 0x6ffffffd;
const SHT_GNU_VERNEED = 0x6ffffffe;
const SHT_GNU_VERSYM = 0x6fffffff;
const DYNAMIC_TAGS: Record<number, 'needed' | 'soname' | 'runpath'> = {
  1: 'needed',
  14: 'soname',
  15: 'runpath',
  29: 'runpath',
};
/** The lists of functions that run before and after `main`. */
const STARTUP_SECTIONS = [14, 15, 16];
const [STB_GLOBAL, STB_WEAK] = [1, 2];
const SHF_WRITE = 1;
const SHN_ABS = 0xfff1;
const PT_GNU_RELRO = 0x6474e552;
/** Functions, plain and indirect. */
const CODE_TYPES = [2, 10];
/** The versions of the C and C++ runtimes, which every link has at hand. */
const RUNTIME_VERSION = /^(?:GLIBC|GLIBCXX|CXXABI|GCC)_/;

interface ElfSection {
  type: number;
  offset: number;
  size: number;
  link: number;
  writable: boolean;
  alignment: number;
}

class ElfFile {
  readonly wide: boolean;
  readonly sections: ElfSection[] = [];
  private readonly view: DataView;
  private readonly little: boolean;

  constructor(readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    this.wide = bytes[4] === 2;
    this.little = bytes[5] === 1;
    const [table, sizeAt, offsetAt, lengthAt, linkAt, alignAt] = this.wide
      ? ([40, 58, 24, 32, 40, 48] as const)
      : ([32, 46, 16, 20, 24, 32] as const);
    for (let i = 0; i < this.half(sizeAt + 2); i++) {
      const at = this.address(table) + i * this.half(sizeAt);
      this.sections.push({
        type: this.word(at + 4),
        offset: this.address(at + offsetAt),
        size: this.address(at + lengthAt),
        link: this.word(at + linkAt),
        writable: this.address(at + 8) % 2 === SHF_WRITE,
        alignment: this.address(at + alignAt),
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

  section(type: number): ElfSection | undefined {
    return this.sections.find((section) => section.type === type);
  }

  /** The addresses that the loader makes read-only once it has filled them in. */
  protectedRange(): [start: number, end: number] {
    const [table, sizeAt, startAt, lengthAt] = this.wide ? ([32, 54, 16, 40] as const) : ([28, 42, 8, 20] as const);
    for (let i = 0; i < this.half(sizeAt + 2); i++) {
      const at = this.address(table) + i * this.half(sizeAt);
      const start = this.address(at + startAt);
      if (this.word(at) === PT_GNU_RELRO) return [start, start + this.address(at + lengthAt)];
    }
    return [0, 0];
  }

  text(user: ElfSection, index: number): string {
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

interface ElfSymbol {
  name: string;
  /** Its type, binding and visibility. */
  info: number;
  other: number;
  /** The index of its section; 0 if it is undefined. */
  section: number;
  value: number;
  size: number;
  version: number;
}

function symbolsOf(elf: ElfFile, table: ElfSection): ElfSymbol[] {
  const versions = elf.section(SHT_GNU_VERSYM);
  const [entry, infoAt, indexAt, valueAt, sizeAt] = elf.wide
    ? ([24, 4, 6, 8, 16] as const)
    : ([16, 12, 14, 4, 8] as const);
  const symbols: ElfSymbol[] = [];
  for (let i = 1; i < table.size / entry; i++) {
    const at = table.offset + i * entry;
    symbols.push({
      name: elf.text(table, elf.word(at)),
      info: elf.bytes.readUInt8(at + infoAt),
      other: elf.bytes.readUInt8(at + infoAt + 1),
      section: elf.half(at + indexAt),
      value: elf.address(at + valueAt),
      size: elf.address(at + sizeAt),
      version: versions ? elf.half(versions.offset + 2 * i) : 1,
    });
  }
  return symbols;
}

/** The versions that it asks of other libraries, by their numbers. */
function neededVersions(elf: ElfFile): Map<number, string> {
  const section = elf.section(SHT_GNU_VERNEED);
  const names = new Map<number, string>();
  for (let file = section?.offset ?? 0, nextFile = 1; section && nextFile > 0; file += nextFile) {
    for (let at = file + elf.word(file + 8), next = 1; next > 0; at += next) {
      names.set(elf.half(at + 6), elf.text(section, elf.word(at + 8)));
      next = elf.word(at + 12);
    }
    nextFile = elf.word(file + 12);
  }
  return names;
}

/** One line for each symbol, with what a dependent's link takes from it. */
function describeSymbols(elf: ElfFile, table: ElfSection): string[] {
  const symbols = symbolsOf(elf, table);
  const needed = neededVersions(elf);
  const [protectedStart, protectedEnd] = elf.protectedRange();
  const isData = ({ info, section }: ElfSymbol): boolean => section !== 0 && !CODE_TYPES.includes(info & 15);
  const placeOf = ({ section, value }: ElfSymbol): string => `${section} ${value}`;
  const byPlace = groupBy(symbols.filter(isData), placeOf);
  // A program makes its own copy of a library's data: of that size and alignment, as protected, and under all its names.
  const layoutOf = (symbol: ElfSymbol): unknown[] => {
    const { section, value, size } = symbol;
    if (section === SHN_ABS) return [size, value];
    const { writable = true, alignment = 1 } = elf.sections[section] ?? {};
    const names = byPlace.get(placeOf(symbol))?.map(({ name }) => name);
    const lowestBit = (value & -value) >>> 0 || alignment;
    return [
      size,
      writable && !(value >= protectedStart && value < protectedEnd),
      Math.min(alignment, lowestBit),
      names?.sort()[0],
    ];
  };
  // An undefined symbol matters too, since the program may have to supply it. Those of the runtimes do so with mold,
  // which exports a program's own version of one only if a library refers to it.
  const byMold = elf.sections.some(
    ({ offset, size }) => size < 4096 && /(?:^|\0)mold \d/.test(elf.bytes.toString('latin1', offset, offset + size)),
  );
  return symbols
    .filter(({ section, version }) => section !== 0 || byMold || !RUNTIME_VERSION.test(needed.get(version) ?? ''))
    .map((symbol) => {
      const { name, section, info, other, version } = symbol;
      return [
        name,
        section !== 0,
        info,
        other,
        needed.get(version) ?? version,
        isData(symbol) && layoutOf(symbol),
      ].join(' ');
    })
    .sort();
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
  return unlessDamaged(() => extract(new ElfFile(bytes)));
}

export function readDynamic(bytes: Buffer): Dynamic | undefined {
  return read(bytes, dynamicOf);
}

export interface Linkage {
  /** What it defines for others; and what it defines or asks for weakly. */
  strong: string[];
  weak: string[];
  /** Whether it runs code just by being linked. */
  starts: boolean;
}

/** Nothing if it cannot be read. GCC's objects for LTO are ELF files too, with their symbols elsewhere. */
export function readLinkage(bytes: Buffer): Linkage | undefined {
  return read(bytes, (elf) => {
    const table = elf.section(SHT_DYNSYM) ?? elf.section(SHT_SYMTAB);
    const symbols = table ? symbolsOf(elf, table) : [];
    if (elf.sections.length === 0 || symbols.some(({ name }) => name === '__gnu_lto_slim')) return undefined;
    return {
      strong: symbols.flatMap(({ name, info, section }) => (info >> 4 === STB_GLOBAL && section !== 0 ? name : [])),
      weak: symbols.flatMap(({ name, info }) => (info >> 4 === STB_WEAK ? name : [])),
      starts: elf.sections.some(({ type }) => STARTUP_SECTIONS.includes(type)),
    };
  });
}

/** All of a library that can change its dependents' links; nothing if it cannot be read. */
export function readInterface(bytes: Buffer): string | undefined {
  return read(bytes, (elf) => {
    const table = elf.section(SHT_DYNSYM);
    const machine = [elf.wide, elf.half(18), elf.word(elf.wide ? 48 : 36)];
    return table && JSON.stringify([machine, dynamicOf(elf), versionNames(elf), describeSymbols(elf, table)]);
  });
}
