import type { Unit } from '../model/project';
import { asArgument } from '../paths';
import type { Toolchain } from '../toolchain/toolchain';
import { linkInputs, postLinkCommands } from './post-link';
import { Step, type FollowUp } from './step';

/** Puts a library's objects into an archive: the unit's own output, or a shared library's copy for static programs. */
export class ArchiveStep extends Step {
  readonly kind = 'archive';
  readonly verb = 'Archiving';
  private readonly commands: string[];

  constructor(unit: Unit, objects: string[], output: string, depfile: string) {
    const { project, verbose } = unit;
    const { ar, platform } = project.settings;
    const own = unit.kind === 'static';
    const command = [...ar.words, platform === 'macos' ? 'rcs' : 'rcsD', ...[output, ...objects].map(asArgument)];
    super({
      project,
      subject: output,
      command,
      output,
      depfile,
      built: objects,
      inputs: own ? linkInputs(unit) : [],
      verbose,
    });
    this.commands = own ? postLinkCommands(unit, output) : [];
  }

  tool(toolchain: Toolchain): string {
    const { project, command } = this;
    const advice = 'Install binutils, or set ar in config.ini.';
    return toolchain.programIdentity(project, command[0] ?? '', advice, project.settings.places.ar);
  }

  override followUp(): FollowUp {
    return { symlinks: [], commands: this.commands };
  }
}
