// CMake's syntax, and the places that paths have in a CMake build.
import { artifactOf, productsOf } from '../../model/outputs';
import { hasOutput, type Project } from '../../model/project';
import { dirname, isInside, join, relative } from '../../paths';
import { mirrored } from '../../plan/layout';
import { shellQuote, substitute } from '../../text/shell';

/** No path or flag holds a NUL, so these survive any escaping. `quoted` turns them into CMake's variables. */
const VARIABLES = { '\0S': '${CMAKE_CURRENT_SOURCE_DIR}', '\0B': '${CMAKE_CURRENT_BINARY_DIR}', '\0O': '${LANA_OUT}' };

export const BUILD_FOLDER = '\0B';
/** The top of what is linked. Each configuration has its own. */
export const OUTPUT_FOLDER = '\0O';

/** One argument, in which the user's text is no variable, no list and no generator expression. */
export function quoted(text: string): string {
  if (/^[\w./+=:,-]+$/.test(text)) return text;
  const escaped = text.replace(/[\\"$;]/g, '\\$&').replaceAll('\\$<', '$$<1:$$><');
  return `"${Object.entries(VARIABLES).reduce((all, [mark, variable]) => all.replaceAll(mark, () => variable), escaped)}"`;
}

/** An argument that CMake takes as it stands, with its line ends. */
export function verbatim(text: string): string {
  let equals = '=';
  while (`${text}]`.includes(`]${equals}]`)) equals += '=';
  return `[${equals}[\n${text}]${equals}]`;
}

/** Flags as one argument. CMake would drop the repeats among single ones, and so split those of two words. */
export function asOneOption(words: string[]): string {
  const quote = (word: string): string => (/^[\w./+=:,-]+$/.test(word) ? word : `"${word.replace(/["\\]/g, '\\$&')}"`);
  return quoted(`SHELL:${words.map(quote).join(' ')}`);
}

/** Nothing if there are no `items`. The arguments are escaped already. */
export function call(name: string, head: string[], items: string[]): string[] {
  if (items.length === 0) return [];
  const line = `${name}(${[...head, ...items].join(' ')})`;
  return [line.length <= 100 ? line : `${name}(${head.join(' ')}${items.map((item) => `\n  ${item}`).join('')})`];
}

/**
 * What is linked goes into CMake's build folder. In Lana's `bin_dir`, each build folder would take another's programs
 * for its own, since it goes by time stamps.
 */
export class Places {
  /** Absolute. */
  private readonly products: string[];

  /** `all` are the exported project and those that it uses. */
  constructor(
    private readonly root: string,
    private readonly all: Project[],
  ) {
    this.products = all
      .flatMap(({ units }) => units.filter(hasOutput))
      .flatMap((unit) => [artifactOf(unit).file, ...productsOf(unit)].map((path) => join(unit.project.root, path)))
      .sort((a, b) => b.length - a.length);
  }

  /** The place of an absolute file or folder that is not linked. */
  of(path: string): string {
    if (this.all.some(({ root, configuredDir }) => configuredDir && isInside(join(root, configuredDir), path)))
      return mirrored(BUILD_FOLDER, relative(this.root, path));
    const isNear = isInside(this.root.slice(0, this.root.indexOf('/', 1)), path) || isInside(this.root, path);
    return path === this.root ? '\0S' : isNear ? `\0S/${relative(this.root, path)}` : path;
  }

  ofOutput(path: string): string {
    return mirrored(OUTPUT_FOLDER, relative(this.root, path));
  }

  ofAny(path: string): string {
    return this.products.some((one) => one === path || dirname(one) === path) ? this.ofOutput(path) : this.of(path);
  }

  /** A shell command for the folder `cwd`, with the units' files that it names taken from below `$1`. */
  inCommand(line: string, cwd: string): string {
    const names = this.products.map((path) => relative(cwd, path).replace(/[^\w/]/g, '\\$&'));
    if (names.length === 0) return line;
    const found: string[] = [];
    const marked = substitute(
      line,
      new RegExp(`(?<![\\w./-])(?:\\./)?(?:${names.join('|')})(?![\\w-])`, 'g'),
      (name) => `@lana${found.push(name) - 1}@`,
    );
    return marked.replace(/@lana(\d+)@/g, (_, index: string) => {
      const below = this.ofOutput(join(cwd, found[Number(index)] ?? '')).slice(OUTPUT_FOLDER.length);
      return `"$1"${shellQuote(below)}`;
    });
  }
}
