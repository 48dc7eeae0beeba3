// Microsoft's linker exports only what is marked or listed. So a library that marks nothing gets a list of all that its
// objects define, as it would export on any other platform.
import { unique } from '../collections';
import { LanaError } from '../problem';
import { readDefinitions, type ObjectSymbols } from '../toolchain/formats/pe';
import { fileIn, type Step } from './step';
import type { Workbench } from './workbench';

const MOST_EXPORTS = 65_535;

/** The text of a `.def` file for the objects of a link. Even an empty one makes the linker write an import library. */
export function exportList(step: Step, { disk }: Workbench): string {
  const objects = step.built.filter(
    (path) => path.endsWith(step.project.settings.platform.objectSuffix) && !/\.rc\.\w+$/.test(path),
  );
  const all = objects.map((path) =>
    disk.derive(fileIn(step, path), 'definitions', (bytes) => readDefinitions(bytes) ?? null, 'version'),
  );
  // An object for LTO cannot be read, so its source must mark the exports.
  if (all.some((one) => !one || one.marksExports)) return 'EXPORTS\n';
  const listed = (kind: 'code' | 'data'): string[] =>
    unique((all as ObjectSymbols[]).flatMap((one) => one[kind])).sort();
  const lines = [...listed('code').map((name) => `"${name}"`), ...listed('data').map((name) => `"${name}" DATA`)];
  if (lines.length > MOST_EXPORTS)
    throw new LanaError(
      `${step.subject} defines more symbols than a DLL can export. Mark its exports with __declspec(dllexport).`,
    );
  return ['EXPORTS', ...lines, ''].join('\n');
}
