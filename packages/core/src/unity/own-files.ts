import { readFileSync } from 'node:fs';
import { remember, unique } from '../collections';
import type { Disk } from '../disk/disk';
import { decodeText } from '../text/decode';
import { declarationsOf, type Declaration } from './declarations';
import { isName, LASTING, outlineOf, pragmasLast, type Macro, type Outline } from './outline';
import { statementsOf, type Statement } from './statements';

/** A source, or a header outside the system's folders. */
export interface OwnFile extends Outline {
  /** Absolute. */
  path: string;
  isHeader: boolean;
  /** Its mentions, with the names in the macros that it uses. */
  uses: Set<string>;
  /** Those, and every other name in its code. */
  words: Set<string>;
  declarations: Declaration[];
}

/** A larger file holds data, and gains nothing from a group. */
const LARGEST_FILE = 2 ** 21;
/** With these, it matters which object a symbol is in. The last ones also run code at a place in the order of objects. */
const BINDING = /^(?:weak|weakref|alias|ifunc|section|symver)$/;
const STARTING = /^(?:constructor|destructor|init_priority)$/;

/** A header may declare what is weak elsewhere. A statement with no tokens is assembly. */
function binds({ attributes, blocks, tokens }: Statement, isHeader: boolean): boolean {
  const defines = blocks.length > 0 || !isHeader;
  return attributes.some(
    (name) => STARTING.test(name) || (defines && BINDING.test(name)) || (name === 'asm' && tokens.length === 0),
  );
}

/** The macros that a file defines or undefines. */
export function ownMacros({ directives }: Outline): string[] {
  return unique(directives.flatMap((directive) => ('sets' in directive ? directive.sets : [])));
}

/** Reads each file once, for all the sources of one language and platform. */
export class OwnFiles {
  /** The declarations of each name. */
  readonly declared = new Map<string, { file: OwnFile; declaration: Declaration }[]>();
  private readonly files = new Map<string, OwnFile>();
  private readonly finished = new Set<OwnFile>();

  constructor(
    private readonly disk: Disk,
    readonly isCxx: boolean,
    private readonly platform: readonly string[],
  ) {}

  read(path: string, isHeader: boolean): OwnFile {
    // One file can have several names.
    return remember(this.files, `${isHeader} ${this.disk.realPath(path)}`, () => {
      const fits = (this.disk.stat(path)?.size ?? Infinity) < LARGEST_FILE;
      const outline = outlineOf(fits ? decodeText(readFileSync(path)) : '', isHeader, this.platform);
      const opaque = fits ? outline.opaque : 'a size of over 2 MiB';
      return {
        ...outline,
        opaque,
        path,
        isHeader,
        uses: new Set(outline.mentions),
        words: new Set(),
        declarations: [],
      };
    });
  }

  /** Reads a file's code, with the macros that its first source gives it. Sources that give it others are kept apart. */
  finish(file: OwnFile, macros: ReadonlyMap<string, Macro>): void {
    if (this.finished.has(file)) return;
    this.finished.add(file);
    const { uses, isHeader } = file;
    for (const name of uses) for (const token of macros.get(name)?.body ?? []) if (isName(token)) uses.add(token);
    const statements = statementsOf(file.tokens, macros);
    file.declarations = declarationsOf(statements ?? [], this.isCxx);
    if (!statements) file.opaque ??= 'braces that Lana cannot match';
    if (pragmasLast(statements?.flatMap(({ pragmas }) => pragmas) ?? [], isHeader)) file.opaque ??= LASTING;
    if (statements?.some((one) => binds(one, isHeader))) file.opaque ??= 'an attribute such as weak or constructor';
    // All those of a translation unit are set up when a thread first uses one.
    if (file.declarations.some(({ perThread, startup }) => perThread && startup))
      file.opaque ??= 'a thread_local object';
    file.words = new Set([...uses, ...file.tokens.filter(isName)]);

    file.tokens = [];
    for (const declaration of file.declarations)
      if (!declaration.qualified) remember(this.declared, declaration.name, () => []).push({ file, declaration });
  }
}
