import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { locate } from '../disk/programs';
import { host } from '../host';
import { runProcess } from '../host/processes';
import { generatedFolders, ProjectFiles } from '../model/files';
import type { Project } from '../model/project';
import { asArgument, dirname, escapes, isInside, join } from '../paths';
import { LanaError } from '../problem';
import { relocate } from '../run/diagnostics';
import { isHeader, isSource, languageOf } from '../sources/languages';
import { hiddenTool } from '../toolchain/companions';

const FILES_PER_COMMAND = 100;

interface FormatOptions {
  check: boolean;
  viewer: string;
  env: NodeJS.ProcessEnv;
  signal: AbortSignal;
}

/** The project's own C and C++: nothing fetched, generated, excluded or outside its folder. */
function filesToFormat(disk: Disk, project: Project): string[] {
  const { root, settings, units, config } = project;
  const files = new ProjectFiles(disk, project);
  const made = [
    ...generatedFolders(project),
    ...config.dependencies.flatMap(({ values }) => values.outputs ?? []).map((path) => join(root, path)),
  ];
  return unique([
    ...[settings.src_dir, 'include', 'tests', 'examples'].flatMap((folder) => files.below(folder)),
    ...units.flatMap((unit) => unit.sources),
    // A section's unit may lie anywhere, with its headers beside its sources.
    ...unique(units.flatMap((unit) => (unit.inConfig ? [...unit.sources.map(dirname), ...unit.publicIncludeDirs] : [])))
      .filter((folder) => !escapes(folder))
      .flatMap((folder) =>
        files.below(folder).filter((file) => isHeader(file) && (folder !== '.' || !file.includes('/'))),
      ),
  ])
    .filter((file) => isHeader(file) || (isSource(file) && languageOf(file)?.startsWith('c')))
    .filter((file) => !escapes(file) && !made.some((folder) => isInside(folder, join(root, file))));
}

export async function format(
  disk: Disk,
  project: Project,
  { check, viewer, env, signal }: FormatOptions,
): Promise<{ ok: boolean; output: string; count: number }> {
  const { root } = project;
  const program = locate(disk, 'clang-format', root, env) ? 'clang-format' : hiddenTool('clang-format');
  if (!program) throw new LanaError(`clang-format not found. Install it (${host.packages['clang-format']}).`);
  const files = filesToFormat(disk, project);
  const command = [program, ...(check ? ['--dry-run', '--Werror'] : ['-i'])];
  let [ok, output] = [true, ''];
  for (let i = 0; i < files.length && !signal.aborted; i += FILES_PER_COMMAND) {
    const batch = files.slice(i, i + FILES_PER_COMMAND).map(asArgument);
    const exit = await runProcess([...command, ...batch], { cwd: root, env, signal });
    ok &&= exit.ok;
    output += relocate(exit.output, root, viewer, (path) => disk.isFile(path));
  }
  return { ok, output, count: files.length };
}
