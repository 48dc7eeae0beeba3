import { unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import type { Flags } from '../../flags/flags';
import { parseResponseFile } from '../../flags/response-file';
import { asArgument, dirname, join, withoutExtension } from '../../paths';
import { filesReadBy } from '../../steps/flag-files';
import type { StepKind } from '../../steps/kind';
import { LINK, type LinkStep } from '../../steps/link';
import { nodePathFor } from './emscripten';

/** The scripts of older releases load their code with `fetch` wherever there is one, and Node's takes no path. */
const KNOWS_NODES_FETCH = [3, 1, 20];

/** The script starts to load its code before any promise is settled, and the program gets `fetch` back after that. */
const HIDE_FETCH = `var fetch = globalThis.fetch;
if (typeof process === 'object' && process.versions && process.versions.node) {
  fetch = undefined;
  Promise.resolve().then(function () { fetch = globalThis.fetch; });
}
`;

/** What follows the stem or the name of the script, in the files that a flag asks for. */
const MORE_FILES: [flag: RegExp, of: (script: string, stem: string) => string][] = [
  [/^-gsource-map$|^-g4$/, (_, stem) => `${stem}.wasm.map`],
  [/^-gseparate-dwarf$/, (_, stem) => `${stem}.wasm.debug.wasm`],
  [/^--preload-file/, (_, stem) => `${stem}.data`],
  [/^--emit-symbol-map$/, (script) => `${script}.symbols`],
  [/^-pthread$|^-s ?USE_PTHREADS/, (_, stem) => `${stem}.worker.js`],
  [/^-s ?WASM=0$/, (script) => `${script}.mem`],
];

/** The files that Emscripten may write beside a script. */
function filesBesideScript(script: string, flags: Flags): string[] {
  const stem = withoutExtension(script);
  const given = flags.options.map(({ words }) => words.join(' '));
  const asked = MORE_FILES.filter(([flag]) => given.some((one) => flag.test(one)));
  const types = flags.options.flatMap(({ name, value }) => (name === '--emit-tsd' ? join(dirname(script), value) : []));
  const inScript = given.some((one) => /^-s ?(?:SINGLE_FILE(?:=1)?|WASM=0)$/.test(one));
  return [...(inScript ? [] : [`${stem}.wasm`]), ...asked.map(([, of]) => of(script, stem)), ...types];
}

/** The files and folders that go into a program's own file system, as written. `@` gives their place there. */
function packedPaths(flags: Flags): string[] {
  return flags.values('packed').map((value) => (/^(?:@@|[^@])*/.exec(value)?.[0] ?? '').replaceAll('@@', '@'));
}

function filesAt(disk: Disk, path: string, entered: Set<string> = new Set()): string[] {
  if (!disk.isFolder(path)) return [path];
  if (entered.has(disk.realPath(path))) return [];
  entered.add(disk.realPath(path));
  return disk.list(path).flatMap((name) => filesAt(disk, `${path}/${name}`, entered));
}

/** Makes a link one of a script and its WebAssembly code, with Emscripten. */
export function asWasmLink(step: LinkStep): LinkStep {
  const { parsed } = step.driver;
  const products = filesBesideScript(step.output, parsed);
  const stub = { stubFile: `${dirname(step.depfile)}/hide-fetch.js`, stubText: HIDE_FETCH };
  const flagOutputs = unique([...products, ...step.flagOutputs]);
  const inPlace = step.inPlace || flagOutputs.length > 0;
  return { ...step, ...stub, kind: 'wasm link', products, flagOutputs, inPlace, folders: packedPaths(parsed) };
}

export const WASM_LINK: StepKind<LinkStep> = {
  ...LINK,

  invoke(step, setting, bench) {
    const { program, args } = LINK.invoke(step, setting, bench);
    const { version = KNOWS_NODES_FETCH } = bench.toolchain.linker(step.driver);
    const order = version.map((part, index) => part - (KNOWS_NODES_FETCH[index] ?? 0)).find(Boolean) ?? 0;
    const nodePath = nodePathFor(bench.disk);
    return {
      program: [...(nodePath ? ['env', `NODE_PATH=${nodePath}`] : []), ...program],
      args: [...(order < 0 ? ['--pre-js', asArgument(step.stubFile ?? '')] : []), ...args],
    };
  },

  optionalInputs(step, bench) {
    const { disk, toolchain } = bench;
    const { root } = step.project;
    const more = toolchain.flags(root, parseResponseFile(toolchain.env.EMCC_CFLAGS ?? ''));
    const named = [...filesReadBy(more), ...(step.folders ?? []), ...packedPaths(more)];
    return [...LINK.optionalInputs(step, bench), ...named.flatMap((path) => filesAt(disk, disk.resolve(root, path)))];
  },
};
