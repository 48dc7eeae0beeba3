// From a step's command to the process that runs it. Nothing added here changes the result.
import { asArgument } from '../paths';
import type { Step } from '../plan/task';

export interface Circumstances {
  /** Where to write, in place of the step's output. */
  output: string;
  depfile: string;
  /** The project's absolute folder, to keep out of the output. */
  root?: string;
  color?: boolean;
  usePch?: boolean;
}

export function writesDepfile({ kind, driver }: Step): boolean {
  return (kind === 'compile' || kind === 'precompile') && driver?.language !== 'assembler';
}

/** With these flags a compiler writes more files, and names them after the object, so that needs its real name. */
export function writesInPlace({ kind, driver }: Step): boolean {
  const sideOutput =
    /^(?:--coverage|-f(?:profile-|test-coverage|stack-usage|time-trace|callgraph-info|dump-|save-opt)|-gsplit-dwarf|-save-temps)/;
  return kind === 'compile' && driver?.flags.some((flag) => sideOutput.test(flag)) === true;
}

export function invocation(step: Step, { output, depfile, root, color, usePch }: Circumstances): string[] {
  const { kind, driver, project } = step;
  const planned = asArgument(step.output);
  const words = step.command.map((word) => (word === planned ? asArgument(output) : word));
  if (kind !== 'compile' && kind !== 'precompile' && kind !== 'link') return words;
  const program = words.splice(0, driver?.program.length);
  const added = color ? ['-fdiagnostics-color=always'] : [];
  if (kind === 'link') return [...program, ...words, ...added];
  const header = usePch && step.pch?.step.stub?.path;
  if (header) words.splice(0, step.pch?.optional ? 0 : 2, '-include', asArgument(header));
  if (root) added.push(`-ffile-prefix-map=${root}=.`);
  if (words.some((word) => word.startsWith('-flto'))) added.push(`-frandom-seed=${step.subject}`);
  if (writesDepfile(step)) added.push('-MD', '-MF', asArgument(depfile), '-MQ', planned);
  const launcher = kind === 'compile' ? (project.settings.launcher?.words ?? []) : [];
  return [...launcher, ...program, ...words, ...added];
}
