// Turns what an instrumented program has counted into the files that later builds optimize with.
import { groupBy, unique } from '../../collections';
import { COUNTING } from '../../flags/options';
import { host } from '../../host';
import { artifactOf } from '../../model/outputs';
import { TRAINING_FOLDER, type Project, type Unit } from '../../model/project';
import { join, normalize, withoutExtension } from '../../paths';
import { globalCflags } from '../../plan/flags';
import { everyCflag, offeredCflags } from '../../plan/passed-flags';
import { commonRoles } from '../../plan/planner';
import { withLibraries } from '../../plan/start';
import { requireFeature } from '../../platforms/features';
import { LanaError } from '../../problem';
import type { Session } from '../../run/session';
import type { CompileStep } from '../../steps/compile';
import { fileIn } from '../../steps/step';
import { llvmTool } from '../../toolchain/companions';
import { bytesOf, checkReplaceable, replaceCounts } from './folder';
import { countsFor, type PlacedCounts } from './training-data';

type Training = PlacedCounts & { step: CompileStep };

/** The variables that make instrumented programs write below an absolute folder, and not beside their objects. */
export function countingInto(folder: string): NodeJS.ProcessEnv {
  return { GCOV_PREFIX: folder, GCOV_PREFIX_STRIP: '0', LLVM_PROFILE_FILE: `${folder}/%m.profraw` };
}

/** Throws unless a program's builds leave the counting to Lana. */
export function checkTrainable(session: Session, program: Unit): void {
  const { toolchain } = session;
  const { scripted, title } = program.project.settings.platform;
  requireFeature(program.project.settings.platform, 'pgo');
  if (scripted) throw new LanaError(`lana pgo does not work for ${title}.`);
  for (const unit of withLibraries(program)) {
    const { project } = unit;
    const words = [
      ...globalCflags(project, 'c'),
      ...globalCflags(project, 'c++'),
      ...everyCflag(unit),
      ...offeredCflags(unit),
    ];
    const [own] = toolchain.flags(project.root, words).all(...COUNTING);
    if (own)
      throw new LanaError(
        `${unit.name} is built with ${own.words.join(' ')}. Remove that flag: lana pgo adds its own.`,
      );
  }
  for (const [project, own] of trainingsOf(session, program))
    checkReplaceable(
      project,
      own.map(({ file }) => file),
    );
}

function trainingsOf({ planner, toolchain }: Session, program: Unit): Map<Project, Training[]> {
  const tasks = [
    ...withLibraries(program).map((unit) => planner.compile(unit)),
    ...commonRoles(program).map((role) => planner.common(program.project, role)),
  ];
  const all = tasks.flatMap(({ steps, folder = '' }) =>
    steps.flatMap((step) => {
      const counts = countsFor(toolchain, step.driver, folder, step.output);
      return counts ? { ...counts, step, file: normalize(counts.file) } : [];
    }),
  );
  return groupBy(all, ({ step }) => planner.projectOf(step.project));
}

/** Clang's programs write one raw file each, and its compiles read the sum of them. */
function mergeRawProfiles({ toolchain, env }: Session, { driver }: CompileStep, folder: string): Buffer | undefined {
  const raw = host.fs.existsSync(folder) ? host.fs.readdirSync(folder).filter((name) => name.endsWith('.profraw')) : [];
  if (raw.length === 0) return undefined;
  const command = [llvmTool(toolchain, driver, 'llvm-profdata'), 'merge', '-o', 'all.profdata', ...raw.sort()];
  const { status, stderr } = host.ask(command, { cwd: folder, env, times: 10 });
  if (status !== 0) throw new LanaError(`llvm-profdata failed: ${stderr.trim()}`);
  return host.fs.readFileSync(`${folder}/all.profdata`);
}

/** Keeps what a run of `program` has counted into the absolute `folder`. Returns the absolute folders that got it. */
export function keepCounts(session: Session, program: Unit, folder: string): string[] {
  if (session.disk.isOutdated(join(program.project.root, artifactOf(program).file)))
    throw new LanaError(`Another build, such as lana watch, has replaced ${program.name} during the training.`);
  const trainings = [...trainingsOf(session, program)];
  const byClang = trainings.flatMap(([, own]) => own).find(({ family }) => family === 'Clang');
  const merged = byClang && mergeRawProfiles(session, byClang.step, folder);
  const countsOf = ({ step, file, family }: Training): [string, Buffer][] => {
    const bytes = family === 'Clang' ? merged : bytesOf(`${folder}${fileIn(step, withoutExtension(step.output))}.gcda`);
    return bytes ? [[file, bytes]] : [];
  };
  const found = trainings.map(([project, own]) => ({ project, own, counts: new Map(own.flatMap(countsOf)) }));
  if (found.every(({ counts }) => counts.size === 0))
    throw new LanaError(`${program.name} wrote no counts. It must end by returning from main, or by calling exit.`);
  for (const { project, own, counts } of found) replaceCounts(project, counts, unique(own.map(({ place }) => place)));
  return found.map(({ project: { root, settings } }) => join(root, `${TRAINING_FOLDER}/${settings.profile}`));
}
