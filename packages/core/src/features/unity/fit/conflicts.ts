// Whether one source could change the meaning of another that is compiled with it. A clash that the compiler reports
// only costs time. These rules are for those that it would accept.
import { basename } from '../../../paths';
import type { CodeDeclaration } from './declarations';
import { isWrapped, type Footprint, type Visit } from './footprint';
import { macroConflict } from './macro-conflicts';
import { displaced, hasWord, impostor, intruder, lateIntruder } from './name-conflicts';
import { Pair } from './pair';

/** Whether a constant of some types may differ between two copies: a constructor may run, or a member may change. */
function hasOwnValue(print: Footprint, { classes, constexpr }: CodeDeclaration): boolean {
  const names = new Set(classes);
  for (const name of names)
    for (const { declaration } of print.declarationsOf(name)) {
      if (declaration.kind === 'alias') for (const word of declaration.signature) names.add(word);
      if (declaration.kind !== 'type' || !declaration.defines || declaration.plain) continue;
      if (!constexpr || hasWord(print, 'mutable')) return true;
    }
  return false;
}

/** Whether each source that includes a header must have its own copy of something in it. */
function holdsState(print: Footprint, { reading: { declarations } }: Visit, isCxx: boolean): boolean {
  const varies = (name: string): boolean =>
    print.declarationsOf(name).some(({ declaration }) => declaration.kind !== 'function' && declaration.mutable) ||
    /^(?:errno|environ|opt(?:ind|arg))$/.test(name);
  // What looks like a function with no body may be an object with arguments, or have a body in each source.
  const lacksBody = (name: string): boolean => !declarations.some((one) => one.name === name && one.defines);
  return declarations.some((declaration) => {
    const { kind, name, local, defines, mutable, startup, reads } = declaration;
    return (
      local &&
      (mutable ||
        kind === 'type' ||
        startup === 'effects' ||
        (isCxx && (reads?.some(varies) || hasOwnValue(print, declaration))) ||
        (kind === 'function' && !defines && lacksBody(name)))
    );
  });
}

/** A header that only one of the two has in an `extern "C"` block. */
function wrappedByOne(pair: Pair): string | undefined {
  const { first, second } = pair;
  const isPlain = ({ kind, local, extras }: CodeDeclaration): boolean =>
    (kind === 'function' || kind === 'variable') && !local && !extras.includes('"C"');
  const [own] =
    pair.common().find(([a, b]) => isWrapped(a) !== isWrapped(b) && a.reading.declarations.some(isPlain)) ?? [];
  const ofSystem = (one: Footprint, other: Footprint): string | undefined =>
    one.inclusions
      .flatMap((inclusion) => (isWrapped(inclusion) ? one.system.changedByWrapping(inclusion.header) : []))
      .find((file) => {
        const earliest = other.inclusions.find(({ header }) => other.system.leadsTo(header, file));
        return earliest && !isWrapped(earliest) && other.system.changedByWrapping(earliest.header).includes(file);
      });
  return own?.file.path ?? ofSystem(first, second) ?? ofSystem(second, first);
}

/** Why `b` cannot follow `a` in one translation unit, in words; nothing if it can. */
export function conflict(a: Footprint, b: Footprint, isCxx: boolean): string | undefined {
  const pair = new Pair(a, b);
  const shared = pair.common().filter(([{ file }]) => pair.shared.has(file));
  const [stateful] = shared.find(([visit]) => holdsState(a, visit, isCxx)) ?? [];
  if (stateful) return `a static variable or an unnamed namespace in ${basename(stateful.file.path)}`;
  const declaration =
    intruder(pair) ?? (isCxx ? (lateIntruder(new Pair(b, a, pair.shared)) ?? displaced(pair)) : impostor(pair));
  if (declaration)
    return `${declaration.kind === 'directive' ? 'using namespace' : 'the name'} ${declaration.name.trim()}`;
  const name = macroConflict(pair);
  if (name) return `what headers make of ${name}`;
  const [reread] = shared.find(([one, other]) => one.reading !== other.reading) ?? [];
  if (reread) return `a macro in ${basename(reread.file.path)}`;
  const wrapped = isCxx && wrappedByOne(pair);
  return wrapped ? `an extern "C" around ${basename(wrapped)}` : undefined;
}
