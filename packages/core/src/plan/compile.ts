import { remember } from '../collections';
import type { Unit } from '../model/project';
import { asArgument, dirname, extension, join, withoutExtension } from '../paths';
import { guarded, type Problem } from '../problem';
import { languageOf, type Language } from '../sources/languages';
import type { Context } from './context';
import { compileFlags, driverFor } from './flags';
import { mirrored } from './layout';
import type { Driver, Step } from './task';

export function objectOf(folder: string, source: string): string {
  return `${mirrored(folder, source)}.o`;
}

export function compileSteps(context: Context, unit: Unit, folder: string, problems: Problem[]): Step[] {
  const { project } = unit;
  const drivers = new Map<Language, Driver>();
  return unit.sources.map((source) => {
    const language = languageOf(source) ?? 'c++';
    const driver = remember(drivers, language, () =>
      driverFor(project, language, compileFlags(context, unit, language, problems)),
    );
    const output = objectOf(folder, source);
    const stem = withoutExtension(output);
    // Compilers cannot read UTF-16, so they get a copy that claims to be the original.
    const text = guarded(problems, () => context.transcoded(join(project.root, source)));
    const stub =
      text === undefined
        ? undefined
        : { path: `${stem}.utf8${extension(source)}`, text: `#line 1 ${JSON.stringify(source)}\n${text}` };
    const input = stub
      ? ['-iquote', asArgument(dirname(source)), '-c', asArgument(stub.path)]
      : ['-c', asArgument(source)];
    return {
      kind: 'compile',
      project,
      subject: source,
      source,
      driver,
      stub,
      output,
      command: [...driver.program, ...driver.flags, ...input, '-o', asArgument(output)],
      receipt: `${stem}.d`,
      inputs: [source, ...unit.inputs],
      verbose: unit.verbose,
    };
  });
}
