// Compiling with C++20 modules. A module's compiled form is tied to its compiler, flags and folder, so like a precompiled
// header it belongs to no task and to no cache. An importer's record rests on what that form was made from.
import { groupBy, postOrder, remember, unique } from '../../collections';
import { asArgument, withoutExtension } from '../../paths';
import type { Problem } from '../../problem';
import { COMPILE, compileStep, type CompilePlan, type CompileStep } from '../../steps/compile';
import type { StepKind } from '../../steps/kind';
import { compilerRun, reportedReads } from '../../steps/source-step';
import { fileIn, filesIn } from '../../steps/step';
import type { Workbench } from '../../steps/workbench';
import { dialectOf } from '../../toolchain/dialects';
import type { Driver } from '../../toolchain/driver';
import type { Release } from './compiler';
import { ModularSearch } from './search';

/** What a source's `module` and `import` lines come to. */
export interface ResolvedImports {
  /** The name under which others import the source. */
  provides?: string;
  imports: ModuleStep[];
  /** For an interface: the one import, whose object is its own too. */
  copies?: ModuleStep;
  problem?: Problem;
}

/** Compiles a source that imports modules, or is part of one. Its stub is the map that tells the compiler of them. */
export interface ImporterStep extends CompileStep {
  family: Release['family'];
  stubFile: string;
  /** A planned step has none, since its source, or what that imports, may be generated. */
  resolved?: ResolvedImports;
  /** The compiled form that it makes. */
  binary?: string;
}

/** How a module's flags were changed to suit an importer. */
export interface Swap {
  words: string;
  /** Whether its types may then differ from those in its own object. */
  risky: boolean;
}

/** Makes the compiled form of a module, with its object. */
export interface ModuleStep extends ImporterStep {
  name: string;
  resolved: ResolvedImports;
  binary: string;
  swap?: Swap;
}

export function importerStep(
  driver: Driver,
  plan: CompilePlan,
  family: Release['family'],
  mapFile: string,
): ImporterStep {
  const extra =
    family === 'GCC' ? ['-fmodules-ts', `-fmodule-mapper=${asArgument(mapFile)}`, '-x', 'c++'] : [`@${mapFile}`];
  const step = compileStep(driver, { ...plan, extra, pch: undefined, transcoded: undefined });
  return { ...step, kind: 'importer', family, stubFile: mapFile };
}

/** A compiled form may name those that it imports by a checksum, so it is made again with any of them. */
export function moduleStep(
  driver: Driver,
  plan: Pick<ModuleStep, 'name' | 'inputs' | 'family' | 'swap' | 'resolved'> & { source: string; folder: string },
): ModuleStep {
  const { name, source, inputs, family, folder, swap, resolved } = plan;
  const stem = `${folder}/${name.replace(':', '-')}`;
  const binary = `${stem}.${family === 'GCC' ? 'gcm' : 'pcm'}`;
  const step = importerStep(driver, { source, inputs, object: `${stem}.o` }, family, `${stem}.map`);
  const files = {
    binary,
    feeds: [binary],
    outdates: [binary],
    flagOutputs: [],
    built: resolved.imports.map((one) => one.binary),
  };
  return { ...step, ...files, kind: 'module', name, swap, resolved, inPlace: true };
}

function resolvedOf(step: ImporterStep, bench: Workbench): ResolvedImports {
  return step.resolved ?? bench.planner.importsOf(step);
}

const closures = new WeakMap<ResolvedImports, ModuleStep[]>();

function everyImport(step: ImporterStep, bench: Workbench): ModuleStep[] {
  const resolved = resolvedOf(step, bench);
  return remember(closures, resolved, () => postOrder(resolved.imports, (one) => one.resolved.imports));
}

export const IMPORTER: StepKind<ImporterStep> = {
  ...COMPILE,
  resolve: resolvedOf,

  // No launcher knows what a compiled module was made from.
  invoke(step, setting, bench) {
    const { copies } = resolvedOf(step, bench);
    if (copies) return { program: ['cp'], args: [copies.output, setting.output].map(asArgument), copies: true };
    const run = compilerRun(step, setting, bench, { more: step.counts?.flags });
    return step.family === 'GCC' ? { ...run, args: [...run.args, '-Mno-modules'] } : run;
  },

  stubText(step, bench) {
    const { provides, copies } = resolvedOf(step, bench);
    const binaries = everyImport(step, bench).flatMap((one) =>
      one === copies ? [] : { name: one.name, path: one.binary },
    );
    if (step.family === 'GCC') {
      const own = provides ? [{ name: provides, path: step.binary ?? `${withoutExtension(step.stubFile)}.gcm` }] : [];
      return `$root .\n${[...own, ...binaries].map(({ name, path }) => `${name} ${asArgument(path)}\n`).join('')}`;
    }
    return dialectOf(step.project).responseFile([
      ...['-x', provides ? 'c++-module' : 'c++'],
      // Otherwise a source that was only touched would make its importers fail.
      ...(step.binary ? [`-fmodule-output=${step.binary}`, '-Xclang', '-fno-pch-timestamp'] : []),
      ...binaries.map(({ name, path }) => `-fmodule-file=${name}=${path}`),
    ]);
  },

  optionalInputs(step, bench) {
    const theirs = resolvedOf(step, bench).imports.flatMap((one) => [
      ...filesIn(one, one.inputs),
      ...bench.optionalInputs(one),
    ]);
    return unique([...COMPILE.optionalInputs(step, bench), ...theirs]);
  },

  search(step, bench) {
    const own = COMPILE.search(step, bench);
    const groups = [...groupBy(everyImport(step, bench), ({ driver }) => bench.toolchain.includeSearch(driver))];
    const interfaces = new Map(
      groups.map(([search, all]) => [search, all.flatMap((one) => filesIn(one, one.sources))]),
    );
    return interfaces.size > 0 ? new ModularSearch(own, interfaces) : own;
  },

  reads(step, depfile, bench) {
    if (resolvedOf(step, bench).copies) return [];
    const binaries = new Set(everyImport(step, bench).map((one) => fileIn(one, one.binary)));
    return reportedReads(step, depfile, bench).filter((path) => !binaries.has(path));
  },
};

export const MODULE: StepKind<ModuleStep> = {
  ...IMPORTER,
  verb: 'Precompiling',
  tool: ({ driver }, { toolchain }) => toolchain.compilerIdentity(driver, true),
  isNamedAfterOutput: undefined,
  repeats: undefined,

  review({ swap, subject }, exit) {
    if (!swap || (exit.ok && !swap.risky)) return exit;
    const done = `To suit an importer, this module was compiled ${swap.words}.`;
    const said = exit.ok ? `warning: ${done} Its types may differ from its library's.` : `note: ${done}`;
    return { ...exit, output: `${exit.output}${subject}: ${said} Give both the same flags.\n` };
  },
};
