// What groups mean for a link. Their other members' objects are empty, and an archive that holds one may need its twin.
import { unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import type { Unit } from '../../model/project';
import { asArgument, basename, relative } from '../../paths';
import { archiveOf } from '../../plan/layout';
import type { Setting } from '../../steps/kind';
import type { LinkStep } from '../../steps/link';
import { commandWriting, fileIn, providedTo, type Step } from '../../steps/step';
import type { Workbench } from '../../steps/workbench';
import { readReferences } from '../../toolchain/library-file';
import type { LibrarySearch } from '../../toolchain/library-search';
import { areQuiet } from './archives';
import { extraMembersMayShow } from './extra-members';

/** An archive without groups, and the steps that make it. */
export interface Twin {
  /** The absolute archive that it stands in for. */
  of: string;
  compiles: Step[];
  archive: Step;
}

/** A step's command for one run, less the objects whose code is in a group's. An exported build has no groups. */
export function withoutBlanks(step: Step, { output, exported }: Setting, disk: Disk): string[] {
  const words = commandWriting(step, output);
  if (exported || !step.project.settings.unity) return words;
  const blanks = new Set(step.built.filter((path) => disk.stat(fileIn(step, path))?.size === 0).map(asArgument));
  return words.filter((word) => !blanks.has(word));
}

function archiveFile(library: Unit): string {
  return fileIn(library, archiveOf(library));
}

/** `--wrap` redirects only the calls between objects, and a linker script may pick objects by name. */
function tellsObjectsApart(step: LinkStep, bench: Workbench): boolean {
  const names = (path: string): boolean => readReferences(bench.disk, path).namesObjects === true;
  return (
    bench.toolchain.flags(step.project.root, step.command).has('wrap') ||
    (bench.search(step) as LibrarySearch).found().some(names)
  );
}

/** The twins that would make a difference to a link. They are known only once its archives are built. */
export function twinsOf(step: LinkStep, bench: Workbench): Twin[] {
  if (!step.mayHoldGroups) return [];
  const { archives, picked } = bench.planner.librariesOf(step);
  return archives.flatMap((library) => {
    const task = library.kind === 'headers' ? undefined : bench.planner.twin(library);
    const [archive] = task?.steps ?? [];
    if (!task || !archive || !(picked.includes(library) || tellsObjectsApart(step, bench))) return [];
    return { of: archiveFile(library), compiles: task.needs().flatMap(({ steps }) => steps), archive };
  });
}

/** A library may leave symbols open, and exports what it takes in. So only a program's link can show that all is well. */
function mustAvoidGroups(step: LinkStep, bench: Workbench): boolean {
  if (!step.isProgram || step.imports || tellsObjectsApart(step, bench)) return true;
  const { toolchain, disk, planner } = bench;
  const picked = planner.librariesOf(step).picked.map((library) => ({
    file: archiveFile(library),
    isQuiet: () => areQuiet(toolchain, planner.compile(library).steps),
  }));
  const found = (bench.search(step) as LibrarySearch).found();
  const runtime = toolchain.linker(step.driver).libraries.map((name) => `lib${name}.a`);
  const files = unique([...providedTo(step), ...found]).filter((path) => disk.isFile(path));
  return extraMembersMayShow(disk, {
    picked,
    others: files.filter((path) => !picked.some(({ file }) => file === path)),
    prebuilt: found.filter((path) => path.endsWith('.a') && !runtime.includes(basename(path))),
  });
}

/** The steps that make a link's twins, in stages, if it needs them. */
export function twinSteps(step: LinkStep, failed: boolean, bench: Workbench): Step[][] {
  const twins = twinsOf(step, bench);
  // Not every linker says which archive a fault comes from.
  const needed = twins.length > 0 && (failed || mustAvoidGroups(step, bench));
  return needed ? [twins.flatMap(({ compiles }) => compiles), twins.map(({ archive }) => archive)] : [];
}

/** An archive is a word of the command, or the end of one such as `-Wl,-force_load,lib.a`. */
export function withTwins(step: LinkStep, words: string[], bench: Workbench): string[] {
  const twins = new Map(twinsOf(step, bench).map(({ of, archive }) => [of, fileIn(archive, archive.output)]));
  const swap = (path: string): string => {
    const twin = twins.get(fileIn(step, path));
    return twin ? asArgument(relative(step.project.root, twin)) : path;
  };
  return words.map((word) => (word.startsWith('-Wl,') ? word.split(',').map(swap).join(',') : swap(word)));
}
