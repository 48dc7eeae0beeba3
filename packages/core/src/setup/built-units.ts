// A hook may call `lana build` for a generator of the project's own. That build reports what it was asked for, however
// deep in a script the call stood, and the hook then depends on all that those units are made from.
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { readText } from '../disk/store';
import { host } from '../host';
import { withNeeds, type Task } from '../plan/task';
import { guarded } from '../problem';
import { commandOf } from '../records/records';
import { openProject, type Request } from '../run/open';
import { filesIn, outputsOfStep } from '../steps/step';

/** Set for a hook's commands: the file to which a build reports. */
export const REPORT_VARIABLE = 'BUILD_LANA_REPORT';

export interface ReportedBuild {
  request: Omit<Request, 'env'>;
  units: string[];
}

export function isCalledByHook(env: NodeJS.ProcessEnv): boolean {
  return env[REPORT_VARIABLE] !== undefined;
}

export function reportToHook({ env, ...request }: Request, goals: readonly Task[]): void {
  const file = env[REPORT_VARIABLE];
  const build: ReportedBuild = { request, units: goals.flatMap(({ unit }) => unit?.name ?? []) };
  if (file) host.fs.appendFileSync(file, `${JSON.stringify(build)}\n`);
}

export function reportedBuilds(file: string): ReportedBuild[] {
  return (readText(file)?.split('\n').filter(Boolean) ?? []).map((line) => JSON.parse(line) as ReportedBuild);
}

export interface BuiltUnits {
  /** Sums up their commands, tools and inputs. None if that cannot be known without building them. */
  digest?: string;
  /** Absolute paths of what they are made from, and of what they make. */
  inputs: string[];
  outputs: string[];
}

/** It goes by the units' inputs. Their outputs change with every profile that is built. */
export function builtUnits(disk: Disk, builds: readonly ReportedBuild[], env: NodeJS.ProcessEnv): BuiltUnits {
  const [inputs, outputs]: [string[], string[]] = [[], []];
  const states = builds.map(({ request, units }) =>
    guarded([], () => {
      const { project, session } = openProject({ ...request, env }, disk);
      const goals = project.units.filter(({ name }) => units.includes(name)).map((unit) => session.planner.link(unit));
      const tasks = withNeeds(goals);
      const steps = tasks.flatMap((task) => task.steps);
      const { files, system, sure } = session.predict(steps);
      inputs.push(...files);
      outputs.push(...steps.flatMap((step) => filesIn(step, outputsOfStep(step))));
      const commands = steps.map((step) => [commandOf(step), session.tool(step), session.signature(step)]);
      const problems = tasks.map((task) => task.problems.length);
      return sure
        ? [commands, problems, project.configured, files.map((file) => [file, disk.hash(file)]), system]
        : undefined;
    }),
  );
  return { digest: states.includes(undefined) ? undefined : digest(JSON.stringify(states)), inputs, outputs };
}
