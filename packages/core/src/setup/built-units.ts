// A hook may call `lana build` for a generator of the project's own. That build reports what it was asked for, however
// deep in a script the call stood, and the hook then depends on all that those units are made from.
import { postOrder } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { readText } from '../disk/store';
import { host } from '../host';
import type { Task } from '../plan/task';
import { guarded } from '../problem';
import { commandOf } from '../records/records';
import { openProject, type Request } from '../run/open';
import { predict } from '../steps/predict';

/** Set for a hook's commands: the file to which a build reports. */
export const REPORT_VARIABLE = 'BUILD_LANA_REPORT';

export interface Build {
  request: Omit<Request, 'env'>;
  units: string[];
}

export function isCalledByHook(env: NodeJS.ProcessEnv): boolean {
  return env[REPORT_VARIABLE] !== undefined;
}

export function reportToHook({ env, ...request }: Request, goals: readonly Task[]): void {
  const file = env[REPORT_VARIABLE];
  const build: Build = { request, units: goals.flatMap(({ unit }) => unit?.name ?? []) };
  if (file) host.fs.appendFileSync(file, `${JSON.stringify(build)}\n`);
}

export function reportedBuilds(file: string): Build[] {
  return (readText(file)?.split('\n').filter(Boolean) ?? []).map((line) => JSON.parse(line) as Build);
}

export interface BuiltUnits {
  /** Sums up their commands, tools and inputs. None if that cannot be known without building them. */
  digest?: string;
  /** Absolute paths of what they are made from, and of what they make. */
  inputs: string[];
  outputs: string[];
}

/** It goes by the units' inputs. Their outputs change with every profile that is built. */
export function builtUnits(disk: Disk, builds: readonly Build[], env: NodeJS.ProcessEnv): BuiltUnits {
  const [inputs, outputs]: [string[], string[]] = [[], []];
  const states = builds.map(({ request, units }) =>
    guarded([], () => {
      const { project, session } = openProject({ ...request, env }, disk);
      const goals = project.units.filter(({ name }) => units.includes(name)).map((unit) => session.planner.link(unit));
      const tasks = postOrder(goals, (task) => task.needs());
      const steps = tasks.flatMap((task) => task.steps);
      const { files, system, sure } = predict(session.toolchain, steps);
      inputs.push(...files);
      outputs.push(...steps.flatMap((step) => step.outputs().map((path) => step.at(path))));
      const commands = steps.map((step) => [commandOf(step), step.tool(session.toolchain), step.signature]);
      const problems = tasks.map((task) => task.problems.length);
      return sure
        ? [commands, problems, project.configured, files.map((file) => [file, disk.hash(file)]), system]
        : undefined;
    }),
  );
  return { digest: states.includes(undefined) ? undefined : digest(JSON.stringify(states)), inputs, outputs };
}
