// Emscripten is a tree of scripts around Clang and wasm-ld. Its driver answers few of the usual questions.
import { unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import { temporaryFolder } from '../../disk/store';
import { walk } from '../../disk/walk';
import { Flags, isSetting, type Option } from '../../flags/flags';
import { parseResponseFile } from '../../flags/response-file';
import { host } from '../../host';
import { basename, dirname, fromNative, join } from '../../paths';
import { NO_LINKER, type Linker } from '../../toolchain/description';
import type { Inquiry } from '../../toolchain/inquiry';

export function isEmscripten(verbose: string): boolean {
  return /^Target: wasm\d+-.*emscripten/m.test(verbose);
}

/** Debian's Emscripten optimizes with packages from here. Only Debian's own Node looks for them by itself. */
const DEBIAN_PACKAGES = '/usr/share/nodejs';

/** The `NODE_PATH` that Emscripten needs, if any. */
export function nodePathFor(disk: Disk): string | undefined {
  return disk.isFolder(`${DEBIAN_PACKAGES}/acorn`) ? DEBIAN_PACKAGES : undefined;
}

function homeOf(inquiry: Inquiry): string | undefined {
  const { disk, question } = inquiry;
  const beside = dirname(disk.realPath(question.command[0] ?? ''));
  if (disk.isFile(`${beside}/emcc.py`)) return beside;
  const told = inquiry.resolve(inquiry.run(['em-config', 'EMSCRIPTEN_ROOT']).trim());
  return disk.isFile(`${told}/emcc.py`) ? told : undefined;
}

/** Counts its scripts and its settings as part of the compiler. `folders` are those of its own that matter. */
export function addEmscripten(inquiry: Inquiry, folders: string[] = ['tools']): void {
  const { disk } = inquiry;
  const home = homeOf(inquiry);
  inquiry.require(home !== undefined);
  if (!home) return;
  const files = [
    ...disk.list(home).map((name) => `${home}/${name}`),
    ...folders.flatMap((folder) => walk(disk, `${home}/${folder}`)),
  ];
  for (const file of files.filter((path) => /\.(?:py|m?js|json)$|\/emscripten-\w+\.txt$/.test(path)))
    inquiry.addPart(file);
  // These only say where its programs are, and those count by their content.
  for (const folder of [home, join(home, '../..'), fromNative(host.home())]) inquiry.restsOn(`${folder}/.emscripten`);
  if (inquiry.env.EM_CONFIG) inquiry.restsOn(inquiry.resolve(inquiry.env.EM_CONFIG));
}

/** Whether an option helps to choose among Emscripten's own libraries and tools, and suits any program. */
export function choosesRuntime(option: Option): boolean {
  const { reader, role, name, value, steers } = option;
  if (isSetting(option)) return !/EXPORT/.test(name) && !value.startsWith('@');
  return (
    reader === 'compiler' &&
    (steers === true || (['plain', 'unknown', 'lto'].includes(role) && /^-(?:[fgO]|pthread|-bind)/.test(name)))
  );
}

/** It cannot show a link without running it, so it links a program. That also builds the libraries that it lacks. */
export function describeEmscriptenLinker(inquiry: Inquiry): Linker {
  const folder = temporaryFolder();
  inquiry.env.NODE_PATH = nodePathFor(inquiry.disk) ?? inquiry.env.NODE_PATH;
  let shown: string;
  try {
    host.fs.writeFileSync(`${folder}/main.c`, 'int main(void) { return 0; }\n');
    shown = inquiry.compiler('-v', '-w', `${folder}/main.c`, '-o', `${folder}/main.js`);
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
  const commands = (shown.match(/^ ["/\w].*/gm) ?? []).map(parseResponseFile);
  const [, ...words] = commands.find(([program = '']) => basename(program).startsWith('wasm-ld')) ?? [];
  inquiry.require(words.length > 0);
  inquiry.addInstallation(shown);
  addEmscripten(inquiry, ['tools', 'src']);
  for (const [program = ''] of commands)
    if (/^(?:wasm|llvm-|clang)/.test(basename(program))) inquiry.addHelper(program);
  const line = new Flags(words, undefined, 'linker');
  const folders = unique(line.values('library-dir').map((one) => inquiry.resolve(one)));
  const version = /\(Emscripten .*?\) (\d+)\.(\d+)\.(\d+)/.exec(inquiry.compiler('--version'))?.slice(1).map(Number);
  return {
    ...NO_LINKER,
    identity: inquiry.identity(version),
    implicit: line.select(
      ({ role, value }) => role === 'library' || (role === 'operand' && /\/crt\w*\.o$/.test(value)),
    ),
    libraries: unique(line.values('library')),
    folders,
    passed: folders,
    system: folders,
    version,
  };
}
