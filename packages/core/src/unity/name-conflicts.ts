// The ways in which the second source of a pair would come to mean a declaration of the first, in place of its own.
import { namesClass, type Declaration } from './declarations';
import type { Footprint } from './footprint';
import type { OwnFile } from './own-files';
import { same, type Pair } from './pair';

/** Functions that code calls without naming them, or that the templates of common libraries call for it. */
const UNSPOKEN =
  /^(?:operator(?:\W.*|new.*|delete.*)|swap|begin|end|hash_value|make_error_code|format_as|PrintTo|to_json|from_json)$/;

function declarationsIn({ files }: Pair, print: Footprint, name: string): Declaration[] {
  return (
    files.declared.get(name)?.flatMap(({ file, declaration }) => (print.visits.has(file) ? declaration : [])) ?? []
  );
}

/** Whether the second source has the same declaration, and the two can stand together. Nothing if it has none. */
function agreesWithOwn(pair: Pair, declaration: Declaration): boolean | undefined {
  const { kind, name, scope, signature, local, defines, derived } = declaration;
  const own = declarationsIn(pair, pair.second, name).filter(
    (other) => other.kind === kind && same(other.scope, scope) && same(other.signature, signature),
  );
  if (own.length === 0) return undefined;
  if (kind === 'directive' || kind === 'alias' || (own.includes(declaration) && !defines)) return true;
  // A pointer converts to its base only where the class is complete.
  if (derived && pair.second.source.uses.has(name)) return false;
  return !own.some((other) => local || other.local || (defines && other.defines));
}

function intrudes(pair: Pair, file: OwnFile, declaration: Declaration): boolean {
  const { first, second, exposed } = pair;
  const { kind, name, scope, signature, required = signature } = declaration;
  const agrees = agreesWithOwn(pair, declaration);
  if (agrees !== undefined) return !agrees;
  if (kind === 'call' || kind === 'directive') return kind === 'directive';
  // An overload or a specialization is no match for code that does not know one of its types.
  const isForeign = (word: string): boolean =>
    declarationsIn(pair, first, word).some((one) => one.kind === 'type') &&
    declarationsIn(pair, second, word).length === 0;
  if (kind !== 'alias' && required.some(isForeign)) return false;
  if (kind === 'function' && UNSPOKEN.test(name)) return true;
  // A template may use what follows without the second source naming it. If a header has that, the language asks all
  // users of the template to include the header, so only a source's own count.
  if (!file.isHeader && kind === 'type' && signature.includes('<')) return true;
  const byArguments = !file.isHeader && kind === 'function' && signature.some(namesClass);
  const inner = scope.at(-1);
  const isOpened = (space: string): boolean =>
    space === 'std' ||
    [first, second].some((print) => declarationsIn(pair, print, space).some((one) => one.kind === 'directive'));
  const comesAfter = (user: OwnFile): boolean =>
    exposed.has(user) || (file.isHeader && (first.visits.get(user)?.start ?? 0) >= (first.visits.get(file)?.end ?? 0));
  return pair.users(name).some((user) => {
    if (byArguments && user.mentions.has('template')) return true;
    return comesAfter(user) && (inner === undefined || byArguments || user.uses.has(inner) || isOpened(inner));
  });
}

/** The first such declaration, of those that are `chosen`. */
export function nameConflict(pair: Pair, chosen: (declaration: Declaration) => boolean): Declaration | undefined {
  for (const file of pair.brought) {
    const found = file.declarations.find((one) => !one.qualified && chosen(one) && intrudes(pair, file, one));
    if (found) return found;
  }
  return undefined;
}
