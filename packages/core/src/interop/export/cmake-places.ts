// Where a project's files lie in a CMake build.

import { host } from '../../host';
import { substitute } from '../../host/processes';
import { artifactOf, productsOf } from '../../model/outputs';
import { hasOutput, type Project, type Unit } from '../../model/project';
import { dirname, fromNative, isAbsolute, isInside, join, portable, relative } from '../../paths';
import { mirrored } from '../../plan/layout';
import type { Problem } from '../../problem';
import { literally } from '../../text/patterns';
import { scriptForm } from './cmake-scripts';
import { BUILD_FOLDER, OUTPUT_FOLDER, SOURCE_FOLDER } from './cmake-text';

/** The ways to say that a path starts in the command's own folder. */
const HERE = String.raw`\./|(?:\$PWD|\$\{PWD\}|\$\(pwd\))/|"(?:\$PWD|\$\{PWD\}|\$\(pwd\))"/`;

/** A warning for each `{out}` at the end of a longer path, which `inCommand` cannot tell from another file. */
export function strayOutputs({ postLink, at }: Unit): Problem[] {
  const paths = postLink.flatMap((command) => command.match(/[^\s;&|<>=]*\/\{out\}/g) ?? []);
  return paths
    .filter((path) => !new RegExp(`(?<![\\w./-])(?:${HERE})\\{out\\}$`).test(path))
    .map((path) => ({
      at,
      warning: true,
      message: `In the export, ${path} is not CMake's file. Write $PWD/{out} for that.`,
    }));
}

/**
 * What is linked goes into CMake's build folder. CMake goes by time stamps, so in Lana's `bin_dir` it would
 * take a program from Lana, or from another build type, to be up to date.
 */
export class ExportPlaces {
  /** Absolute. */
  private readonly products: string[];
  /** Absolute, the longest first. `hasKin` is set where a command may write files that are named after it. */
  private readonly named: { path: string; hasKin: boolean }[];

  /** `all` are the exported project and those that it uses. */
  constructor(
    private readonly root: string,
    private readonly all: Project[],
  ) {
    const units = all.flatMap((project) => project.units.filter(hasOutput));
    const filesOf = (unit: Unit): string[] =>
      [artifactOf(unit).file, ...productsOf(unit)].map((path) => join(unit.project.root, path));
    const linksOf = (unit: Unit): string[] => artifactOf(unit).links.map((path) => join(unit.project.root, path));
    this.products = units.flatMap(filesOf);
    this.named = units
      .flatMap((unit) =>
        [...filesOf(unit), ...linksOf(unit)].map((path) => ({ path, hasKin: unit.postLink.length > 0 })),
      )
      .sort((a, b) => b.path.length - a.path.length);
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
    const names = this.named.map(
      ({ path, hasKin }) => literally(host.shell.path(relative(cwd, path))) + (hasKin ? '(?:[._-][\\w.-]*)?' : ''),
    );
    if (names.length === 0) return line;
    const found: string[] = [];
    // In "$PWD/{out}", the quotes were closed and opened again around the name.
    const marked = substitute(
      line,
      new RegExp(`(?<![\\w./\\\\-])(?:(?:${HERE})(["']?))?(?:${names.join('|')})(?!\\.?[\\w-])\\1`, 'g'),
      (name) => `@lana${found.push(name.replace(new RegExp(`^(?:${HERE})(["']?)(.*)\\1$`), '$2')) - 1}@`,
    );
    return marked.replace(/@lana(\d+)@/g, (_, index: string) => {
      const below = this.ofOutput(join(cwd, fromNative(found[Number(index)] ?? ''))).slice(OUTPUT_FOLDER.length);
      return scriptForm().output(below);
    });
  }
}
