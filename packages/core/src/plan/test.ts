import { isBuilt } from '../model/files';
import { artifactOf } from '../model/outputs';
import { SCRATCH, rebase, type Unit } from '../model/project';
import { join, relative } from '../paths';
import type { Problem } from '../problem';
import { TestStep } from '../features/testing/step';
import type { Context } from './context';
import { unitFolder } from './layout';
import { loadedLibraries, startOf } from './start';

/** `more` are arguments from the command line. */
export function testStep(context: Context, unit: Unit, more: string[], problems: Problem[]): TestStep {
  const { project, name: subject, verbose, test = { args: [], env: [] } } = unit;
  const { program, dir } = test;
  const own = program ? program.unit : unit;
  const file = own && rebase(own.project, artifactOf(own).file, project);
  const loaded = own ? loadedLibraries(own).map((path) => relative(project.root, path)) : [];
  if (
    dir &&
    dir.value !== SCRATCH &&
    !isBuilt(project, dir.value) &&
    !context.toolchain.disk.isFolder(join(project.root, dir.value))
  )
    problems.push({ at: dir.at, message: `Folder not found: ${dir.value}` });
  const output = `${unitFolder(unit, 'link')}/test`;
  return new TestStep({
    project,
    subject,
    output,
    verbose,
    depfile: `${output}.d`,
    built: [...(file ? [file] : []), ...loaded],
    inputs: [...unit.inputs, ...(program?.script && !own ? [program.script] : [])],
    program: file ?? program?.script ?? program?.value ?? '',
    start: own && startOf(context, own),
    settings: test,
    more,
  });
}
