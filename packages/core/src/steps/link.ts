import { stripVTControlCharacters } from 'node:util';
import { unique } from '../collections';
import { profileFlags } from '../config/profiles';
import { digest } from '../digest';
import { readText } from '../disk/store';
import { toLinker } from '../flags/flags';
import { artifactOf } from '../model/outputs';
import { isProgram, type Unit } from '../model/project';
import { asArgument, basename, dirname, relative } from '../paths';
import type { Problem } from '../problem';
import { parseLinkerDepfile } from '../toolchain/depfile';
import type { Driver } from '../toolchain/driver';
import { readInterface } from '../toolchain/elf';
import { readReferences } from '../toolchain/library-file';
import type { LibrarySearch } from '../toolchain/library-search';
import type { Toolchain } from '../toolchain/toolchain';
import { withoutBlanks } from './blanks';
import type { CompileStep } from './compile';
import { extraMembersMayShow, type LinkInputs } from '../features/unity/extra-members';
import { filesGuessedFrom, filesReadBy } from './flag-files';
import { adviceOnLink } from './link-advice';
import { adviceOnSymbols } from './missing-symbols';
import { PostLink } from './post-link';
import { Step, type FollowUp, type Invocation, type Setting } from './step';

/** An archive without groups, and the steps that make it. */
export interface Twin {
  /** The absolute archive that it stands in for. */
  of: string;
  compiles: Step[];
  archive: Step;
}

export interface GroupedArchives extends Pick<LinkInputs, 'picked'> {
  /** Those of the archives that hold groups. */
  twins: Twin[];
}

export interface LinkPlan {
  unit: Unit;
  driver: Driver;
  command: string[];
  /** The parts of the command that stand before the objects, and after them. `runFlags` follow those. */
  leading: string[];
  libraries: string[];
  /** For `link_common = needed`: the step that archives the common objects. The link's record lists those objects, and not the archive. */
  commonArchive?: Step;
  /** The compiles of any unit. The advice on a missing symbol looks into their objects. */
  compilesOf: (unit: Unit) => CompileStep[];
  /** Throws if it would join two C++20 modules of one name. */
  checkModules: () => void;
  depfile: string;
  /** The objects, the project's archives, and the interfaces of its shared libraries. */
  built: string[];
  /** The absolute files of those shared libraries, under all their names. */
  shared: string[];
  /** For a program: the steps that link them. */
  loaded: () => LinkStep[];
  /** The compiles behind its objects and archives, if any of them may use LTO. */
  ltoCompiles: () => CompileStep[];
  /** Which of its archives hold groups. That is known only once they are built. */
  grouped: () => GroupedArchives;
  /** The arguments that make the linker look for further files. */
  searches: string[];
  /** Those that give its run path. */
  runFlags: string[];
  flagOutputs: string[];
  /** For a shared library: where its exported interface is summed up. */
  interface?: string;
}

/** What linkers and LTO put after an output's name. The folder is the user's too, so no other file there is taken. */
const SIDE_FILE =
  /^(?:_dwo|\.(?:dSYM|res|resolution\.txt|time-trace|repro(?:\.tar)?|ld1?_args|lto_wrapper_args|(?:ltrans|wpa|lto\.|opt\.|debug\.temp|index\.|\d+\.\d+\.).*))$/;

function interfaceDigest(library: Buffer): string {
  return `${digest(readInterface(library) ?? library)}\n`;
}

/** An archive is a word of the command, or the end of one such as `-Wl,-force_load,lib.a`. `twins` are absolute. */
function withTwins(step: Step, word: string, twins: ReadonlyMap<string, string>): string {
  const swap = (path: string): string => {
    const twin = twins.get(step.at(path));
    return twin ? asArgument(relative(step.project.root, twin)) : path;
  };
  return word.startsWith('-Wl,') ? word.split(',').map(swap).join(',') : swap(word);
}

/** Links a program or a shared library. */
export class LinkStep extends Step {
  readonly kind = 'link';
  readonly verb = 'Linking';
  override readonly signatureChange = 'the common sources are not the same';
  private readonly postLink: PostLink;

