// Which linker a compiler runs, what it adds to every link, and where the two look for libraries.
import { unique } from '../../collections';
import { expand } from '../../disk/globs';
import { pathList } from '../../disk/programs';
import { temporaryFolder } from '../../disk/store';
import { Flags } from '../../flags/flags';
import { parseResponseFile } from '../../flags/response-file';
import { host } from '../../host';
import { basename, dirname, join } from '../../paths';
import type { Platform } from '../../platforms/platform';
import { inSysroot, NO_LINKER, type Linker } from '../description';
import type { Inquiry } from '../inquiry';
import { VERSION_LINES } from './gnu-compiler';
import { withMicrosoftsFolders } from './microsoft-tools';

/** What is assumed of a compiler that does not show its linker's command. */
const USUAL_LIBRARIES = ['-lstdc++', '-lm', '-lc', '-lgcc', '-lgcc_s', '-l:crt1.o', '-l:Scrt1.o'];
/** Apple's linker does not tell its own folders, and searches these. */
const USUAL_FOLDERS = ['=/usr/lib', '=/usr/local/lib'];

/** GNU ld prints its folders in its script, and gold shows them when it looks for a library in vain. */
function ownFolders(inquiry: Inquiry, command: string[]): string[] {
  const said = inquiry.run([...command, '--verbose', '-l:.absent', '-o', host.nullDevice]);
  const folders =
    said.match(/(?<=SEARCH_DIR\(").*?(?="\))/g) ?? said.match(/(?<=ttempt to open ).*(?=\/\.absent failed)/g);
  return folders ?? USUAL_FOLDERS;
}

function loaderFolders(inquiry: Inquiry, sysroot: string): string[] {
  const { disk } = inquiry;
  const folders: string[] = [];
  const files = new Set([`${sysroot}/etc/ld.so.conf`]);
  for (const file of files) {
    inquiry.restsOn(file);
    for (const line of disk.isFile(file)
      ? (disk
          .read(file)
          .toString()
          .match(/^\s*[^#\s][^#\n]*/gm) ?? [])
      : []) {
      const glob = /^\s*include\s+(\S+)/.exec(line)?.[1];
      if (!glob) {
        folders.push(sysroot + line.trim());
        continue;
      }
      const pattern = glob.startsWith('/') ? sysroot + glob : join(dirname(file), glob);
      inquiry.restsOn(dirname(pattern), true);
      for (const included of expand(disk, '/', pattern)) files.add(included);
    }
  }
  return folders;
}

/** Whether the question's command makes a program. `linker` is the one that it chooses. */
export function linksProgram(inquiry: Inquiry, linker: string): boolean {
  const folder = temporaryFolder();
  try {
    host.fs.writeFileSync(`${folder}/main.c`, 'int main(void) { return 0; }\n');
    inquiry.addInstallation(inquiry.compiler('-v', '-w', `${folder}/main.c`, '-o', `${folder}/main`));
    inquiry.addHelper(`ld.${linker}`);
    return host.fs.existsSync(`${folder}/main`);
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** zig has its linkers and runtimes inside. It searches this machine's folders only if it builds for this machine. */
function describeOwnLinker(inquiry: Inquiry, libraryPath: string[]): Linker {
  const isNative = !new Flags(inquiry.question.command).has('target');
  const system = isNative
    ? unique([...inquiry.folders('libraries'), '/usr/local/lib'].map((one) => inquiry.resolve(one)))
    : [];
  const folders = isNative ? [...system, ...libraryPath.map((one) => inquiry.resolve(one))] : [];
  const identity = inquiry.identity(inquiry.run([inquiry.question.command[0] ?? '', 'version']));
  return { ...NO_LINKER, identity, folders, passed: folders, system };
}

/** Has the compiler show the command for a link, without running it. */
export function describeLinker(inquiry: Inquiry, { tools, linking }: Platform): Linker {
  const libraryPath = pathList(inquiry.env.LIBRARY_PATH);
  if (tools.isSelfContained) return describeOwnLinker(inquiry, libraryPath);
  const shown = inquiry.compiler('-v', '-###', host.nullDevice);
  const [program, ...words] = parseResponseFile(shown.match(/^ ["/\w].*/gm)?.at(-1) ?? '');
  const line = new Flags(words, undefined, 'linker');
  inquiry.addInstallation(shown);
  inquiry.addHelper(program);
  // GCC runs the linker through collect2.
  const chosen = new Flags(words).values('linker').at(-1);
  const direct = program !== undefined && !basename(program).startsWith('collect2');
  const ld = direct ? inquiry.addHelper(program) : inquiry.addHelperCalled(chosen ? `ld.${chosen}` : 'ld');
  if (!direct && new Flags(words).has('lto'))
    for (const name of ['lto-wrapper', 'lto1', 'as']) inquiry.addHelperCalled(name);
  // Clang looks for its start files among its programs first.
  for (const folder of direct ? inquiry.folders('programs') : [])
    for (const file of line.values('operand')) inquiry.restsOn(join(inquiry.resolve(folder), basename(file)));
  // MinGW links this file if it is there.
  for (const folder of shown.includes('mingw') ? inquiry.folders('libraries') : [])
    inquiry.restsOn(join(inquiry.resolve(folder), 'default-manifest.o'));
  for (const { name, value } of line.all('input')) if (name === '-plugin') inquiry.addHelper(value);

  const named = line.values('sysroot').at(-1) ?? (ld && /^\/.*/.exec(inquiry.run([ld, '--print-sysroot']))?.[0]);
  const sysroot = named && named !== '/' ? inquiry.resolve(named) : '';
  const steering = line.select(({ role }) => role === 'emulation' || role === 'sysroot');
  const written = [
    ...inquiry.folders('libraries'),
    ...line.values('library-dir'),
    ...(ld ? ownFolders(inquiry, [ld, ...steering]) : []),
  ];
  const resolve = (folders: string[]): string[] =>
    unique(folders.map((one) => inquiry.resolve(inSysroot(sysroot, one))));
  const implicit = line.select(
    ({ role, value }) =>
      ['library', 'operand', 'input', 'script', 'static'].includes(role) && value !== host.nullDevice,
  );
  const isApples = words.some((word) => /^-(?:platform_version|macosx?_version_min)$/.test(word));
  if (isApples && sysroot) inquiry.addPart(`${sysroot}/SDKSettings.json`);
  const linker: Linker = {
    identity: inquiry.identity(shown.match(VERSION_LINES)),
    implicit: program ? implicit : USUAL_LIBRARIES,
    libraries: unique(line.values('library')),
    folders: resolve([...written, ...libraryPath]),
    passed: resolve([...line.values('library-dir'), ...libraryPath]),
    system: resolve(written.filter((folder) => !libraryPath.some((given) => folder.startsWith(given)))),
    loader: resolve(loaderFolders(inquiry, sysroot)),
    sysroot,
    fixed: isApples && sysroot ? [sysroot] : [],
    reports: isApples || (ld !== undefined && inquiry.run([ld, '--help']).includes('--dependency-file')),
    isApples,
    flags: [],
  };
  return linking.importLibrary ? withMicrosoftsFolders(inquiry, linker) : linker;
}
