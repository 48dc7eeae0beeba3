// Compiles one of Windows's resource scripts into something that a link takes.
import { isAscii, isUtf8 } from 'node:buffer';
import { unique } from '../../collections';
import { digest } from '../../digest';
import { Flags } from '../../flags/flags';
import { HEADER_FOLDERS } from '../../flags/options';
import { asArgument, basename, dirname, relative, slashes, withoutExtension } from '../../paths';
import type { CompilePlan, CompileStep } from '../../steps/compile';
import type { StepKind } from '../../steps/kind';
import { commandWriting, fileIn, filesIn, newStep } from '../../steps/step';
import type { Workbench } from '../../steps/workbench';
import { decodeCodePage, decodeText, utf16Encoding } from '../../text/decode';
import type { Driver } from '../../toolchain/driver';
import type { Toolchain } from '../../toolchain/toolchain';

/** The last word of a statement such as `1 ICON "app.ico"`, with or without quotes. */
const FILE_NAME = /"([^"\r\n%*?<>|]{1,260})"|(?<=[ \t])([\w./\\-]{1,260})[ \t\r]*(?:$|\/[/*])/gm;

/** windres hands its flags to a shell. So macros stand in a stub, and a folder that the shell would misread is left out. */
const SAFE_FOLDER = /^[^"'`$&|;<>*?#%!^]*$/;

export function isResourceScript(source: string): boolean {
  return source.endsWith('.rc');
}

function foldersOf({ parsed }: Driver, source: string): string[] {
  return unique([dirname(source), '.', ...parsed.values(...HEADER_FOLDERS)]);
}

function commandFor(tool: string[], driver: Driver, source: string, stub: string, output: string): string[] {
  const folders = foldersOf(driver, source).map(asArgument);
  if (basename(tool[0] ?? '').includes('windres')) {
    const safe = folders.filter((folder) => SAFE_FOLDER.test(folder)).map((folder) => `--include-dir=${folder}`);
    return [...tool, '--codepage=65001', ...safe, '-O', 'coff', '-i', asArgument(stub), '-o', asArgument(output)];
  }
  // zig links only objects. The others' linker also takes the compiled resources as they are.
  const [processor = 'x86_64'] = new Flags(driver.program).values('target').map((triple) => triple.split('-')[0]);
  const own =
    tool.length > 1 ? ['/:output-format', 'coff', '/:target', processor, '/:auto-includes', 'gnu'] : ['/nologo'];
  return [
    ...tool,
    ...own,
    '/c',
    '65001',
    ...folders.flatMap((folder) => ['/I', folder]),
    '/fo',
    asArgument(output),
    asArgument(stub),
  ];
}

const CODE_PAGE = /^[ \t]*#[ \t]*pragma[ \t]+code_page[ \t]*\([ \t]*(\w+)[ \t]*\)/m;

/** The text of a script that is not all ASCII, for a compiler that reads UTF-8. Each part may name its own code page. */
function asUtf8(bytes: Buffer): string {
  if (isAscii(bytes)) return '';
  if (utf16Encoding(bytes) || isUtf8(bytes)) return decodeText(bytes).replace(new RegExp(CODE_PAGE, 'gm'), '');
  const parts = ['1252', ...bytes.toString('latin1').split(CODE_PAGE)];
  return parts
    .map((part, n) => (n % 2 ? decodeCodePage(Buffer.from(part, 'latin1'), parts[n - 1] ?? '') : ''))
    .join('');
}

/** `driver` is that of the unit's C sources, whose macros and include folders the script gets. */
export function resourceStep(toolchain: Toolchain, driver: Driver, plan: CompilePlan): CompileStep {
  const { source, object, inputs, unit, verbose } = plan;
  const { project } = driver;
  const stem = withoutExtension(object);
  const stubFile = `${stem}.stub.rc`;
  const macros = driver.parsed.options.flatMap(({ role, name, value }) => {
    if (name === '-U') return `#undef ${value}\n`;
    const [macro = '', text = '1'] = value.split(/=(.*)/s);
    return role === 'define' ? `#undef ${macro.replace(/\(.*/, '')}\n#define ${macro} ${text}\n` : [];
  });
  const text = toolchain.disk.derive(fileIn(driver, source), 'resource text', asUtf8);
  const body = text || `#include "${relative(fileIn(driver, dirname(stubFile)), fileIn(driver, source))}"\n`;
  const stubText = macros.join('') + body;
  return newStep<CompileStep>({
    kind: 'resource',
    project,
    driver,
    unit,
    verbose,
    subject: source,
    command: commandFor(toolchain.resourceCompiler(project), driver, source, stubFile, object),
    sources: [source],
    inputs: [source, ...inputs],
    stubFile,
    stubText,
    output: object,
    depfile: `${stem}.d`,
  });
}

function included(step: CompileStep, { toolchain }: Workbench): string[] {
  return toolchain.includeSearch(step.driver).reach(filesIn(step, step.sources));
}

/** No resource compiler says which icons and other files it read. So every name of a file counts, in each place. */
function namedFiles(step: CompileStep, bench: Workbench): string[] {
  const { disk, toolchain } = bench;
  const own = toolchain.includeSearch(step.driver).predict(filesIn(step, step.sources)).files;
  const namesIn = (text: string): string[] =>
    [...text.matchAll(FILE_NAME)].map(([, quoted, plain]) => slashes(quoted ?? plain ?? '').replaceAll('//', '/'));
  const names = [
    ...own.flatMap((file) => disk.derive(file, 'file names', (bytes) => namesIn(decodeText(bytes))) ?? []),
    ...namesIn(step.stubText ?? ''),
  ];
  const folders = unique([...filesIn(step, foldersOf(step.driver, step.subject)), ...own.map(dirname)]);
  const places = unique(names).flatMap((name) => folders.map((folder) => disk.resolve(folder, name)));
  return unique(places).filter((path) => !disk.isFolder(path));
}

export const RESOURCE: StepKind<CompileStep> = {
  name: 'resource',
  verb: 'Compiling',

  // The stub's macros are in no command.
  tool({ project, command: [program = ''], driver, stubText = '' }, { toolchain }) {
    const tool = toolchain.programIdentity(project, program, 'It compiles .rc files, and comes with the compiler.');
    return digest(tool + stubText.replace(/^(?!#(?:undef|define) )[^]*/m, '')) + toolchain.compilerIdentity(driver);
  },

  invoke(step, { output }) {
    const [program = '', ...args] = commandWriting(step, output);
    return { program: [program], args, takesNoFile: true };
  },

  search: ({ driver }, { toolchain }) => toolchain.includeSearch(driver),
  optionalInputs: namedFiles,
  unreported: (step, _reports, bench) => included(step, bench),
  reads: (step, _depfile, bench) => included(step, bench),
};
