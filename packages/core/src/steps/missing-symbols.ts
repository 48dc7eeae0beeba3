// Finds the library of the project's that defines a symbol which a link has missed.
import { groupBy, unique } from '../collections';
import { temporaryFolder } from '../disk/store';
import { unnoted } from '../disk/variables';
import { host } from '../host';
import { isLibrary, nameIn, reachedFrom, type Unit } from '../model/project';
import type { Problem } from '../problem';
import type { Toolchain } from '../toolchain/toolchain';
import type { CompileStep } from './compile';
import { fileIn } from './step';
import type { Workbench } from './workbench';

/** As GNU ld and gold say it, as lld and mold do, and as Apple's linker does, with quotes until Xcode 15. */
const UNDEFINED = /undefined reference to [`'‘](.+)['’]$|undefined symbol: (.+)$|^ +"?(.+?)"?, referenced from:$/gm;
/** How many sources of libraries that have not been built are compiled, just to see their symbols. */
const MOST_COMPILED = 6;
const OBJECTS_PER_COMMAND = 200;

interface Part {
  unit: Unit;
  step: CompileStep;
}

interface SymbolEntry {
  unit: Unit;
  defines: boolean;
}

/** The tools differ in the spaces that they write, and Apple's put an underscore first. */
function keyOf(symbol: string): string {
  return symbol.replace(/\s|^_(?=\w+$)/g, '');
}

/** The word that a symbol's definition must hold: the name of its function, its variable or its class. */
function wordOf(symbol: string): string {
  const name = symbol.replace(/^\w+ for |\[abi:\w+\]|<.*>|(?:::)?\boperator\b.*/g, '').replace(/\(.*/, '');
  return /\w+$/.exec(name)?.[0] ?? 'operator';
}

function hasObject({ disk }: Toolchain, step: CompileStep): boolean {
  const [object, source] = [step.output, step.subject].map((path) => disk.stat(fileIn(step, path)));
  return object !== undefined && object.size > 0 && object.changedAt >= (source?.changedAt ?? 0);
}

/** The sources that mention one of the symbols. Those with what looks like its definition come first. */
function likelyParts({ disk }: Toolchain, parts: Part[], symbols: string[]): Part[] {
  const words = `\\b(?:${symbols.map(wordOf).join('|')})\\b`;
  const [named, defined] = [new RegExp(words), new RegExp(`${words}\\s*(?:\\([^;{}]{0,500}\\{|=)`)];
  const ranked = parts.flatMap((part) => {
    const source = fileIn(part.step, part.step.subject);
    const text = disk.isFile(source) ? disk.read(source).toString('latin1') : '';
    return named.test(text) ? { part, rank: defined.test(text) ? 0 : 1 } : [];
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ part }) => part);
}

function compileInto(bench: Workbench, { step }: Part, output: string): string {
  const { program, args } = bench.invoke(step, { output, depfile: `${output}.d` });
  host.ask([...program, ...args], { cwd: step.project.root, env: unnoted(bench.toolchain.env) });
  return output;
}

/** The symbols of absolute `objects`, by `keyOf`. It takes nm, which reads LTO's objects too, and spells as linkers do. */
function symbolsIn({ env }: Toolchain, objects: Map<string, Unit>): Map<string, SymbolEntry[]> {
  const files = [...objects.keys()];
  const entries: (SymbolEntry & { key: string })[] = [];
  for (let start = 0; start < files.length; start += OBJECTS_PER_COMMAND) {
    const { stdout } = host.ask(['nm', '-gAC', ...files.slice(start, start + OBJECTS_PER_COMMAND)], {
      cwd: '/',
      env: unnoted(env),
    });
    for (const [, file = '', type, symbol = ''] of stdout
      .toString()
      .matchAll(/^(.+?\.o(?:bj)?): ?[\da-f -]+ (\w) (.+)$/gm)) {
      const unit = objects.get(file);
      if (unit) entries.push({ unit, key: keyOf(symbol), defines: !/[Uwv]/.test(type ?? '') });
    }
  }
  return groupBy(entries, ({ key }) => key);
}

function remedy(user: Unit, library: Unit): string {
  const name = nameIn(user.project, library);
  if (user.inConfig) return `Add to its section: link = ${name}`;
  return user.at.file === user.project.config.file
    ? `Add to its entry: libraries = ${name}`
    : `Add: // build-directive: link(${name})`;
}

/** `output` is what the failed link of `unit` printed. */
export function adviceOnSymbols(bench: Workbench, unit: Unit, output: string): Problem[] {
  const { toolchain, planner } = bench;
  const missing = unique([...output.matchAll(UNDEFINED)].map((match) => match.slice(1).join('')));
  const linked = reachedFrom(unit, isLibrary);
  const others = [unit.project, ...unit.project.uses]
    .flatMap(({ units }) => units)
    .filter((one) => isLibrary(one) && !linked.includes(one));
  if (missing.length === 0 || others.length === 0) return [];

  const parts = [...linked, ...others].flatMap((one) =>
    planner.compile(one).steps.map((step) => ({ unit: one, step })),
  );
  const built = new Set(parts.filter(({ step }) => hasObject(toolchain, step)));
  const objects = new Map([...built].map(({ unit: one, step }) => [fileIn(step, step.output), one]));
  const unbuilt = parts.filter((part) => !built.has(part) && others.includes(part.unit));
  const scratch = temporaryFolder();
  let symbols: Map<string, SymbolEntry[]>;
  try {
    for (const [index, part] of likelyParts(toolchain, unbuilt, missing).slice(0, MOST_COMPILED).entries())
      objects.set(compileInto(bench, part, `${scratch}/${index}.o`), part.unit);
    symbols = symbolsIn(toolchain, objects);
  } finally {
    host.fs.rmSync(scratch, { recursive: true, force: true });
  }

  const advice = new Map<string, Problem>();
  for (const symbol of missing) {
    const entries = symbols.get(keyOf(symbol)) ?? [];
    const library = entries.find((one) => one.defines && others.includes(one.unit))?.unit;
    // The directive belongs to the unit whose code refers to the symbol, which may be one of the libraries.
    const user = entries.find((one) => !one.defines && linked.includes(one.unit))?.unit ?? unit;
    const pair = `${user.name}\0${library?.name}`;
    if (!library || advice.has(pair)) continue;
    const message = `${symbol} is defined in ${nameIn(user.project, library)}, which ${user.name} does not link. ${remedy(user, library)}`;
    advice.set(pair, { at: user.at, message });
  }
  return [...advice.values()];
}