  constructor(readonly plan: LinkPlan) {
    const { unit, command, depfile, built, flagOutputs } = plan;
    const { project, inputs, verbose } = unit;
    const { path: subject, file: output } = artifactOf(unit);
    super({ project, subject, command, output, depfile, built, inputs, flagOutputs, verbose });
    this.postLink = new PostLink(unit, output);
  }

  tool(toolchain: Toolchain): string {
    const { driver, searches } = this.plan;
    // A prebuilt object for LTO makes the link run the compiler, with or without the flag.
    const lto = searches.length > 0 && toolchain.librarySearch(driver, searches).findsLto ? ['-flto'] : [];
    const archiver = this.plan.commonArchive?.tool(toolchain) ?? '';
    const programs = toolchain.linker(driver, lto).identity + archiver + this.postLink.tools(toolchain);
    return programs + toolchain.linkVariables(this.project);
  }

  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { driver, checkModules } = this.plan;
    checkModules();
    const twins = new Map(
      (setting.detoured ? this.twins(toolchain) : []).map(({ of, archive }) => [of, archive.at(archive.output)]),
    );
    const words = withoutBlanks(this, this.commandIn(setting), setting, toolchain);
    const args = twins.size > 0 ? words.map((word) => withTwins(this, word, twins)) : words;
    const program = args.splice(0, driver.program.length);
    if (setting.color) args.push('-fdiagnostics-color=always');
    // Ninja and Make cannot read every linker's depfile, and a linker writes only one.
    if (setting.exported || this.usersDepfile() || !toolchain.linker(driver).reports) return { program, args };
    return { program, args: [...args, ...toLinker(`--dependency-file=${setting.depfile}`)], reports: true };
  }

  override imports(): Step[] {
    return this.plan.commonArchive ? [this.plan.commonArchive] : [];
  }

  override get signature(): string {
    return this.plan.commonArchive ? digest(this.plan.commonArchive.command.join('\0')) : '';
  }

  override detour(toolchain: Toolchain, failed: boolean): Step[][] {
    const twins = this.twins(toolchain);
    // Not every linker says which archive a fault comes from.
    const needed = twins.length > 0 && (failed || this.mustAvoidGroups(toolchain));
    return needed ? [twins.flatMap(({ compiles }) => compiles), twins.map(({ archive }) => archive)] : [];
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    const named = filesReadBy(this.plan.driver.parsed).map((path) => toolchain.disk.resolve(this.project.root, path));
    const embedded = this.plan.ltoCompiles().flatMap((step) => step.leftToLink(toolchain));
    return [...named, ...embedded, ...this.postLink.scripts(toolchain)];
  }

  override provided(): string[] {
    return [...super.provided(), ...this.plan.shared, ...this.imports().map((one) => one.at(one.output))];
  }

  override search(toolchain: Toolchain): LibrarySearch {
    const loaded = this.plan.loaded().map((step) => {
      const { driver, searches } = step.plan;
      const { libraries } = toolchain.linker(this.plan.driver);
      const implicit = toolchain.linker(driver).libraries.filter((name) => !libraries.includes(name));
      if (searches.length + implicit.length === 0) return toolchain.librarySearch(driver, searches);
      // GNU ld reads `$ORIGIN` in this link's run path as the folder of the library whose needs it follows.
      return toolchain.librarySearch(driver, [...searches, ...this.plan.runFlags], [], {
        origin: step.at(dirname(step.output)),
        implicit,
      });
    });
    return toolchain.withLoaded(toolchain.librarySearch(this.plan.driver, this.plan.searches), unique(loaded));
  }

  /** The built-in profiles add the sanitizers' libraries. */
  override searchesUnderProfiles(toolchain: Toolchain): LibrarySearch[] {
    return profileFlags().map((flags) => toolchain.librarySearch(this.plan.driver, [], flags));
  }

  /** Where the linker does not report, all that it could have read counts. */
  override observe(toolchain: Toolchain, depfile: string | undefined): string[] {
    const { disk } = toolchain;
    const search = this.search(toolchain);
    const usersDepfile = this.usersDepfile();
    const report = usersDepfile ? readText(this.at(usersDepfile)) : depfile;
    if (report === undefined) return search.found();
    const reads = parseLinkerDepfile(report).flatMap((spellings) => {
      const file = spellings.map((one) => disk.resolve(this.project.root, one)).find((path) => disk.isFile(path));
      // It is a temporary file, or lld or mold has shortened a path across a symlink.
      return file ?? search.found().filter((path) => basename(path) === basename(spellings[0] ?? ''));
    });
    // The project's shared libraries count by their interfaces, under whichever name the linker found them.
    const signatureOf = (path: string): string | undefined => disk.stat(path)?.signature;
    const twins = this.twins(toolchain).map(({ archive }) => archive.at(archive.output));
    const planned = new Set([...this.provided(), ...twins].map(signatureOf));
    return unique(reads).filter((path) => !planned.has(signatureOf(path)));
  }

  override unreported(toolchain: Toolchain, reports: boolean): string[] {
    const provided = new Set(this.provided());
    return [
      ...super.unreported(toolchain, reports),
      ...this.search(toolchain)
        .found()
        .filter((path) => !provided.has(path)),
    ];
  }

  /** A map holds the output's path, and with the other flags the linker names files after it. */
  override writesInPlace(): boolean {
    return this.flagOutputs.length > 0 || this.plan.driver.parsed.has('side-files');
  }

  override isNamedAfterOutput(name: string): boolean {
    const own = basename(this.output);
    return name.startsWith(own) && SIDE_FILE.test(name.slice(own.length));
  }

  override mayWrite(): string[] {
    return filesGuessedFrom(this.plan.driver.parsed).map((path) => this.at(path));
  }

  override followUp(): FollowUp {
    const { unit, interface: path } = this.plan;
    const summary = path === undefined ? undefined : { path, of: interfaceDigest };
    return { symlinks: artifactOf(unit).links, ...this.postLink.followUp(), summary };
  }

  override advise(output: string, toolchain: Toolchain): Problem[] {
    const { unit, compilesOf } = this.plan;
    const said = stripVTControlCharacters(output);
    return [...adviceOnLink(unit, said), ...adviceOnSymbols(toolchain, unit, said, compilesOf)];
  }

  /** `--wrap` redirects only the calls between objects, and a linker script may pick objects by name. */
  private tellsObjectsApart(toolchain: Toolchain): boolean {
    const names = (path: string): boolean => readReferences(toolchain.disk, path).namesObjects === true;
    return toolchain.flags(this.project.root, this.command).has('wrap') || this.search(toolchain).found().some(names);
  }

  /** The twins that would make a difference to it. */
  private twins(toolchain: Toolchain): Twin[] {
    const { twins, picked } = this.plan.grouped();
    return twins.filter(({ of }) => picked.some(({ file }) => file === of) || this.tellsObjectsApart(toolchain));
  }

  /** A library may leave symbols open, and exports what it takes in. So only a program's link can show that all is well. */
  private mustAvoidGroups(toolchain: Toolchain): boolean {
    if (!isProgram(this.plan.unit) || this.tellsObjectsApart(toolchain) || this.imports().length > 0) return true;
    const { picked } = this.plan.grouped();
    const found = this.search(toolchain).found();
    const runtime = toolchain.linker(this.plan.driver).libraries.map((name) => `lib${name}.a`);
    const files = unique([...this.provided(), ...found]).filter((path) => toolchain.disk.isFile(path));
    return extraMembersMayShow(toolchain.disk, {
      picked,
      others: files.filter((path) => !picked.some(({ file }) => file === path)),
      prebuilt: found.filter((path) => path.endsWith('.a') && !runtime.includes(basename(path))),
    });
  }

  private usersDepfile(): string | undefined {
    return this.plan.driver.parsed.all('depfile').findLast(({ reader }) => reader === 'linker')?.value;
  }
}
