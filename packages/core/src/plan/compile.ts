import { groupBy, remember } from '../collections';
import { digest } from '../digest';
import { importsObject, importsStep } from '../features/addons/imports';
import type { Modules } from '../features/modules/imports';
import { namedHeader } from '../features/pch/choice';
import { countsFor, handlesCounts, type Counts } from '../features/pgo/training-data';
import { isResourceScript, resourceStep } from '../features/resources/step';
import { isUniversal } from '../flags/architectures';
import { isGenerated } from '../model/files';
import type { Unit } from '../model/project';
import { asArgument, basename, extension, join, withoutExtension } from '../paths';
import { isNative } from '../platforms';
import { lackOf } from '../platforms/features';
import { guarded, type Problem } from '../problem';
import { isSource, languageOf, type Language } from '../sources/languages';
import { readDeclarations, type Declarations } from '../sources/read';
import { compileStep, type CompilePlan, type CompileStep } from '../steps/compile';
import { dialectOf } from '../toolchain/dialects';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';
import type { Context } from './context';
import { compileFlags, driverFor } from './flags';
import { mirrored } from './layout';

/** The object of each of a unit's sources, in a task's folder. */
function objectsBySource({ sources, project }: Unit, folder: string): Map<string, string> {
  const { objectSuffix, linking } = project.settings.platform;
  const namesakes = linking.namesMembers ? groupBy(sources, (source) => basename(source).toLowerCase()) : undefined;
  const nameOf = (source: string): string =>
    (namesakes?.get(basename(source).toLowerCase())?.length ?? 0) > 1
      ? `${withoutExtension(source)}-${digest(source).replace(/\W/g, '').slice(0, 8)}${extension(source)}`
      : source;
  return new Map(sources.map((source) => [source, mirrored(folder, nameOf(source)) + objectSuffix]));
}

/** All that a unit's compile task writes into `folder` for the link. */
export function objectsOf(unit: Unit, folder: string): string[] {
  return [...objectsBySource(unit, folder).values(), ...[importsObject(unit, folder) ?? []].flat()];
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

/** Whether a platform was chosen, but no compiler for it. */
function isLinuxInstead(toolchain: Toolchain, driver: Driver): boolean {
  const { project, program } = driver;
  if (toolchain.isOffline || isNative(project.settings.platform) || toolchain.target(project).triple) return false;
  return (
    toolchain.locateTool(project, program[0] ?? '') !== undefined && toolchain.macros(driver).includes('__linux__')
  );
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
  const { pch: header, platform } = project.settings;
  const dialect = dialectOf(project);
  const byLanguage = new Map<Language, SourceCompiler>();
  const compilerOf = (language: Language, own?: string[]): SourceCompiler => {
    const driver = driverFor(context, project, language, compileFlags(context, unit, language, problems, own));
    const refusal = dialect.refusal?.(driver);
    if (refusal) problems.push({ at: driver.at ?? unit.at, message: refusal });
    if (isLinuxInstead(context.toolchain, driver)) {
      const message = `${driver.program[0]} builds for Linux, and not for ${platform.title}. Set target, or another compiler.`;
      problems.push({ at: project.settings.places.platform, warning: true, message });
    }
    if (!header || language !== 'c++') return { driver };
    // One precompiled header serves one architecture.
    const precompiles = !lackOf(platform, 'pch') && !isUniversal(driver.parsed);
    if (header === 'auto') return { driver, pch: automatic && precompiles ? header : undefined };
    // A named header is part of the command, since a source may rely on it.
    const forced = driverFor(context, project, language, ['-include', asArgument(header), ...driver.flags]);
    return {
      driver: forced,
      pch: precompiles ? guarded(problems, () => namedHeader(context.toolchain, driver, header)) : undefined,
      plain: driver,
    };
  };
  const steps = [...objectsBySource(unit, folder)].map(([source, object]) => {
    const language = languageOf(source) ?? 'c++';
    const own = unit.fileCflags.get(source);
    const {
      driver,
      pch,
      plain = driver,
    } = own ? compilerOf(language, own) : remember(byLanguage, language, () => compilerOf(language));
    const file = join(project.root, source);
    const read = (): Declarations => readDeclarations(context.toolchain.disk, file);
    const facts = isGenerated(project, source) ? undefined : guarded(problems, read);
    const plan = { unit: unit.name, source, object, inputs, verbose, transcoded: facts?.transcoded };
    if (isResourceScript(source)) return resourceStep(context.toolchain, driver, plan);
    // Objective-C has a compiler of its own inside Clang, which takes nothing that was made for C++.
    if (!isSource(source)) return compileStep(driver, plan);
    const isTrained = project.trained && !lackOf(platform, 'pgo');
    const counts = isTrained ? guarded(problems, () => storedCounts(context, driver, folder, object)) : undefined;
    const whole = { ...plan, pch, counts };
    const lack = project.modules && lackOf(platform, 'modules');
    if (lack && facts?.modules && !facts.modules.doubtful) problems.push({ at: { file }, message: lack });
    const modular =
      project.modules && !lack && language === 'c++' && guarded(problems, () => modules.stepFor(unit, plain, whole));
    return modular || compileStep(driver, whole);
  });
  const imports = importsObject(unit, folder);
  return imports ? [...steps, importsStep(context, unit, imports)] : steps;
}
