// Turns what an instrumented program has counted into the files that later builds optimize with.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { groupBy, postOrder } from '../collections';
import { digest } from '../digest';
import { readText, writeFile } from '../disk/store';
import { isProgram, TRAINING_FOLDER, TRAINING_LIST, type Project, type Unit } from '../model/project';
import { join, normalize, withoutExtension } from '../paths';
import { globalCflags } from '../plan/flags';
import { everyCflag, offeredCflags } from '../plan/passed-flags';
import { commonRoles } from '../plan/planner';
import { countsFor } from '../plan/training-data';
import { LanaError } from '../problem';
import type { Session } from '../run/session';
import type { CompileStep } from '../steps/compile';
import { llvmTool } from '../toolchain/companions';
import { ask } from '../toolchain/programs';

/** The stored form of `TRAINING_LIST`. Later versions must keep reading it. */
interface TrainingList {
  version: 1;
  /** The digest of each file that Lana wrote, by its path from the project's folder. */
  files: Record<string, string>;
}

interface Training {
  step: CompileStep;
  /** Where its counts go. */
  file: string;
}

/** The variables that make instrumented programs write below an absolute folder, and not beside their objects. */
export function countingInto(folder: string): NodeJS.ProcessEnv {
  return { GCOV_PREFIX: folder, GCOV_PREFIX_STRIP: '0', LLVM_PROFILE_FILE: `${folder}/%m.profraw` };
}

function unitsIn(program: Unit): Unit[] {
  return postOrder([program], ({ dependencies }) => dependencies.flatMap(({ unit }) => (isProgram(unit) ? [] : unit)));
}

/** Throws unless a program's builds leave the counting to Lana. */
export function checkTrainable({ toolchain }: Session, program: Unit): void {
  if (program.project.settings.platform === 'wasm') throw new LanaError('lana pgo does not work for WebAssembly.');
  for (const unit of unitsIn(program)) {
    const { project } = unit;
    const words = [
      ...globalCflags(project, 'c'),
      ...globalCflags(project, 'c++'),
      ...everyCflag(unit),
      ...offeredCflags(unit),
    ];
    const [own] = toolchain.flags(project.root, words).all('coverage', 'profile-generate', 'profile-use');
    if (own)
      throw new LanaError(
        `${unit.name} is built with ${own.words.join(' ')}. Remove that flag: lana pgo adds its own.`,
      );
  }
}

function trainingsOf({ planner, toolchain }: Session, program: Unit): Training[] {
  const tasks = [
    ...unitsIn(program).map((unit) => planner.compile(unit)),
    ...commonRoles(program).map((role) => planner.common(program.project, role)),
  ];
  return tasks.flatMap(({ steps, folder = '' }) =>
    steps.flatMap((step) => {
      const counts = countsFor(toolchain, step.driver, folder, step.output);
      return counts ? { step, file: counts.file } : [];
    }),
  );
}

/** Clang's programs write one raw file each, and its compiles read the sum of them. */
function mergeRawProfiles({ toolchain, env }: Session, { driver }: CompileStep, folder: string): Buffer | undefined {
  const raw = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith('.profraw')) : [];
  if (raw.length === 0) return undefined;
  const command = [llvmTool(toolchain, driver, 'llvm-profdata'), 'merge', '-o', 'all.profdata', ...raw.sort()];
  const { status, stderr } = ask(command, { cwd: folder, env, times: 10 });
  if (status !== 0) throw new LanaError(`llvm-profdata failed: ${stderr.trim()}`);
  return readFileSync(`${folder}/all.profdata`);
}

function bytesOf(path: string): Buffer | undefined {
  return existsSync(path) ? readFileSync(path) : undefined;
}

function readList({ root }: Project): TrainingList['files'] {
  const file = join(root, TRAINING_LIST);
  try {
    const { version, files } = JSON.parse(readText(file) ?? '{"version":1,"files":{}}') as TrainingList;
    if (version === 1 && files.constructor === Object) return files;
  } catch {
    // It gets the same message as a list of another shape.
  }
  throw new LanaError(`This is not the list that lana pgo writes. Move ${TRAINING_FOLDER}/ away, and run it again.`, {
    file,
  });
}

/** Checks that only Lana's own files are in the way, and returns the work. A file with no `bytes` is removed. */
function prepareWrite(project: Project, wanted: Map<string, Buffer | undefined>): () => void {
  const files = readList(project);
  for (const [path, bytes] of wanted) {
    const file = join(project.root, path);
    const old = bytesOf(file);
    if (!old || digest(old) === files[path]) continue;
    if (bytes) throw new LanaError('Lana did not make this file, so it is not replaced. Move it away first.', { file });
    wanted.delete(path);
  }
  return () => {
    for (const [path, bytes] of wanted) {
      if (bytes) files[path] = digest(bytes);
      else delete files[path];
    }
    const list: TrainingList = { version: 1, files: Object.fromEntries(Object.entries(files).sort()) };
    writeFile(join(project.root, TRAINING_LIST), `${JSON.stringify(list, null, 2)}\n`);
    for (const [path, bytes] of wanted) {
      if (bytes) writeFile(join(project.root, path), bytes);
      else rmSync(join(project.root, path), { force: true });
    }
  };
}

/** Keeps what a run of `program` has counted into the absolute `folder`. Returns the absolute folders that got it. */
export function keepCounts(session: Session, program: Unit, folder: string): string[] {
  const trainings = trainingsOf(session, program);
  const byClang = trainings.find(({ file }) => file.endsWith('.profdata'));
  const merged = byClang && mergeRawProfiles(session, byClang.step, folder);
  const countsOf = ({ step, file }: Training): Buffer | undefined =>
    file.endsWith('.profdata')
      ? merged
      : bytesOf(normalize(`${folder}/${step.at(withoutExtension(step.output))}.gcda`));
  const byProject = [...groupBy(trainings, ({ step }) => step.project)].map(
    ([project, own]) => [project, new Map(own.map((one) => [normalize(one.file), countsOf(one)]))] as const,
  );
  if (!byProject.some(([, files]) => [...files.values()].some(Boolean)))
    throw new LanaError(`${program.name} wrote no counts. It must end by returning from main, or by calling exit.`);
  for (const write of byProject.map(([project, files]) => prepareWrite(project, files))) write();
  return byProject.map(([{ root, settings }]) => join(root, `${TRAINING_FOLDER}/${settings.profile}`));
}
