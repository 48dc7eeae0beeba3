// Whether one source could change the meaning of another that is compiled with it. A clash that the compiler reports
// only costs time. These rules are for those that it would accept.
import { basename } from '../paths';
import type { Declaration } from './declarations';
import type { Footprint } from './footprint';
import { macroConflict } from './macro-conflicts';
import { nameConflict } from './name-conflicts';
import type { OwnFile, OwnFiles } from './own-files';
import { Pair } from './pair';
import type { SystemMacros } from './system-macros';

const MATH_HEADER = /^(?:c?math|c?stdlib|tgmath|complex)(?:\.h)?$/;

/** Whether each source that includes a header must have its own copy of something in it. */
function holdsState({ declarations }: OwnFile): boolean {
  return declarations.some(
    ({ kind, local, mutable, startup }) => local && (mutable || startup === 'effects' || kind === 'type'),
  );
}

/** `abs(0.5)` is 0 or 0.5, by which headers came before, and by `using namespace std`. */
function changesMath({ first, second, brought, exposed }: Pair): boolean {
  const callers = [...exposed].filter(({ math }) => math);
  const adds = [...first.system.keys()].some(
    (header) => MATH_HEADER.test(basename(header)) && !second.system.has(header),
  );
  const opens = brought.some(({ declarations }) => declarations.some(({ kind }) => kind === 'directive'));
  return callers.some(({ isHeader }) => adds || (opens && isHeader));
}

/** Templates are instantiated at the end, where they also find a later source's overloads and specializations. */
function reachesBack({ kind, signature }: Declaration): boolean {
  return kind === 'function' || (kind === 'type' && signature.includes('<'));
}

/** Why `b` cannot follow `a` in one translation unit, in words; nothing if it can. */
export function conflict(files: OwnFiles, systemMacros: SystemMacros, a: Footprint, b: Footprint): string | undefined {
  const pair = new Pair(files, a, b);
  const stateful = [...pair.shared].find(holdsState);
  if (stateful) return `a static variable or an unnamed namespace in ${basename(stateful.path)}`;
  const macro = macroConflict(pair, systemMacros);
  if (macro) return `the macro ${macro}`;
  if (files.isCxx && changesMath(pair)) return 'a call of abs or its kin';
  const back = new Pair(files, b, a, pair.shared);
  const declaration = nameConflict(pair, () => true) ?? nameConflict(back, (one) => files.isCxx && reachesBack(one));
  return declaration && `${declaration.kind === 'directive' ? 'using namespace' : 'the name'} ${declaration.name}`;
}
