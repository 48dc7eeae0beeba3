// Paths, files, text and errors, with no knowledge of builds.
export { groupBy, postOrder, remember, unique } from '../collections';
export { digest } from '../digest';
export { look, lookAt } from '../disk/entry';
export { FileCache } from '../disk/file-cache';
export { isGlob, matcher, splitGlob } from '../disk/globs';
export { loadCache, saveCache } from '../disk/log';
export { readText, temporaryFolder, writeFile, writeThrough } from '../disk/store';
export { host } from '../host';
export { interruption, releaseSignals } from '../host/interruption';
export { exitCodeAfter } from '../host/node-host';
export { lazy } from '../lazy';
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
} from '../paths';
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
} from '../problem';
export { didYouMean, nearest } from '../text/nearest';
export { withoutSecrets } from '../text/secrets';
export { shellLine } from '../text/shell';
export { oneOf } from '../text/values';
export { VERSION } from '../version';
