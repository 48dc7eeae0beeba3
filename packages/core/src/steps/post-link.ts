import { substitute } from '../host/processes';
import { isBuilt } from '../model/files';
import { postLinkOutputs } from '../model/outputs';
import type { Unit } from '../model/project';
import { asArgument } from '../paths';
import { startedBy, type Started } from '../toolchain/started-programs';
import type { Toolchain } from '../toolchain/toolchain';
import type { FollowUp } from './step';

/** A unit's `post-link` commands, for the step that makes its output. */
export class PostLink {
  private readonly commands: string[];
  private found?: Started;

  constructor(
    private readonly unit: Unit,
    output: string,
  ) {
    this.commands = unit.postLink.map((command) => substitute(command, /\{out\}/g, () => asArgument(output)));
  }

  followUp(): Pick<FollowUp, 'commands' | 'outputs'> {
    return { commands: this.commands, outputs: postLinkOutputs(this.unit) };
  }

  /** The programs on `PATH` that the commands start, and which scripts can be started, as a part of the step's tool. */
  tools(toolchain: Toolchain): string {
    const { root } = this.unit.project;
    const hashOf = (name: string): string => toolchain.disk.hash(toolchain.locate(name, root) ?? '') ?? '';
    const runnable = this.scripts(toolchain).map((file) => (toolchain.disk.stat(file)?.runnable ? '+x' : '-x'));
    return [...this.started(toolchain).names.map((name) => `+${hashOf(name)}`), ...runnable].join('');
  }

  /** The scripts that they start. A program that Lana builds counts through `depends-units`. */
  scripts(toolchain: Toolchain): string[] {
    return this.started(toolchain).files.filter((file) => !isBuilt(this.unit.project, file));
  }

  private started({ disk, env }: Toolchain): Started {
    return (this.found ??= startedBy(disk, this.commands, this.unit.project.root, env));
  }
}
