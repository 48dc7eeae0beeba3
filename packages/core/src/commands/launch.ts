import { Disk } from '../disk/disk';
import { host } from '../host';
import { artifactOf } from '../model/outputs';
import { hasOutput, isProgram, mainProgram, type Project, type Unit } from '../model/project';
import { requireUnit } from '../model/unit-index';
import { join } from '../paths';
import { newContext } from '../plan/context';
import { startOf } from '../plan/start';
import { isNative } from '../platforms';
import { LanaError } from '../problem';
import { parseWords } from '../text/values';
import { Toolchain } from '../toolchain/toolchain';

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

export async function launch(unit: Unit, options: Launch): Promise<number> {
  const { root, settings } = unit.project;
  const toolchain = new Toolchain(new Disk(), options.env);
  const { before, guard, env, hint } = startOf(newContext(toolchain), unit);
  if (!isNative(settings.platform) && !options.with && before.length === 0) {
    throw new LanaError(
      `${unit.name} is built for ${settings.platform.name}. Run it there, or through an emulator: --with wine, or emulator = wine in config.ini`,
    );
  }
  const emulator = before.map((word, index) => (index === 0 && toolchain.locate(word, root)) || word);
  const wrapper = options.with ? parseWords(options.with) : [...emulator, ...guard];
  const command = [...wrapper, join(root, artifactOf(unit).path), ...options.args];
  const code = await runInTerminal(command, { ...options, env: { ...options.env, ...env() } });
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
