// The ways in which the second source of a pair would come to mean another declaration than it does alone. Lana does
// not follow the lookup of names: a use may find a declaration in any namespace that the source knows of.
import { remember } from '../../../collections';
import { namesClass, type CodeDeclaration } from './declarations';
import { isWrapped, precedes, type DeclaredName, type Footprint, type Visit } from './footprint';
import { same, type Pair } from './pair';
import type { Place } from './statements';
import { isMath } from './system-files';

/** Functions that code calls without naming them, or that the templates of common libraries call for it. */
const UNSPOKEN =
  /^(?:operator(?:\W.*|new.*|delete.*|co_await)|swap|begin|end|hash_value|make_error_code|format_as|PrintTo|to_json|from_json)$/;
/** The system's own names, and the functions whose calls a compiler makes up or puts in the place of others. */
const IMPLIED =
  /^(?:_[_A-Z].*|mem(?:p?cpy|move|set|cmp|chr)|b(?:cmp|zero)|st[rp]n?cpy|str(?:n?len|r?chr|n?cmp|cat)|f?put[sc]|putchar|fwrite|[cm]alloc|abort|(?:sincos|c?exp|exp2|exp10|ldexp|sqrt|cbrt)[fl]?)$/;

const contestedOf = new WeakMap<Footprint, DeclaredName[]>();

function isSameThing(a: CodeDeclaration, b: CodeDeclaration): boolean {
  return a.kind === b.kind && same(a.scope, b.scope) && same(a.signature, b.signature);
}

function ownLike(print: Footprint, declaration: CodeDeclaration): DeclaredName[] {
  return print.declarationsOf(declaration.name).filter((own) => isSameThing(own.declaration, declaration));
}

function endOf({ times }: Visit): Place {
  return { index: Infinity, directive: times.length - 1, certain: true };
}

function isUnspoken({ kind, name }: CodeDeclaration): boolean {
  return kind === 'function' && UNSPOKEN.test(name);
}

export function hasWord({ visits }: Footprint, word: string): boolean {
  return [...visits.values()].some(({ reading }) => reading.words.has(word));
}

/** What else a source could mean by a name, where it does not see this declaration of it. */
function rivalsOf(print: Footprint, declaration: CodeDeclaration): DeclaredName[] {
  const isBeside = (other: CodeDeclaration): boolean =>
    same(other.scope, declaration.scope) && (other.kind === 'type' || declaration.kind === 'type');
  return print
    .declarationsOf(declaration.name)
    .filter(({ declaration: other }) => !isSameThing(other, declaration) && !isBeside(other));
}

/** Whether a declaration's rivals may be namespaces, be built into the language, or be the system's. */
function hasUnseenRivals({ system, inclusions }: Footprint, declaration: CodeDeclaration): boolean {
  const { kind, name, scope, signature } = declaration;
  const mayStandBeside = kind === 'function' || kind === 'alias' || scope.length > 0;
  return (
    signature[0] === 'namespace' ||
    isUnspoken(declaration) ||
    (mayStandBeside && (isMath(name) || system.hasFunction(inclusions, name)))
  );
}

/** The declarations of a source for which it matters from where on they are seen. */
function contested(print: Footprint): DeclaredName[] {
  const isContested = (one: CodeDeclaration): boolean =>
    one.kind !== 'call' && !one.qualified && (hasUnseenRivals(print, one) || rivalsOf(print, one).length > 0);
  return remember(contestedOf, print, () =>
    [...print.visits.values()].flatMap((visit) =>
      visit.reading.declarations.filter(isContested).map((declaration) => ({ visit, declaration })),
    ),
  );
}

