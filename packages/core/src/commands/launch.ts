import { shaderSteps } from '../features/shaders/step';
import { host } from '../host';
import { artifactOf } from '../model/outputs';
import { hasOutput, isProgram, mainProgram, type Project, type Unit } from '../model/project';
import { requireUnit } from '../model/unit-index';
import type { Planner } from '../plan/planner';
import { loadedLibraries, startOf, type Start } from '../plan/start';
import { isNative } from '../platforms';
import { LanaError } from '../problem';
import { fileIn, filesIn } from '../steps/step';
import { parseWords } from '../text/values';

export interface Launch {
  args: string[];
  /** A command to run the program under, such as `gdb --args`. */
  with?: string;
  cwd: string;
  env: NodeJS.ProcessEnv;
  /** Ends the program. Without it, the signals that this process gets are passed on. */
  signal?: AbortSignal;
}

export function programToRun(project: Project, name: string | undefined): Unit {
  const unit = name === undefined ? mainProgram(project) : requireUnit(project, name, isProgram);
  if (!unit) throw new LanaError('This project has no program to run: no source defines main.');
  if (!isProgram(unit)) throw new LanaError(`${unit.name} is a library, so it cannot be run.`);
  if (!hasOutput(unit))
    throw new LanaError(`${unit.name} has no program of its own. Run it with: lana test ${unit.name}`);
  return unit;
}

/** All that it takes to start a program, as plain data. */
export interface Launchable extends Start {
  name: string;
  /** The absolute program. */
  path: string;
  /** The program's files, with the libraries that it loads and its shaders. */
  files: string[];
  /** The program's platform, if that is not this machine's. */
  foreign?: string;
}

export function launchable({ context }: Planner, unit: Unit): Launchable {
  const { project, name } = unit;
  const { platform } = project.settings;
  const { path, file } = artifactOf(unit);
  const start = startOf(context, unit);
  const own = [file, platform.scripted?.code(file) ?? [], shaderSteps(project).map((step) => step.output)].flat();
  return {
    ...start,
    name,
    before: start.before.map((word, index) => (index === 0 && context.toolchain.locate(word, project.root)) || word),
    path: fileIn(unit, path),
    files: [...filesIn(unit, own), ...loadedLibraries(unit)],
    foreign: isNative(platform) ? undefined : platform.name,
  };
}

export async function launch(
  { name, path, foreign, before, guard, env, hint }: Launchable,
  options: Launch,
): Promise<number> {
  if (foreign && !options.with && before.length === 0)
    throw new LanaError(
      `${name} is built for ${foreign}. Run it there, or name an emulator with --with, or with emulator = … in config.ini`,
    );
  const wrapper = options.with ? parseWords(options.with) : [...before, ...guard];
  const code = await runInTerminal([...wrapper, path, ...options.args], {
    ...options,
    env: { ...options.env, ...env },
  });
  if (code !== 0 && hint && !options.with) console.error(`${hint}.`);
  return code;
}

/** Gives a command this process's terminal, and returns its exit code as a shell would. */
export async function runInTerminal(
  command: string[],
  options: Omit<Launch, 'args'> & { shell?: boolean },
): Promise<number> {
  const ending = await host.runInTerminal(command, options);
  if (typeof ending === 'string') throw new LanaError(ending);
  return ending;
}
