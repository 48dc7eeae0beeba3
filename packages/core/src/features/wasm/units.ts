// What `platform = wasm` changes in the model.
import type { Disk } from '../../disk/disk';
import { dirname, join } from '../../paths';
import { decodeText } from '../../text/decode';
import type { Project } from '../../model/project';

/** Whether Node takes a `.js` file in a folder for an ES module. The nearest package.json says. */
function holdsModules(disk: Disk, folder: string): boolean {
  const file = join(folder, 'package.json');
  if (!disk.holds(file)) return dirname(folder) !== folder && holdsModules(disk, dirname(folder));
  try {
    return (JSON.parse(decodeText(disk.read(file))) as { type?: unknown }).type === 'module';
  } catch {
    return false;
  }
}

/** A program there is one file of code, so every library is an archive. */
export function adaptToWasm(disk: Disk, project: Project): void {
  if (!project.settings.platform.scripted) return;
  project.amongModules = holdsModules(disk, join(project.root, project.settings.bin_dir));
  for (const unit of project.units.filter(({ kind }) => kind === 'shared'))
    Object.assign(unit, { kind: 'static', archived: false, out: unit.out.replace(/\.(?:so|dylib|dll)$/, '') });
}
