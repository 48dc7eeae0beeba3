// The `module` and `import` lines of C++20.
import { unique } from '../../collections';

export interface ModuleFacts {
  /** The module that it belongs to, as `a` or `a:part`. */
  name?: string;
  /** Whether others can import it: it is an interface, or a partition. */
  provides?: true;
  /** By their full names, with the interface of an implementation unit. A header unit is `<name>` or `"name"`. */
  imports: string[];
  /** Those of these names that stand under an `#if`, or may be macros. */
  doubtful?: string[];
}

const ANY_LINE = /^[ \t]*(?:export[ \t]+)?(?:import|module)\b/m;
const TOKEN =
  /^[ \t]*#[ \t]*(\w*)[ \t]*(\w*).*|^[ \t]*(export[ \t]+)?(import|module)\b([^;\n]{0,1000});|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n]){1,8}'|[{}]/gm;
const NAME = /^(?:[\p{ID_Continue}.]+(?::[\p{ID_Continue}.]+)?|:[\p{ID_Continue}.]+|<.+>|".+")$/u;
const GUARD = /^\s*#\s*ifndef\s+(\w+)\s+#\s*define\s+\1\b/;

/** Whether the file's first `#ifndef` holds all the rest. */
function hasGuard(code: string): boolean {
  if (!GUARD.test(code)) return false;
  let depth = 0;
  for (const { 0: line, 1: word = '', index } of code.matchAll(/^[ \t]*#[ \t]*(if|el|endif).*/gm)) {
    depth += Number(word === 'if') - Number(word === 'endif');
    if (depth === 1 && word === 'el') return false;
    if (depth === 0) return code.slice(index + line.length).trim() === '';
  }
  return false;
}

/** Nothing for what only looks like such a line, as `module m = load();` does. */
function nameIn(text: string): string | undefined {
  const name = text
    .replace(/\[\[.*/, '')
    .trim()
    .replace(/\s*([.:])\s*/g, '$1');
  return NAME.test(name) ? name : undefined;
}

/** `code` has no comments. It may also be what the preprocessor has made of a source. */
export function readModules(code: string): ModuleFacts | undefined {
  if (!(code.includes('import') || code.includes('module')) || !ANY_LINE.test(code)) return undefined;
  const facts: ModuleFacts = { imports: [] };
  const [doubtful, macros] = [new Set<string>(), new Set<string>()];
  /** The number of open braces at each open `#if`. */
  const conditions: number[] = [];
  const guards = Number(hasGuard(code));
  let [braces, hasFragment] = [0, false];
  for (const match of code.matchAll(TOKEN)) {
    const [token, directive, macro = '', exported, keyword, rest = ''] = match;
    if (directive === 'define') macros.add(macro);
    else if (directive?.startsWith('if')) conditions.push(braces);
    else if (directive?.startsWith('el')) braces = conditions.at(-1) ?? braces;
    else if (directive === 'endif') conditions.pop();
    else if (token === '{' || token === '}') braces = Math.max(0, braces + (token === '{' ? 1 : -1));
    if (!keyword) continue;
    // A macro in a global fragment may close a brace.
    if (keyword === 'module' && (exported || hasFragment)) braces = 0;
    hasFragment ||= keyword === 'module' && rest.trim() === '';
    const written = braces === 0 ? nameIn(rest) : undefined;
    if (!written || (keyword === 'module' && written.startsWith(':'))) continue;
    const name = written.startsWith(':') ? (facts.name?.split(':')[0] ?? '') + written : written;
    if (keyword === 'import') facts.imports.push(name);
    else if (facts.name || !(exported || hasFragment || !/^[ \t]*[^#\s]/m.test(code.slice(0, match.index)))) continue;
    else if (exported || name.includes(':')) Object.assign(facts, { name, provides: true });
    else Object.assign(facts, { name, imports: [name, ...facts.imports] });
    const mayBeMacro = keyword === 'import' && (macros.has(name) || /^[A-Z][A-Z\d_]{2,}$/.test(name));
    if (conditions.length > guards || mayBeMacro) doubtful.add(name);
  }
  if (!facts.name && facts.imports.length === 0) return undefined;
  return { ...facts, imports: unique(facts.imports), ...(doubtful.size > 0 && { doubtful: [...doubtful] }) };
}

/** Whether a file is modular under any flags. */
export function surelyModular({ name, imports, doubtful = [] }: ModuleFacts): boolean {
  return [...(name ? [name] : []), ...imports].some((one) => !doubtful.includes(one));
}

export function isHeaderUnit(name: string): boolean {
  return /^[<"]/.test(name);
}

export function isStandardModule(name: string): boolean {
  return name === 'std' || name === 'std.compat';
}

/** The line of a file's text that names a module. */
export function lineNaming(text: string, name: string): number | undefined {
  const lines = text.split('\n').map((line) => /^\s*(?:export\s+)?(?:import|module)\b([^;]*);/.exec(line)?.[1] ?? '');
  const index = lines.map(nameIn).findIndex((one) => one === name || (one?.startsWith(':') && name.endsWith(one)));
  return index < 0 ? undefined : index + 1;
}
