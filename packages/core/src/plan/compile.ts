import { remember } from '../collections';
import type { Modules } from '../features/modules/imports';
import { namedHeader } from '../features/pch/choice';
import { countsFor, handlesCounts, type Counts } from '../features/pgo/training-data';
import { isGenerated } from '../model/files';
import type { Unit } from '../model/project';
import { asArgument, join } from '../paths';
import { guarded, type Problem } from '../problem';
import { languageOf, type Language } from '../sources/languages';
import { readDeclarations, type Declarations } from '../sources/read';
import { compileStep, type CompilePlan, type CompileStep } from '../steps/compile';
import type { Driver } from '../toolchain/driver';
import type { Context } from './context';
import { compileFlags, driverFor } from './flags';
import { mirrored } from './layout';

export function objectOf(folder: string, source: string): string {
  return `${mirrored(folder, source)}.o`;
}

interface SourceCompiler {
  driver: Driver;
  pch?: CompilePlan['pch'];
  /** The driver without a named header, if it has one. */
  plain?: Driver;
}

function storedCounts({ toolchain }: Context, driver: Driver, folder: string, object: string): Counts | undefined {
  const counts =
    toolchain.isOffline || handlesCounts(driver) ? undefined : countsFor(toolchain, driver, folder, object);
  return counts && toolchain.disk.holds(join(driver.project.root, counts.file)) ? counts : undefined;
}

/** Without `automatic`, `pch = auto` gives no step a precompiled header. */
export function compileSteps(
  context: Context,
  modules: Modules,
  unit: Unit,
  folder: string,
  automatic: boolean,
  problems: Problem[],
): CompileStep[] {
  const { project, inputs, verbose } = unit;
  const header = project.settings.pch;
  const byLanguage = new Map<Language, SourceCompiler>();
  const compilerOf = (language: Language, own?: string[]): SourceCompiler => {
    const driver = driverFor(context, project, language, compileFlags(context, unit, language, problems, own));
    if (!header || language !== 'c++') return { driver };
    if (header === 'auto') return { driver, pch: automatic ? header : undefined };
    // A named header is part of the command, since a source may rely on it.
    const forced = driverFor(context, project, language, ['-include', asArgument(header), ...driver.flags]);
    return {
      driver: forced,
      pch: guarded(problems, () => namedHeader(context.toolchain, driver, header)),
      plain: driver,
    };
  };
  return unit.sources.map((source) => {
    const language = languageOf(source) ?? 'c++';
    const own = unit.fileCflags.get(source);
    const {
      driver,
      pch,
      plain = driver,
    } = own ? compilerOf(language, own) : remember(byLanguage, language, () => compilerOf(language));
    const read = (): Declarations => readDeclarations(context.toolchain.disk, join(project.root, source));
    const facts = isGenerated(project, source) ? undefined : guarded(problems, read);
    const object = objectOf(folder, source);
    const counts = project.trained ? guarded(problems, () => storedCounts(context, driver, folder, object)) : undefined;
    const plan = { unit: unit.name, source, object, inputs, verbose, pch, counts, transcoded: facts?.transcoded };
    const modular =
      project.modules && language === 'c++' && guarded(problems, () => modules.stepFor(unit, plain, plan));
    return modular || compileStep(driver, plan);
  });
}