/** The names whose uses in a file a declaration could change. An operator goes by the classes that it takes. */
function namesReached({ first, second }: Pair, declaration: CodeDeclaration): (user: Visit) => string[] {
  const { kind, name, signature } = declaration;
  const isOwnClass = (word: string): boolean => namesClass(word) && second.declarationsOf(word).length > 0;
  const names = [name, ...(isUnspoken(declaration) ? signature.filter(isOwnClass) : [])];
  if (kind !== 'directive') return () => names;
  const members = contested(second).map((one) => one.declaration);
  if (name === 'rel_ops' || members.some((one) => isUnspoken(one) && one.scope.includes(name) && name !== 'std'))
    return ({ reading }) => [...reading.uses.keys()];
  const inside = signature[1] === 'std' ? [] : members.flatMap((one) => (one.scope.length > 0 ? one.name : []));
  // The system's namespaces can only add to the overloads of a function.
  const isOverloaded = (called: string): boolean =>
    isMath(called) ||
    ([first, second].some(({ system, inclusions }) => system.hasFunction(inclusions, called)) &&
      second.declarationsOf(called).some((own) => own.declaration.kind === 'function'));
  return ({ reading }) => [...inside, ...[...reading.calls].filter(isOverloaded)];
}

/** Whether one of the second source's files would see a declaration in the group and not alone, or the other way. */
function isSeenOtherwise(pair: Pair, declaration: CodeDeclaration): boolean {
  const { first, second, shared } = pair;
  const [before, own] = [ownLike(first, declaration), ownLike(second, declaration)];
  const isSure = (one: DeclaredName): boolean =>
    shared.has(one.visit.file) || (one.visit.certain && one.declaration.place.certain);
  const rivals = hasUnseenRivals(second, declaration) ? undefined : rivalsOf(second, declaration);
  const differs = (user: Visit, place: Place): boolean => {
    if (rivals?.every((rival) => !precedes(rival, user, endOf(user)))) return false;
    const alone = own.filter((one) => precedes(one, user, place));
    const isSeenAlone = alone.some(
      (one) => isSure(one) || (one.visit === user && one.declaration.place.directive === place.directive),
    );
    const inFirst = shared.has(user.file) && first.visits.get(user.file);
    if (!inFirst) return !isSeenAlone;
    return before.some((one) => precedes(one, inFirst, place)) ? !isSeenAlone : alone.length > 0;
  };
  const reached = namesReached(pair, declaration);
  // What the first source lacks comes to the second's own files as it does alone.
  const users = [...second.visits.values()].filter(({ file }) => before.length > 0 || shared.has(file));
  return users.some((user) =>
    reached(user).some((name) => {
      const place = user.reading.uses.get(name);
      return place !== undefined && (differs(user, place) || (shared.has(user.file) && differs(user, endOf(user))));
    }),
  );
}

/** Whether a declaration of the first source changes those that the second has of the same thing. */
function alters({ second }: Pair, { visit, declaration }: DeclaredName, own: DeclaredName[]): boolean {
  const { kind, local, defines, bases = [] } = declaration;
  const others = own.map((one) => one.declaration);
  if (kind === 'directive' || kind === 'alias') return false;
  const onlyRepeats = others.includes(declaration) && !defines;
  if (!onlyRepeats && others.some((one) => local || one.local || (defines && one.defines))) return true;
  const extrasOf = (one: DeclaredName): string[] => one.declaration.extras.concat(isWrapped(one.visit) ? '"C"' : []);
  if (extrasOf({ visit, declaration }).some((extra) => !own.some((one) => extrasOf(one).includes(extra)))) return true;
  // A pointer converts to its base only where the class is complete.
  return bases.some((base) => hasWord(second, base));
}

/** Whether a declaration is in a namespace that none of the second source's files names. */
function isOutOfReach({ first, second }: Pair, { scope, extras }: CodeDeclaration): boolean {
  const isUnknown = (space: string): boolean => !hasWord(second, space) && first.declarationsOf(space).length === 0;
  return scope[0] !== 'std' && !extras.includes('"C"') && scope.some(isUnknown);
}

