// A compiler cache decides by itself whether an object is current, and knows less than Lana does. ccache's direct mode
// misses a new header that shadows an old one, and no cache knows of `inputs` or of a replaced assembler.
import { digest } from '../digest';
import { readText, userCache, writeFile } from '../disk/store';
import { basename, relative } from '../paths';
import { guarded } from '../problem';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';
import type { SourceStep } from './source-step';
import type { Workbench } from './workbench';

/** These make a cache run the preprocessor, and so see the headers as they are. */
const ALWAYS_PREPROCESS = { CCACHE_NODIRECT: '1', SCCACHE_DIRECT: 'false' };

const LARGEST_WRAPPER = 2 ** 16;

function mayBeCached({ project, program }: Driver, toolchain: Toolchain): boolean {
  if (project.settings.launcher) return true;
  const compiler = toolchain.locate(program[0] ?? '', project.root);
  if (compiler === undefined) return false;
  const { disk } = toolchain;
  const startsCache = (bytes: Buffer): boolean => bytes.toString('latin1', 0, 2) === '#!' && bytes.includes('ccache');
  if (basename(disk.realPath(compiler)).includes('ccache')) return true;
  return (disk.stat(compiler)?.size ?? 0) < LARGEST_WRAPPER && disk.derive(compiler, 'cache', startsCache) === true;
}

function saltFile(env: NodeJS.ProcessEnv, state: string): string {
  return `${userCache(env)}/spoilt/${state}`;
}

/**
 * For a compile with these `variables` whose files changed under it. The cache may have filed the object under the
 * state before the change, and no entry can be taken back, so that state goes by another name from now on.
 */
export function spoilCached(env: NodeJS.ProcessEnv, variables: NodeJS.ProcessEnv = {}): void {
  const [state] = variables.SCCACHE_C_CUSTOM_CACHE_BUSTER?.split('+') ?? [];
  if (state) guarded([], () => writeFile(saltFile(env, state), `+${digest(String(Math.random()))}`));
}

/** The variables that keep a cache from answering a compile with an object that was made from other files. */
export function cacheVariables(step: SourceStep, bench: Workbench): NodeJS.ProcessEnv {
  const { toolchain } = bench;
  // A wrapper may still hide a cache.
  if (!mayBeCached(step.driver, toolchain)) return ALWAYS_PREPROCESS;
  const { files, system, sure } = bench.predict([step]);
  const contents = files.map((file) => [relative(step.project.root, file), toolchain.disk.versionOf(file)]);
  const plain = digest(JSON.stringify([bench.tool(step), contents, system]));
  const state = plain + (readText(saltFile(toolchain.env, plain)) ?? '');
  return {
    // ccache hashes this in place of the compiler's size and age, which `state` covers.
    CCACHE_COMPILERCHECK: `string:${state}`,
    SCCACHE_C_CUSTOM_CACHE_BUSTER: state,
    ...(!sure && ALWAYS_PREPROCESS),
  };
}
