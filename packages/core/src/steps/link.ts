// Links a program or a shared library.
import { stripVTControlCharacters } from 'node:util';
import { unique } from '../collections';
import { profileFlags } from '../config/profiles';
import { readText } from '../disk/store';
import { twinsOf, twinSteps, withoutBlanks, withTwins } from '../features/unity/twins';
import { basename, isInside } from '../paths';
import type { Problem } from '../problem';
import { dialectOf } from '../toolchain/dialects';
import type { Driver } from '../toolchain/driver';
import { readDefaultLibraries } from '../toolchain/formats/pe';
import type { LibrarySearch } from '../toolchain/library-search';
import { embeddedBy } from './compile';
import { exportList } from './export-list';
import type { Invocation, StepKind } from './kind';
import { adviceOnLink } from './link-advice';
import { adviceOnSymbols } from './missing-symbols';
import { postLinkIdentity, postLinkScripts } from './post-link';
import { guessedFromFlags, namedByFlags, type SourceStep } from './source-step';
import { fileIn, filesIn, providedTo } from './step';
import type { Workbench } from './workbench';

export interface LinkStep extends SourceStep {
  isProgram: boolean;
  /** The parts of the command that stand before the objects, and after them. `runFlags` follow those. */
  leading: string[];
  libraries: string[];
  /** The arguments that make the linker look for further files, and those that give the run path. */
  searches: string[];
  runFlags: string[];
  /** For a program: how its shared libraries are linked. `origin` is the absolute folder of each. */
  loaded: { driver: Driver; searches: string[]; origin: string }[];
  /** The sources for LTO behind its objects and archives. The link runs their assembler, and so reads their `.incbin`. */
  lto: { driver: Driver; sources: string[] }[];
  /** Whether an archive of the project's may hold groups, and whether the code may have C++20 modules. */
  mayHoldGroups: boolean;
  mayHoldModules: boolean;
}

/** What linkers and LTO put after an output's name. The folder is the user's too, so no other file there is taken. */
const SIDE_FILE =
  /^(?:_dwo|\.(?:dSYM|res|resolution\.txt|time-trace|repro(?:\.tar)?|ld1?_args|lto_wrapper_args|(?:ltrans|wpa|lto\.|opt\.|debug\.temp|index\.|\d+\.\d+\.).*))$/;

function usersDepfile({ driver }: LinkStep): string | undefined {
  return driver.parsed.all('depfile').findLast(({ reader }) => reader === 'linker')?.value;
}

function isReportTaken({ driver }: LinkStep): boolean {
  return driver.parsed.options.some(({ name }) => name === '-dependency_info');
}

/** The libraries that the project's own objects ask Microsoft's linker for, as `#pragma comment(lib)` makes them. */
function askedFor(step: LinkStep, { disk, toolchain }: Workbench): string[] {
  if (!step.project.settings.platform.linking.importLibrary) return [];
  const names = filesIn(step, step.built).flatMap(
    (file) => disk.derive(file, 'default libraries', readDefaultLibraries, 'version') ?? [],
  );
  return toolchain.librarySearch(step.driver, [...step.searches, ...unique(names).map((name) => `-l${name}`)]).found();
}

function found(step: LinkStep, bench: Workbench): string[] {
  return (bench.search(step) as LibrarySearch).found();
}

