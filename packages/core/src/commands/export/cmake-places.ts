// Where a project's files lie in a CMake build.

import { artifactOf, productsOf } from '../../model/outputs';
import { hasOutput, type Project, type Unit } from '../../model/project';
import { dirname, isAbsolute, isInside, join, portable, relative } from '../../paths';
import { mirrored } from '../../plan/layout';
import { literally } from '../../text/patterns';
import { shellQuote, substitute } from '../../text/shell';
import { BUILD_FOLDER, OUTPUT_FOLDER, SOURCE_FOLDER } from './cmake-text';

/** The files named after a unit's that its build is taken to write. Others, such as `bin/app.conf`, are the user's. */
function writtenBeside(unit: Unit): string[] {
  const { path, file, links } = artifactOf(unit);
  const suffix = new RegExp(`(?<=\\{out\\}|${literally(path)}|${literally(file)})\\.[\\w.-]+`, 'g');
  const suffixes = unit.postLink.flatMap((command) => command.match(suffix) ?? []);
  return [...links, ...suffixes.flatMap((one) => [path + one, file + one])];
}

/**
 * What is linked goes into CMake's build folder. CMake goes by time stamps, so in Lana's `bin_dir` it would
 * take a program from Lana, or from another build type, to be up to date.
 */
export class Places {
  /** Absolute. */
  private readonly products: string[];
  /** Absolute: the products and the files that are written beside them, the longest first. */
  private readonly moved: string[];

  /** `all` are the exported project and those that it uses. */
  constructor(
    private readonly root: string,
    private readonly all: Project[],
  ) {
    const units = all.flatMap((project) => project.units.filter(hasOutput));
    const absolute = (filesOf: (unit: Unit) => string[]): string[] =>
      units.flatMap((unit) => filesOf(unit).map((path) => join(unit.project.root, path)));
    this.products = absolute((unit) => [artifactOf(unit).file, ...productsOf(unit)]);
    this.moved = [...this.products, ...absolute(writtenBeside)].sort((a, b) => b.length - a.length);
  }

  /** The place of an absolute file or folder that is not linked. */
  of(path: string): string {
    if (this.all.some(({ root, configuredDir }) => configuredDir && isInside(join(root, configuredDir), path)))
      return mirrored(BUILD_FOLDER, relative(this.root, path));
    const named = portable(this.root, path);
    return path === this.root ? SOURCE_FOLDER : isAbsolute(named) ? named : `${SOURCE_FOLDER}/${named}`;
  }

  ofOutput(path: string): string {
    return mirrored(OUTPUT_FOLDER, relative(this.root, path));
  }

  ofAny(path: string): string {
    return this.products.some((one) => one === path || dirname(one) === path) ? this.ofOutput(path) : this.of(path);
  }

  /** A shell command for the folder `cwd`, with the units' files that it names taken from below `$LANA_OUT`. */
  inCommand(line: string, cwd: string): string {
    const names = this.moved.map((path) => literally(relative(cwd, path)));
    if (names.length === 0) return line;
    const found: string[] = [];
    const marked = substitute(
      line,
      new RegExp(`(?<![\\w./-])(?:\\./)?(?:${names.join('|')})(?!\\.?[\\w-])`, 'g'),
      (name) => `@lana${found.push(name) - 1}@`,
    );
    return marked.replace(/@lana(\d+)@/g, (_, index: string) => {
      const below = this.ofOutput(join(cwd, found[Number(index)] ?? '')).slice(OUTPUT_FOLDER.length);
      return `"$LANA_OUT"${shellQuote(below)}`;
    });
  }
}
