import type { Exit } from '../../host/host';
import { asArgument, dirname, extension, isAbsolute, relative, withoutExtension } from '../../paths';
import { literally } from '../../text/patterns';
import type { Toolchain } from '../../toolchain/toolchain';
import type { Neighbours } from './fit/neighbours';
import { CompileStep } from '../../steps/compile';
import { exportedDepfile, type FollowUp, type Invocation, type Setting, type Stub } from '../../steps/step';

/** GCC gives this for a class that is in no main file, and has a member from an unnamed namespace. */
const PROLOGUE = `#if defined __cplusplus && !defined __clang__ && __GNUC__ >= 6
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
`;

function stubPath({ output, subject }: CompileStep): string {
  return `${withoutExtension(output)}.group${extension(subject)}`;
}

/**
 * Compiles several sources as one. All their code goes into the first one's object, and the other objects are left
 * empty. So the plan, with its links, keys and exports, is the same however the sources are grouped.
 */
export class GroupStep extends CompileStep {
  /** What found that its sources fit each other. A rescan replaces that. */
  private readonly neighbours: Neighbours;

  constructor(
    override readonly members: readonly [CompileStep, ...CompileStep[]],
    private readonly toolchain: Toolchain,
  ) {
    const [leader, ...others] = members;
    const inputs = [...others.map(({ subject }) => subject), ...leader.plan.inputs];
    const subject = members.map((member) => member.subject).join(', ');
    super(
      leader.driver,
      { ...leader.plan, inputs, pch: () => leader.prerequisite() },
      { subject, input: stubPath(leader) },
    );
    this.neighbours = toolchain.neighbours;
  }

  /** The stub reaches the sources by way of the project's folder. That part is cut from `__FILE__` and debug information. */
  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const invocation = super.invoke(setting, toolchain);
    return { ...invocation, args: [...invocation.args, `-ffile-prefix-map=${this.prefix()}=`] };
  }

  override stub(): Stub {
    const parts = this.members.map((member) => {
      const macros = this.neighbours.macrosOf(member.asNeighbour(this.toolchain));
      const each = (pragma: string): string => macros.map((macro) => `#pragma ${pragma}("${macro}")\n`).join('');
      const path = isAbsolute(member.subject) ? member.subject : `${this.wayUp()}/${member.subject}`;
      return `${each('push_macro')}#include "${path}"\n${each('pop_macro')}`;
    });
    return { path: this.stubFile(), text: PROLOGUE + parts.join('') };
  }

  override stubFile(): string {
    return stubPath(this.members[0]);
  }

  override sources(): string[] {
    return this.members.flatMap((member) => member.sources());
  }

  override outlastsRescan({ neighbours }: Toolchain): boolean {
    return neighbours === this.neighbours;
  }

  override outdates(): string[] {
    return this.members.map(exportedDepfile);
  }

  override followUp(): FollowUp {
    return { ...super.followUp(), blanks: this.members.slice(1).map(({ output }) => output) };
  }

  /** Messages read as if each source had been compiled by itself. */
  override review(exit: Exit): Exit {
    const colour = '(?:\\x1b\\[[\\d;]*[mK])*';
    const place = `${colour}${literally(asArgument(this.stubFile()))}:\\d+${colour}:`;
    const output = exit.output
      .replace(new RegExp(`,\\n +from ${place}`, 'g'), ':')
      .replace(new RegExp(`^In file included from ${place}${colour}\\n`, 'gm'), '')
      .replaceAll(this.prefix(), '');
    return { ...exit, output };
  }

  private prefix(): string {
    return `${asArgument(dirname(this.stubFile()))}/${this.wayUp()}/`;
  }

  /** From the stub's folder to the project's, as the system follows it. */
  private wayUp(): string {
    const { disk } = this.toolchain;
    const real = (path: string): string =>
      disk.isFolder(path) ? disk.realPath(path) : real(dirname(path)) + path.slice(path.lastIndexOf('/'));
    return relative(real(this.at(dirname(this.output))), real(this.project.root));
  }
}
