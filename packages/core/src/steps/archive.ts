import type { Unit } from '../model/project';
import { asArgument } from '../paths';
import type { Toolchain } from '../toolchain/toolchain';
import { withoutBlanks } from './blanks';
import { PostLink } from './post-link';
import { Step, type FollowUp, type Invocation, type Setting } from './step';

export interface ArchivePlan {
  unit: Unit;
  archiver: string[];
  objects: string[];
  output: string;
  depfile: string;
  /** The project's programs that its `post-link` commands may run, with their libraries. */
  tools: string[];
}

/** Puts a library's objects into an archive: the unit's own output, or a shared library's copy for static programs. */
export class ArchiveStep extends Step {
  readonly kind = 'archive';
  readonly verb = 'Archiving';
  private readonly postLink?: PostLink;

  constructor({ unit, archiver, objects, output, depfile, tools }: ArchivePlan) {
    const { project, verbose } = unit;
    const { platform } = project.settings;
    const own = unit.kind === 'static';
    const command = [...archiver, platform.tools.archiving, ...[output, ...objects].map(asArgument)];
    const reads = own ? { built: [...objects, ...tools], inputs: unit.inputs } : { built: objects };
    super({ project, subject: output, command, output, depfile, verbose, ...reads });
    if (own) this.postLink = new PostLink(unit, output);
  }

  tool(toolchain: Toolchain): string {
    const { project, command } = this;
    const advice = 'Install binutils, or set ar in config.ini.';
    const archiver = toolchain.programIdentity(project, command[0] ?? '', advice, project.settings.places.ar);
    return archiver + (this.postLink?.tools(toolchain) ?? '');
  }

  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { program, args } = super.invoke(setting, toolchain);
    return { program, args: withoutBlanks(this, args, setting, toolchain) };
  }

  override optionalInputs(toolchain: Toolchain): string[] {
    return this.postLink?.scripts(toolchain) ?? [];
  }

  override followUp(): FollowUp {
    return { ...super.followUp(), ...this.postLink?.followUp() };
  }
}
