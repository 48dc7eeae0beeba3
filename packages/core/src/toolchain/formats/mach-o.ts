// Reads what a linker sees of one of Apple's dynamic libraries.
import { textAt, unlessDamaged } from './bytes';

const MAGIC = 0xfeedfacf;
const UNIVERSAL = 0xcafebabe;
const HEADER_SIZE = 32;
const ID_DYLIB = 0xd;
const REEXPORT_DYLIB = 0x8000001f;
/** These hold the place of the exports, at these offsets. */
const EXPORTS_AT: Record<number, number> = { 0x22: 40, 0x80000022: 40, 0x80000033: 8 };
/** The library's name and versions, those that it re-exports, who may link it, and the oldest system that it runs on. */
const SEEN_COMMANDS = [ID_DYLIB, REEXPORT_DYLIB, 0x12, 0x14, 0x24, 0x32];

interface LoadCommand {
  type: number;
  bytes: Buffer;
}

/** A universal file holds one for each architecture. Java's class files start alike, with a large version there. */
function slicesOf(bytes: Buffer): Buffer[] {
  if (bytes.length < HEADER_SIZE) return [];
  if (bytes.readUInt32LE(0) === MAGIC) return [bytes];
  const count = bytes.readUInt32BE(0) === UNIVERSAL ? bytes.readUInt32BE(4) : 0;
  const slices = Array.from({ length: count < 20 ? count : 0 }, (_, n) =>
    bytes.subarray(bytes.readUInt32BE(16 + 20 * n)),
  );
  return slices.every((slice) => slice.readUInt32LE(0) === MAGIC) ? slices : [];
}

function commandsOf(slice: Buffer): LoadCommand[] {
  const commands: LoadCommand[] = [];
  for (let left = slice.readUInt32LE(16), at = HEADER_SIZE; left > 0; left--) {
    const size = slice.readUInt32LE(at + 4);
    if (size < 8) throw new RangeError('A command has no size.');
    commands.push({ type: slice.readUInt32LE(at), bytes: slice.subarray(at, (at += size)) });
  }
  return commands;
}

/** Each exported name with its flags, which say whether it is weak or thread-local. The names are stored as a tree. */
function exportsIn(trie: Buffer): string[] {
  const found: string[] = [];
  const nodes = new Map(trie.length > 0 ? [[0, '']] : []);
  for (const [start, name] of nodes) {
    let at = start;
    const number = (): number => {
      let value = 0;
      for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128)
        value += ((byte = trie.readUInt8(at++)) & 0x7f) * scale;
      return value;
    };
    const size = number();
    const edges = at + size;
    if (size > 0) found.push(`${name} ${number()}`);
    at = edges + 1;
    for (let left = trie.readUInt8(edges); left > 0; left--) {
      const part = textAt(trie, at);
      at = trie.indexOf(0, at) + 1;
      nodes.set(number(), name + part);
    }
  }
  return found.sort();
}

function describe(slice: Buffer): unknown {
  const commands = commandsOf(slice);
  const table = commands.find(({ type }) => type in EXPORTS_AT);
  if (!table) throw new RangeError('The exports are in an older form.');
  const [start = 0, size = 0] = [0, 4].map((offset) =>
    table.bytes.readUInt32LE((EXPORTS_AT[table.type] ?? 0) + offset),
  );
  const seen = commands.flatMap(({ type, bytes }) => (SEEN_COMMANDS.includes(type) ? bytes.toString('base64') : []));
  return [slice.toString('hex', 4, 16), seen, exportsIn(slice.subarray(start, start + size))];
}

export function readDylibInterface(bytes: Buffer): string | undefined {
  return unlessDamaged(() => {
    const slices = slicesOf(bytes);
    return slices.length > 0 ? JSON.stringify(slices.map(describe)) : undefined;
  });
}

/** The names under which a library loads those that it re-exports. A linker reads them too. Nothing for another file. */
export function readReexports(bytes: Buffer): string[] | undefined {
  return unlessDamaged(() => {
    const slices = slicesOf(bytes);
    const commands = slices.flatMap(commandsOf).filter(({ type }) => type === REEXPORT_DYLIB);
    return slices.length > 0 ? commands.map((one) => textAt(one.bytes, one.bytes.readUInt32LE(8))) : undefined;
  });
}
