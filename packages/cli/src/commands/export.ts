import { didYouMean, relative, releaseSignals, type Problem } from '@lana/core/base';
import { EXPORT_FORMATS, exportFiles, requireBuildable } from '@lana/core/commands';
import { OPTION_LIST, UsageError, type Arguments, type OptionName } from '../arguments';
import { read, setUp, type CommandCall } from '../build';

const WITH_PATHS: OptionName[] = ['I', 'L', 'config', 'shared-lib', 'tool'];

/** The flags that every command takes, as they were given. */
function buildFlags(args: Arguments): string[] {
  return OPTION_LIST.flatMap(([name, { only, shortOnly }]) =>
    only ? [] : args.all(name).flatMap((values) => [shortOnly ? `-${name}` : `--${name}`, ...values]),
  );
}

export async function exportCommand(invocation: CommandCall): Promise<number> {
  const {
    args,
    operands: [name = ''],
    terminal,
    request,
  } = invocation;
  const format = EXPORT_FORMATS.find((known) => known === name);
  if (!format)
    throw new UsageError(
      `Export to what? Choose from ${EXPORT_FORMATS.join(', ')}${name && didYouMean(name, EXPORT_FORMATS)}`,
    );
  if (format === 'vscode' && request().root !== terminal.cwd && WITH_PATHS.some((option) => args.has(option)))
    throw new UsageError("The editor's tasks run in the project's folder, so give flags with paths from there.");
  const dryRun = args.has('dry-run');
  if (dryRun) terminal.out = process.stderr;
  await setUp(invocation);
  await releaseSignals();
  const { session, project } = read(invocation);
  requireBuildable(project, session.disk);
  const warnings: Problem[] = [];
  const files = await exportFiles(session, project, format, { flags: buildFlags(args), dryRun, warnings });
  for (const warning of warnings) terminal.problem(warning);
  for (const [path, text] of files) {
    terminal.line(`${dryRun ? 'Would write' : 'Wrote'} ${relative(terminal.cwd, path)}`);
    if (dryRun) terminal.write(text, process.stdout);
  }
  return 0;
}
