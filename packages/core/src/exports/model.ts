// What a project is made of, and how it is read.
export { CONFIG_FILE, parseConfig, readConfig, type DependencyEntry, type UnitEntry } from '../config/config';
export { parseSetting } from '../config/declared';
export { DIRECTIVE_NAMES } from '../config/directives';
export { DEPENDENCY_KEYS, GLOBAL_KEYS, RULE_KEYS, UNIT_KEYS, type GlobalValues } from '../config/keys';
export { checkProfile, isBuiltInProfile, ownProfiles, profileNames, splitProfiles } from '../config/profiles';
export { modeOverrides, programFrom, type Variant } from '../config/settings';
export { CompilerExaminer } from '../features/checks/examiner';
export { RULE_FOLDER, type Rule } from '../features/rules/rule';
export { emptyProject } from '../model/examine';
export { generatedFolders, ProjectFiles, userFiles } from '../model/files';
export { LentProfiles } from '../model/lent-profiles';
export { link } from '../model/links';
export { artifactOf } from '../model/outputs';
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
} from '../model/project';
export { scriptOf } from '../model/scripts';
export { findUnit, requireUnit } from '../model/unit-index';
export { Workspace } from '../model/workspace';
export { loadedLibraries } from '../plan/start';
export { librariesOf, linksStatically } from '../plan/usage';
export { libraryFiles } from '../platforms';
export type { UnitKind } from '../platforms/platform';
export { parseDirectives } from '../sources/directives';
export { generatorOf, isHeader, isSource, SHADER_EXTENSIONS, SOURCE_EXTENSIONS } from '../sources/languages';
export { lexSource, type SourceFacts } from '../sources/lexer';
export { readSource } from '../sources/read';
