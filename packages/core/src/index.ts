// The engine, as the Nx plugin and the lana command see it.

// Paths, collections and errors.
export { host } from './host';
export { interruption, releaseSignals } from './host/interruption';
export { exitCodeAfter } from './host/node-host';
export { groupBy, postOrder, remember, unique } from './collections';
export { digest } from './digest';
export { lazy } from './lazy';
export {
  absolute,
  basename,
  dirname,
  escapes,
  isAbsolute,
  isInside,
  join,
  normalize,
  relative,
  slashes,
  withoutExtension,
} from './paths';
export {
  asProblem,
  errorCode,
  formatProblem,
  guarded,
  isError,
  LanaError,
  throwFirstError,
  type Location,
  type Problem,
} from './problem';
export { didYouMean, nearest } from './text/nearest';
export { withoutSecrets } from './text/secrets';
export { shellLine } from './text/shell';
export { oneOf } from './text/values';
export { VERSION } from './version';

// The disk.
export { Disk, type Observation, type Summary } from './disk/disk';
export { look, lookAt } from './disk/entry';
export { FileCache } from './disk/file-cache';
export { isGlob, matcher, splitGlob } from './disk/globs';
export { Stamp } from './disk/stamp';
export { loadCache, readText, saveCache, temporaryFolder, writeFile, writeThrough } from './disk/store';

// Reading a project.
export { CONFIG_FILE, parseConfig, readConfig, type DependencyEntry, type UnitEntry } from './config/config';
export { parseSetting } from './config/declared';
export { DEPENDENCY_KEYS, GLOBAL_KEYS, RULE_KEYS, UNIT_KEYS, type GlobalValues } from './config/keys';
export { DIRECTIVE_NAMES } from './config/directives';
export { checkProfile, isBuiltInProfile, ownProfiles, profileNames, splitProfiles } from './config/profiles';
export { modeOverrides, programFrom, type Variant } from './config/settings';
export { emptyProject } from './model/examine';
export { LentProfiles } from './model/lent-profiles';
export { generatedFolders, ProjectFiles, userFiles } from './model/files';
export { link } from './model/links';
export {
  hasOutput,
  isBenchmark,
  isProduct,
  isProgram,
  mainProgram,
  newUnit,
  ownProfilesOf,
  profileNamesOf,
  ROLES,
  TRAINING_FOLDER,
  withUsed,
  type Globs,
  type Project,
  type Role,
  type Unit,
} from './model/project';
export { artifactOf } from './model/outputs';
export { RULE_FOLDER, type Rule } from './features/rules/rule';
export { scriptOf } from './model/scripts';
export { findUnit, requireUnit } from './model/unit-index';
export { Workspace } from './model/workspace';
export { parseDirectives } from './sources/directives';
export { generatorOf, isHeader, isSource, SHADER_EXTENSIONS, SOURCE_EXTENSIONS } from './sources/languages';
export { lexSource, type SourceFacts } from './sources/lexer';
export { readSource, SOURCE_SUMMARY } from './sources/read';

// Planning.
export { COUNTS_EXTENSION, stateFolder } from './plan/layout';
export { generatedData, postLinkTools } from './plan/link';
export { commonRoles, Planner, unusedRules } from './plan/planner';
export { loadedLibraries } from './plan/start';
export { outputsOf, type Task } from './plan/task';
export { librariesOf, linksStatically } from './plan/usage';
export { predict } from './steps/predict';
export { Step } from './steps/step';
export { libraryFiles } from './platforms';
export type { UnitKind } from './platforms/platform';
export { IncludeSearch } from './toolchain/include-search';
export { startedBy } from './toolchain/started-programs';
export { Toolchain } from './toolchain/toolchain';
export { isBuildVariable } from './toolchain/variables';

// Deciding and running.
export { CompilerExaminer } from './features/checks/examiner';
export { changedDuringBuild, checkKeys } from './records/check-key';
export { commandsDigest, keyName, keyOf, lintKeyOf, renewKey, toolsOf, type Key } from './records/key';
export { pruneFolder } from './records/prune';
export { Ownership } from './ownership/ownership';
export { ownershipOf } from './ownership/products';
export { checkOptions, openProject, openSettings, type Opened, type Request } from './run/open';
export { affectedUnits, editionOf } from './run/affected';
export { ensureConfigured } from './run/configured-files';
export { Predictor } from './run/predictor';
export { runTasks, type StepResult, type TaskResult } from './run/runner';
export { RUN_VARIABLE, Session } from './run/session';
export { isCalledByHook, reportToHook } from './setup/built-units';
export { observeHooks, startedByHook } from './setup/hook';
export { snapshot } from './setup/site';
export { setUp } from './setup/setup';

// The commands.
export { addonFiles } from './commands/addon-template';
export { clearCache, describeCache } from './commands/cache';
export { clean, leftovers } from './commands/clean';
export { writeCompileCommands } from './commands/compile-commands';
export { dependencyNames, describeUnits, kindOf, outputOf } from './commands/describe';
export { productCompiles, reportCoverage, requireGcovr, resetCounts } from './features/coverage/coverage';
export { checkTrainable, countingInto, keepCounts } from './features/pgo/training';
export { devenvPaths, devenvScript, SHELLS } from './commands/devenv';
export type { Changes } from './commands/edit/lines';
export { removeUnit } from './commands/edit/remove';
export { renameUnit } from './commands/edit/rename';
export { EXPORT_FORMATS, exportFiles } from './interop/export/export';
export { format } from './commands/format';
export { importCMake } from './interop/import/import';
export { install, pack, stagedPrefix } from './interop/install/install';
export { uninstall } from './interop/install/receipt';
export { archivesToInstall, unitsToInstall } from './interop/install/selection';
export { junitReport, testOutcomes, type TestOutcome } from './features/testing/junit';
export { launch, programToRun, runInTerminal } from './commands/launch';
export { fileCacheOf, findRoot, requireBuildable, setUpAll } from './commands/open';
export { describeFailure, describeOrder, describeStep } from './commands/report';
export { finishRestored } from './commands/restored';
export { checkName, projectFiles, UNIT_TEMPLATES, type UnitOptions } from './commands/templates';
export { watch } from './commands/watch';