/** Templates are instantiated at the end, where they find the overloads and specializations of every source. */
function reachesTemplates({ first, second }: Pair, declaration: CodeDeclaration): boolean {
  const { kind, name, signature, required = signature, specializes } = declaration;
  if (kind !== 'function' && !specializes) return false;
  // Such a declaration is no match for code that does not know one of its types.
  const isForeign = (word: string): boolean =>
    second.declarationsOf(word).length === 0 &&
    first
      .declarationsOf(word)
      .some(({ declaration: type }) => type.kind === 'type' && (type.defines || !hasWord(second, word)));
  if ((specializes ? signature : required).some((word) => word !== name && isForeign(word))) return false;
  // The system's templates use each other. Without its specialization, `std::hash` does not compile.
  const isSystems = name !== 'hash' && first.declarationsOf(name).every((one) => one.declaration.specializes);
  if (specializes) return isSystems || hasWord(second, name);
  if (isUnspoken(declaration)) return true;
  return [...second.visits.values()].some(
    ({ reading: { calls, words } }) => calls.has(name) && (words.has('template') || words.has('auto')),
  );
}

/** Whether the second source has code that names what only the first declares, and that would come after it. */
function isNamed({ first, second, shared }: Pair, declared: DeclaredName): boolean {
  const { name, scope, kind, signature } = declared.declaration;
  const isBeside = ({ declaration: other }: DeclaredName): boolean =>
    same(other.scope, scope) && (other.kind !== 'function' || kind !== 'function' || !name.startsWith('operator'));
  if (second.declarationsOf(name).some(isBeside)) return true;
  // Opening a namespace is no use of its name.
  if ((scope[0] === 'std' || signature[0] === 'namespace') && hasWord(second, name)) return true;
  return [...second.visits.values()].some(({ file, reading }) => {
    const user = shared.has(file) && first.visits.get(file);
    return reading.uses.has(name) && (!user || precedes(declared, user, endOf(user)));
  });
}

/** The first declaration of the files that only the first source reads for which `intrudes` holds. */
function findBrought(
  pair: Pair,
  intrudes: (declared: DeclaredName, own: DeclaredName[]) => boolean,
): CodeDeclaration | undefined {
  for (const visit of pair.brought)
    for (const declaration of visit.reading.declarations)
      if (!declaration.qualified && intrudes({ visit, declaration }, ownLike(pair.second, declaration)))
        return declaration;
  return undefined;
}

/** A declaration of the first source that would change the second. */
export function intruder(pair: Pair): CodeDeclaration | undefined {
  return findBrought(pair, (declared, own) => {
    const { declaration } = declared;
    if (own.length > 0) return alters(pair, declared, own);
    if (declaration.kind === 'call' || declaration.kind === 'directive') return declaration.kind === 'directive';
    if (isOutOfReach(pair, declaration)) return false;
    return reachesTemplates(pair, declaration) || (!declaration.specializes && isNamed(pair, declared));
  });
}

/** In C a static function takes all later calls of its name, also those that a system macro or the compiler makes. */
export function impostor(pair: Pair): CodeDeclaration | undefined {
  const { system, inclusions } = pair.second;
  return findBrought(
    pair,
    ({ declaration: { kind, local, name } }) =>
      kind === 'function' && local && (IMPLIED.test(name) || system.hasFunction(inclusions, name)),
  );
}

/** For a pair in reverse: a declaration of the later source that would change the earlier one's templates. */
export function lateIntruder(pair: Pair): CodeDeclaration | undefined {
  return findBrought(pair, (declared, own) =>
    own.length > 0
      ? declared.declaration.bases !== undefined && alters(pair, declared, own)
      : !isOutOfReach(pair, declared.declaration) && reachesTemplates(pair, declared.declaration),
  );
}

/** A declaration that the second source has too, and whose reach in the group would differ. */
export function displaced(pair: Pair): CodeDeclaration | undefined {
  return contested(pair.second).find(({ declaration }) => isSeenOtherwise(pair, declaration))?.declaration;
}
