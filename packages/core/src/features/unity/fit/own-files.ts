import { remember, unique } from '../../../collections';
import type { Disk } from '../../../disk/disk';
import { host } from '../../../host';
import { decodeText } from '../../../text/decode';
import type { CodeDeclaration } from './declarations';
import type { Definitions } from './expansion';
import { outlineOf, type Outline } from './outline';
import { readingOf, type Reading } from './reading';

/** A source, or a header outside the system's folders. */
export interface OwnFile extends Outline {
  /** The absolute path. */
  path: string;
  isHeader: boolean;
  /** The file's readings, by the definitions of the macros that it uses. */
  readings: Map<string, Reading>;
  /** The file's names, and those that its macros have made. */
  lookedUp: Set<string>;
}

/** A larger file holds data, and gains nothing from a group. */
const LARGEST_FILE = 2 ** 21;

/** The macros that a file defines or undefines. */
export function ownMacros({ directives }: Outline): string[] {
  return unique(directives.flatMap((directive) => ('sets' in directive ? directive.sets : [])));
}

/** Reads each file once, for all the sources of one language and platform. */
export class OwnFiles {
  /** The declarations of each name. */
  readonly declared = new Map<string, Map<Reading, CodeDeclaration[]>>();
  private readonly files = new Map<string, OwnFile>();

  constructor(
    private readonly disk: Disk,
    private readonly isCxx: boolean,
    private readonly platform: readonly string[],
  ) {}

  outline(path: string, isHeader: boolean): OwnFile {
    // One file can have several names.
    return remember(this.files, `${isHeader} ${this.disk.realPath(path)}`, () => {
      const fits = (this.disk.stat(path)?.size ?? Infinity) < LARGEST_FILE;
      const outline = outlineOf(fits ? decodeText(host.fs.readFileSync(path)) : '', this.platform);
      return {
        ...outline,
        opaque: fits ? outline.opaque : 'a size of over 2 MiB',
        path,
        isHeader,
        readings: new Map(),
        lookedUp: new Set(outline.names),
      };
    });
  }

  /** `describe` tells what some names are defined as. A header is read again only for a source that differs in that. */
  read(file: OwnFile, definitions: Definitions, describe: (names: Set<string>) => string): Reading {
    const known = file.isHeader ? file.readings.get(describe(file.lookedUp)) : undefined;
    if (known) return known;
    const reading = readingOf(file, definitions, file.isHeader, this.isCxx);
    for (const declaration of reading.declarations.filter(({ qualified }) => !qualified)) {
      const byReading = remember(this.declared, declaration.name, () => new Map());
      remember(byReading, reading, () => []).push(declaration);
    }
    for (const word of reading.words.keys()) file.lookedUp.add(word);
    if (file.isHeader) file.readings.set(describe(file.lookedUp), reading);
    return reading;
  }
}