export const LINK = {
  name: 'link',
  verb: 'Linking',

  tool(step, bench): string {
    const { driver, searches, imports = [] } = step;
    const { toolchain } = bench;
    // A prebuilt object for LTO makes the link run the compiler, with or without the flag.
    const lto = searches.length > 0 && toolchain.librarySearch(driver, searches).findsLto ? ['-flto'] : [];
    const others = imports.map((archive) => bench.tool(archive)).join('') + postLinkIdentity(step, bench);
    return toolchain.linker(driver, lto).identity + others + toolchain.linkVariables(step.project);
  },

  invoke(step, setting, bench): Invocation {
    const { driver, project } = step;
    if (step.mayHoldModules) bench.planner.checkModules(step);
    const words = withoutBlanks(step, setting, bench.disk);
    // Ninja and Make cannot read every linker's depfile, and a linker writes only one.
    const linker = bench.toolchain.linker(driver);
    const reports = !setting.exported && !usersDepfile(step) && !isReportTaken(step) && linker.reports;
    const command = setting.detoured ? withTwins(step, words, bench) : words;
    const depfile = reports ? setting.depfile : undefined;
    return {
      ...dialectOf(project).runLink({
        driver,
        command,
        depfile,
        linker,
        exportList: step.stubFile,
        color: setting.color,
      }),
      reports,
    };
  },

  stubText: exportList,
  detour: twinSteps,

  optionalInputs(step, bench): string[] {
    const embedded = step.lto.map(({ driver, sources }) =>
      embeddedBy(bench.toolchain.includeSearch(driver), filesIn(driver, sources)),
    );
    const places = embedded.flatMap((one) => [...one.found, ...one.missing]);
    return [...namedByFlags(step, bench), ...places, ...postLinkScripts(step, bench)];
  },

  mayWrite: guessedFromFlags,

  search(step, { toolchain }): LibrarySearch {
    const loaded = step.loaded.map(({ driver, searches, origin }) => {
      const { libraries } = toolchain.linker(step.driver);
      const implicit = toolchain.linker(driver).libraries.filter((name) => !libraries.includes(name));
      if (searches.length + implicit.length === 0) return toolchain.librarySearch(driver, searches);
      // GNU ld reads `$ORIGIN` in this link's run path as the folder of the library whose needs it follows.
      return toolchain.librarySearch(driver, [...searches, ...step.runFlags], [], { origin, implicit });
    });
    return toolchain.withLoaded(toolchain.librarySearch(step.driver, step.searches), unique(loaded));
  },

  // The built-in profiles add the sanitizers' libraries.
  searchesUnderProfiles: ({ driver }, { toolchain }) =>
    profileFlags().map((flags) => toolchain.librarySearch(driver, [], flags)),

  unreported(step, _reports, bench): string[] {
    const provided = new Set(providedTo(step));
    return found(step, bench).filter((path) => !provided.has(path));
  },

  // Where the linker does not report, all that it could have read counts.
  reads(step, depfile, bench): string[] {
    const { disk } = bench;
    const theirs = usersDepfile(step);
    const report = theirs ? readText(fileIn(step, theirs)) : depfile;
    const { fixed, isApples } = bench.toolchain.linker(step.driver);
    const isFixed = (path: string): boolean => fixed.some((folder) => isInside(folder, path));
    const reported = dialectOf(step.project)
      .linkReads(report ?? '')
      // lld for macOS lists the objects that its own LTO has written.
      .filter(([name = '']) => !/\.link\/lto\/[^/]+\.lto\.o$/.test(name))
      .flatMap((spellings) => {
        const file = spellings.map((one) => disk.resolve(step.project.root, one)).find((path) => disk.isFile(path));
        // It is a temporary file, or lld or mold has shortened a path across a symlink.
        return file ?? found(step, bench).filter((path) => basename(path) === basename(spellings[0] ?? ''));
      });
    // Apple's linker runs once for each architecture, and each report replaces the last.
    const possible = report === undefined || isApples ? found(step, bench) : [];
    const reads = [...possible, ...[...reported, ...askedFor(step, bench)].filter((path) => !isFixed(path))];
    // The project's shared libraries count by their interfaces, under whichever name the linker found them.
    const signatureOf = (path: string): string | undefined => disk.stat(path)?.signature;
    const twins = twinsOf(step, bench).map(({ archive }) => fileIn(archive, archive.output));
    const planned = new Set([...providedTo(step), ...twins].map(signatureOf));
    return unique(reads).filter((path) => !planned.has(signatureOf(path)));
  },

  isNamedAfterOutput({ output }, name): boolean {
    return name.startsWith(basename(output)) && SIDE_FILE.test(name.slice(basename(output).length));
  },

  // Microsoft's linker says, in the user's language, that it writes an import library and an .exp file.
  review: ({ project }, exit) =>
    project.settings.platform.linking.importLibrary
      ? { ...exit, output: exit.output.replace(/^ +.*\.lib\b.*\.exp\b.*\r?\n/gm, '') }
      : exit,

  advise(step, output, bench): Problem[] {
    const [unit, said] = [bench.planner.unitOf(step), stripVTControlCharacters(output)];
    return [...adviceOnLink(unit, said), ...adviceOnSymbols(bench, unit, said)];
  },
} satisfies StepKind<LinkStep>;
