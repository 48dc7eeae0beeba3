// Compiles several sources as one. All their code goes into the first one's object, and the other objects are left
// empty. So the plan, with its links, keys and exports, is the same however the sources are grouped.
import type { Disk } from '../../disk/disk';
import { asArgument, dirname, extension, isAbsolute, relative, withoutExtension } from '../../paths';
import { COMPILE, type CompileStep } from '../../steps/compile';
import type { StepKind } from '../../steps/kind';
import { exportedDepfile, fileIn } from '../../steps/step';
import { literally } from '../../text/patterns';
import { dialectOf } from '../../toolchain/dialects';
import type { Toolchain } from '../../toolchain/toolchain';
import type { Source } from './fit/neighbours';

interface GroupStep extends CompileStep {
  members: CompileStep[];
  stubFile: string;
}

/** GCC gives this for a class that is in no main file, and has a member from an unnamed namespace. */
const PROLOGUE = `#if defined __cplusplus && !defined __clang__ && __GNUC__ >= 6
#pragma GCC diagnostic ignored "-Wsubobject-linkage"
#endif
`;

export function groupStep(leader: CompileStep, others: CompileStep[]): GroupStep {
  const members = [leader, ...others];
  const sources = members.map(({ subject }) => subject);
  const stubFile = `${withoutExtension(leader.output)}.group${extension(leader.subject)}`;
  return {
    ...leader,
    kind: 'group',
    members,
    sources,
    stubFile,
    subject: sources.join(', '),
    command: dialectOf(leader.project).compile({ driver: leader.driver, input: stubFile, output: leader.output }),
    inputs: [...sources, ...leader.inputs.slice(1)],
    outdates: members.map(exportedDepfile),
    after: { blanks: others.map(({ output }) => output) },
  };
}

export function asNeighbour(step: CompileStep, toolchain: Toolchain): Source {
  const { driver } = step;
  const { scanner } = toolchain.includeSearch(driver);
  const platform = toolchain.platformMacros(driver);
  const defines = driver.parsed.options.flatMap(({ role, name, value }) =>
    role === 'define' ? `-D${value}` : name === '-U' ? `-U${value}` : [],
  );
  return { path: fileIn(step, step.subject), isCxx: driver.language === 'c++', scanner, platform, defines };
}

/** From the stub's folder to the project's, as the system follows it. */
function wayUp(step: GroupStep, disk: Disk): string {
  const real = (path: string): string =>
    disk.isFolder(path) ? disk.realPath(path) : real(dirname(path)) + path.slice(path.lastIndexOf('/'));
  return relative(real(fileIn(step, dirname(step.output))), real(step.project.root));
}

/** The stub reaches the sources by way of the project's folder. That part is cut from paths that the user sees. */
function prefixOf(step: GroupStep, disk: Disk): string {
  return `${asArgument(dirname(step.stubFile))}/${wayUp(step, disk)}/`;
}

export const GROUP: StepKind<GroupStep> = {
  ...COMPILE,

  invoke(step, setting, bench) {
    const run = COMPILE.invoke(step, setting, bench);
    return { ...run, args: [...run.args, `-ffile-prefix-map=${prefixOf(step, bench.disk)}=`] };
  },

  stubText(step, { toolchain, disk }) {
    const parts = step.members.map((member) => {
      const macros = toolchain.neighbours.macrosOf(asNeighbour(member, toolchain));
      const each = (pragma: string): string => macros.map((macro) => `#pragma ${pragma}("${macro}")\n`).join('');
      const path = isAbsolute(member.subject) ? member.subject : `${wayUp(step, disk)}/${member.subject}`;
      return `${each('push_macro')}#include "${path}"\n${each('pop_macro')}`;
    });
    return PROLOGUE + parts.join('');
  },

  // Messages read as if each source had been compiled by itself.
  review(step, exit, { disk }) {
    const colour = '(?:\\x1b\\[[\\d;]*[mK])*';
    const place = `${colour}${literally(asArgument(step.stubFile))}:\\d+${colour}:`;
    const output = exit.output
      .replace(new RegExp(`,\\n +from ${place}`, 'g'), ':')
      .replace(new RegExp(`^In file included from ${place}${colour}\\n`, 'gm'), '')
      .replaceAll(prefixOf(step, disk), '');
    return { ...exit, output };
  },
};
