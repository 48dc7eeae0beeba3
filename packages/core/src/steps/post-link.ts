// A unit's `post-link` commands, as a part of the step that makes its output.
import { substitute } from '../host/processes';
import { isBuilt } from '../model/files';
import { postLinkOutputs } from '../model/outputs';
import type { Unit } from '../model/project';
import { inShell } from '../paths';
import { startedBy, type Started } from '../toolchain/started-programs';
import type { FollowUp, Step } from './step';
import type { Workbench } from './workbench';

export function postLinkOf(unit: Unit, output: string): FollowUp {
  const commands = unit.postLink.map((command) => substitute(command, /\{out\}/g, () => inShell(output)));
  return commands.length + unit.postLinkOutputs.length > 0 ? { commands, outputs: postLinkOutputs(unit) } : {};
}

function started({ after, project }: Step, { toolchain: { disk, env } }: Workbench): Started {
  return startedBy(disk, after?.commands ?? [], project.root, env);
}

/** The scripts that the commands start. A program that Lana builds counts through `depends-units`. */
export function postLinkScripts(step: Step, bench: Workbench): string[] {
  return started(step, bench).files.filter((file) => !isBuilt(step.project, file));
}

/** The programs on `PATH` that the commands start, and which scripts can be started, as a part of the step's tool. */
export function postLinkIdentity(step: Step, bench: Workbench): string {
  const { toolchain, disk } = bench;
  const programs = started(step, bench).names.map(
    (name) => `+${disk.hash(toolchain.locate(name, step.project.root) ?? '') ?? ''}`,
  );
  return [...programs, ...postLinkScripts(step, bench).map((file) => (disk.stat(file)?.runnable ? '+x' : '-x'))].join(
    '',
  );
}
