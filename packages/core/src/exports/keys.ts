// What a task will read and write, for a cache outside Lana.
export { Ownership } from '../ownership/ownership';
export { ownershipOf } from '../ownership/products';
export { COUNTS_EXTENSION } from '../plan/layout';
export { copiedLibraries, generatedData, postLinkTools } from '../plan/link';
export { changedDuringBuild, checkKeys } from '../records/check-key';
export { commandsDigest, keyName, keyOf, lintKeyOf, renewKey, toolsOf, type Key } from '../records/key';
export { pruneFolder } from '../records/prune';
export { ensureConfigured } from '../run/configured-files';
export { Predictor } from '../run/predictor';
export { startedByHook } from '../setup/hook';
export { snapshot } from '../setup/site';
export { IncludeSearch } from '../toolchain/include-search';
export { startedBy } from '../toolchain/started-programs';
export { Toolchain } from '../toolchain/toolchain';
export { isBuildVariable } from '../toolchain/variables';
