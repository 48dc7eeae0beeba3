import { digest } from '../digest';
import { artifactOf } from '../model/outputs';
import type { Unit } from '../model/project';
import type { Problem } from '../problem';
import type { Driver } from '../toolchain/driver';
import { readInterface } from '../toolchain/elf';
import type { LibrarySearch } from '../toolchain/library-search';
import type { Toolchain } from '../toolchain/toolchain';
import { adviceOnLink } from './link-advice';
import { linkInputs, postLinkCommands } from './post-link';
import { Step, type FollowUp, type Invocation, type Setting } from './step';

export interface LinkPlan {
  unit: Unit;
  driver: Driver;
  command: string[];
  depfile: string;
  /** The objects, the project's archives, and the interfaces of its shared libraries. */
  built: string[];
  /** The arguments that make the linker look for further files. */
  searches: string[];
  /** For a shared library: where its exported interface is summed up. */
  interface?: string;
}

function interfaceDigest(library: Buffer): string {
  return `${digest(readInterface(library) ?? library)}\n`;
}

/** Links a program or a shared library. */
export class LinkStep extends Step {
  readonly kind = 'link';
  readonly verb = 'Linking';

  constructor(private readonly plan: LinkPlan) {
    const { unit, command, depfile, built } = plan;
    const { path: subject, file: output } = artifactOf(unit);
    super({
      project: unit.project,
      subject,
      command,
      output,
      depfile,
      built,
      inputs: linkInputs(unit),
      verbose: unit.verbose,
    });
  }

  tool(toolchain: Toolchain): string {
    return toolchain.linkerIdentity(this.plan.driver);
  }

  override invoke(setting: Setting): Invocation {
    const args = this.commandIn(setting);
    const program = args.splice(0, this.plan.driver.program.length);
    return { program, args: setting.color ? [...args, '-fdiagnostics-color=always'] : args };
  }

  override search(toolchain: Toolchain): LibrarySearch {
    return toolchain.librarySearch(this.plan.driver, this.plan.searches);
  }

  override followUp(): FollowUp {
    const { unit, interface: path } = this.plan;
    return {
      symlinks: artifactOf(unit).links,
      commands: postLinkCommands(unit, this.output),
      summary: path === undefined ? undefined : { path, of: interfaceDigest },
    };
  }

  override advise(output: string): Problem[] {
    return adviceOnLink(this.plan.unit, output);
  }
}
