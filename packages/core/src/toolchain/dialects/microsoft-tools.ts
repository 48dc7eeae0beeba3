// What cl or clang-cl is made of, and where it and its linker look for files. Nothing here reads a message, since cl
// prints those in the user's language.
import { unique } from '../../collections';
import { temporaryFolder } from '../../disk/store';
import { Flags } from '../../flags/flags';
import { host } from '../../host';
import { dirname, fromNative, normalize, slashes } from '../../paths';
import { NO_LINKER, type Compiler, type Linker } from '../description';
import type { Inquiry } from '../inquiry';
import { readCompileFlags } from './microsoft-flags';

/** The macros that are asked for, each with the name by which GCC would say the same. */
const MACROS: Record<string, string> = {
  _MSC_FULL_VER: '_MSC_VER',
  __clang_version__: '__clang__',
  _M_X64: '__x86_64__',
  _M_IX86: '__i386__',
  _M_ARM64: '__aarch64__',
  _M_ARM: '__arm__',
};

/** cl is a small program, which loads these. */
const PARTS = ['c1.dll', 'c1xx.dll', 'c2.dll'];
/** Each of Microsoft's own folders of libraries holds one of these. */
const LANDMARKS = ['kernel32', 'vcruntime', 'ucrt', 'atls'];
const RUNTIME = [
  'libcmt',
  'msvcrt',
  'oldnames',
  'kernel32',
  'libvcruntime',
  'vcruntime',
  'libucrt',
  'ucrt',
  'libcpmt',
  'msvcprt',
];

/** The libraries of Windows that CMake and Visual Studio give every link. */
const WINDOWS = ['user32', 'gdi32', 'winspool', 'shell32', 'ole32', 'oleaut32', 'uuid', 'comdlg32', 'advapi32'];

export function defaultLibraries({ libraries }: Linker): string[] {
  return libraries.filter((name) => WINDOWS.includes(name)).map((name) => `-defaultlib:${name}`);
}

/** What the compiler says when it preprocesses a source that names `MACROS`. `values` are those that it defines. */
function preprocess(inquiry: Inquiry, ...more: string[]): { said: string; values: Map<string, string> } {
  const folder = temporaryFolder();
  try {
    const lines = Object.keys(MACROS).map((name) => `#ifdef ${name}\nis_${name} ${name}\n#endif\n`);
    host.fs.writeFileSync(`${folder}/macros.c`, lines.join(''));
    const said = inquiry.compiler('/nologo', '/EP', ...more, `/Tc${folder}/macros.c`);
    const values = new Map([...said.matchAll(/^is_(\w+) (.*)/gm)].map(([, name = '', value = '']) => [name, value]));
    inquiry.require(values.size > 0);
    return { said, values };
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** The folders in one of Microsoft's variables, under the names that they have on the disk. */
export function foldersIn(inquiry: Inquiry, value: string | undefined): string[] {
  return (value ?? '').split(';').flatMap((written) => {
    const folder = written.trim() && inquiry.resolve(normalize(fromNative(slashes(written.trim()))));
    const real = folder && inquiry.disk.realPath(folder);
    return !folder ? [] : real.toLowerCase() === folder.toLowerCase() ? real : folder;
  });
}

function besideCompiler(inquiry: Inquiry, name: string): string {
  return `${dirname(inquiry.question.command[0] ?? '')}/${name}`;
}

export function describeCompiler(inquiry: Inquiry): Compiler {
  const { env } = inquiry;
  const { values } = preprocess(inquiry);
  const isClang = values.has('__clang_version__');
  for (const part of isClang ? [] : PARTS) inquiry.addPart(besideCompiler(inquiry, part));
  const verbose = isClang ? preprocess(inquiry, '-v').said : '';
  // Behind a wrapper, it is this that shows another compiler.
  const [, frontEnd] = /^ "?(.*?)"? -cc1 /m.exec(verbose) ?? [];
  if (frontEnd) inquiry.addPart(inquiry.resolve(frontEnd.replaceAll('\\\\', '/')));
  const listed = /<\.\.\.> search starts here:\n([^]*?)End of search list/.exec(verbose)?.[1]?.replaceAll('\n', ';');
  const added = new Flags(readCompileFlags(`${env.CL ?? ''} ${env._CL_ ?? ''}`.match(/(?:"[^"]*"|\S)+/g) ?? []));
  const own = [...added.values('include-dir', 'system-dir'), env.INCLUDE, env.EXTERNAL_INCLUDE].join(';');
  return {
    identity: inquiry.identity([...values]),
    quote: [],
    angle: unique(foldersIn(inquiry, listed ?? own.replaceAll('"', ''))),
    frameworks: [],
    implicit: [],
    addsFolders: false,
    isClang,
  };
}

export function predefinedMacros(inquiry: Inquiry): string[] {
  return [...preprocess(inquiry).values.keys()].map((name) => MACROS[name] ?? name);
}

/** A linker of Microsoft's kind, which searches these absolute folders and then those in `LIB`. */
export function withMicrosoftsFolders(inquiry: Inquiry, linker: Linker): Linker {
  const folders = unique([...linker.passed, ...foldersIn(inquiry, inquiry.env.LIB)]);
  const system = folders.filter((folder) => LANDMARKS.some((name) => inquiry.disk.holds(`${folder}/${name}.lib`)));
  const isThere = (name: string): boolean => system.some((folder) => inquiry.disk.holds(`${folder}/${name}.lib`));
  const libraries = [...RUNTIME, ...WINDOWS.filter(isThere)];
  // The current folder is searched before all others.
  return {
    ...linker,
    implicit: ['-L.', ...libraries.map((name) => `-l${name}`)],
    libraries,
    folders,
    passed: folders,
    system,
    fixed: system,
    loader: [],
  };
}

/** cl runs the link.exe beside it. clang-cl is given LLVM's linker, since `link` on `PATH` may be another program. */
export function describeLinker(inquiry: Inquiry): Linker {
  const { values } = preprocess(inquiry);
  if (!values.has('__clang_version__')) {
    inquiry.addPart(besideCompiler(inquiry, 'link.exe'));
    return withMicrosoftsFolders(inquiry, { ...NO_LINKER, identity: inquiry.identity([...values]) });
  }
  const choice = inquiry.question.command.some((word) => word.startsWith('-fuse-ld=')) ? [] : ['-fuse-ld=lld'];
  const shown = inquiry.compiler(...choice, '-###', '/Tc-').trimEnd();
  const [program, ...words] = (shown.slice(shown.lastIndexOf('\n')).match(/(?<= ")(?:\\.|[^"\\])*/g) ?? []).map(
    (word) => word.replace(/\\(.)/g, '$1'),
  );
  inquiry.addHelper(program, { hasSearchDirs: false });
  // The variable CL also reaches a link, which has no use for most of its flags.
  const flags = [...choice, '-Qunused-arguments'];
  const passed = foldersIn(inquiry, new Flags(words, undefined, 'linker').values('library-dir').join(';'));
  return withMicrosoftsFolders(inquiry, {
    ...NO_LINKER,
    identity: inquiry.identity([...values]),
    passed,
    flags,
  });
}
