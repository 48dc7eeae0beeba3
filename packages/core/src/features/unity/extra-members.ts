// A linker takes from an archive only the members that it needs. A group brings along sources that it would have left
// out, and with them all that those refer to. This tells whether a program could notice that.
import type { Disk } from '../../disk/disk';
import { host } from '../../host';
import { linkagesIn } from './symbols';

/** Paths are absolute. */
export interface LinkInputs {
  /** The project's archives that are not linked whole. `isQuiet` says whether their initialisers only set variables. */
  picked: { file: string; isQuiet: () => boolean }[];
  /** The other files that the link reads. */
  others: string[];
  /** Those of them that are archives of the user's choice, and not the project's. */
  prebuilt: string[];
}

export function extraMembersMayShow(disk: Disk, { picked, others, prebuilt }: LinkInputs): boolean {
  const defined = new Set<string>();
  for (const { file, isQuiet } of picked) {
    const members = linkagesIn(host.fs.readFileSync(file));
    // Including <iostream> makes an initialiser too, so only the sources tell. The archive's bytes then stand for them.
    if (!members || (members.some(({ starts }) => starts) && !disk.derive(file, 'quiet', isQuiet, 'version')))
      return true;
    for (const name of members.flatMap(({ strong }) => strong)) {
      if (defined.has(name)) return true;
      // No code refers to a library's main, so nothing brings it along.
      if (name !== 'main') defined.add(name);
    }
  }
  // A definition that comes along would take the place of another, or answer a weak reference.
  return others.some((file) => {
    const linkages = linkagesIn(host.fs.readFileSync(file));
    return (
      linkages?.some(
        ({ strong, weak, starts }) =>
          (starts && prebuilt.includes(file)) || [...strong, ...weak].some((name) => defined.has(name)),
      ) ?? true
    );
  });
}
