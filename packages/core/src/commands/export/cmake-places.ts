// Where a project's files lie in a CMake build.

import { existsSync } from 'node:fs';
import { artifactOf, productsOf } from '../../model/outputs';
import { hasOutput, type Project, type Unit } from '../../model/project';
import { dirname, isAbsolute, isInside, join, portable, relative } from '../../paths';
import { mirrored } from '../../plan/layout';
import { literally } from '../../text/patterns';
import { shellQuote, substitute } from '../../text/shell';
import { BUILD_FOLDER, OUTPUT_FOLDER, SOURCE_FOLDER } from './cmake-text';

/**
 * What is linked goes into CMake's build folder. CMake goes by time stamps, so in Lana's `bin_dir` it would
 * take a program from Lana, or from another build type, to be up to date.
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
    const named = portable(this.root, path);
    return path === this.root ? SOURCE_FOLDER : isAbsolute(named) ? named : `${SOURCE_FOLDER}/${named}`;
  }

  ofOutput(path: string): string {
    return mirrored(OUTPUT_FOLDER, relative(this.root, path));
  }

  ofAny(path: string): string {
    return this.products.some((one) => one === path || dirname(one) === path) ? this.ofOutput(path) : this.of(path);
  }

  /** Of the absolute files that are named after a unit's, as `bin/app.conf` is: whether the build does not write it. */
  private isUsers(path: string): boolean {
    const isWritten = (unit: Unit): boolean => {
      const { path: output, file, links } = artifactOf(unit);
      const suffixes = unit.postLink.flatMap((command) => command.match(/(?<=\{out\})\.[\w.-]+/g) ?? []);
      const made = [...links, ...suffixes.flatMap((suffix) => [output + suffix, file + suffix])];
      return made.some((one) => join(unit.project.root, one) === path);
    };
    return (
      !this.products.includes(path) &&
      existsSync(path) &&
      !this.all.some(({ units }) => units.filter(hasOutput).some(isWritten))
    );
  }

  /** A shell command for the folder `cwd`, with the units' files that it names taken from below `$LANA_OUT`. */
  inCommand(line: string, cwd: string): string {
    const names = this.products.map((path) => literally(relative(cwd, path)));
    if (names.length === 0) return line;
    const found: string[] = [];
    const marked = substitute(
      line,
      new RegExp(`(?<![\\w./-])(?:\\./)?(?:${names.join('|')})(?:\\.[\\w.-]+)?(?![\\w-])`, 'g'),
      (name) => (this.isUsers(join(cwd, name)) ? undefined : `@lana${found.push(name) - 1}@`),
    );
    return marked.replace(/@lana(\d+)@/g, (_, index: string) => {
      const below = this.ofOutput(join(cwd, found[Number(index)] ?? '')).slice(OUTPUT_FOLDER.length);
      return `"$LANA_OUT"${shellQuote(below)}`;
    });
  }
}
