// The command line of GCC, Clang and Emscripten.
import { forOneArchitecture, isUniversal } from '../../flags/architectures';
import { Flags, toLinker } from '../../flags/flags';
import { hasPathMaps, pathMaps } from '../../flags/path-maps';
import { formatResponseFile } from '../../flags/response-file';
import { asArgument } from '../../paths';
import { parseDepfile, parseHeaderList, parseLinkerDepfile } from '../depfile';
import type { CompileOrder, CompileRun, Dialect } from './dialect';
import { describeCompiler, misplacedFlags, predefinedMacros } from './gnu-compiler';
import { describeLinker, linksProgram } from './gnu-linker';

const COLOR = '-fdiagnostics-color=always';

function compile({ driver, input, output, origin, extra = [] }: CompileOrder): string[] {
  const beside = origin === undefined ? [] : ['-iquote', asArgument(origin)];
  return [...driver.program, ...driver.flags, ...extra, ...beside, '-c', asArgument(input), '-o', asArgument(output)];
}

/** The parts of a compile's command. The user's own `-M` options would spoil Lana's, so they always go. */
function partsOf(
  { driver, command, without = [] }: CompileRun,
  flagsOf: (words: string[]) => Flags,
): { program: string[]; flags: string[]; operands: string[] } {
  const { program, flags, parsed } = driver;
  const operands = command.slice(program.length + flags.length);
  if (!parsed.has('depfile', ...without)) return { program, flags, operands };
  const strip = (words: string[]): string[] =>
    flagsOf(words).without(({ role }) => role === 'depfile' || without.includes(role));
  return { program: [...program.slice(0, 1), ...strip(program.slice(1))], flags: strip(flags), operands };
}

/** Each architecture's compile would replace the last one's depfile. To this list of headers they all add. */
function listingHeaders(file: string): string[] {
  return ['-header-include-file', file, '-sys-header-deps'].flatMap((word) => ['-Xclang', word]);
}

export const gnu: Dialect = {
  readFlags: (words) => words,

  compile,

  precompile(driver, stub, { family }) {
    // Both compilers look for this name beside a header that `-include` names.
    const output = `${stub}${family === 'Clang' ? '.pch' : '.gch'}`;
    const extra = [...(family === 'Clang' ? ['-Xclang', '-fno-pch-timestamp'] : []), '-x', 'c++-header'];
    return { output, command: compile({ driver, input: stub, output, extra }) };
  },

  link: ({ driver, leading, output, objects, trailing }) => [
    ...driver.program,
    ...leading,
    '-o',
    ...[output, ...objects].map(asArgument),
    ...trailing,
  ],

  archive: ({ settings }, archiver, output, objects) => [
    ...archiver,
    settings.platform.tools.archiving,
    ...[output, ...objects].map(asArgument),
  ],

  trial: ({ driver, source, output, probe, linking }) => [
    ...driver.program,
    ...driver.flags,
    ...['-x', driver.language, asArgument(source), '-x', 'none'],
    ...probe,
    ...(linking?.words ?? ['-c']),
    ...['-o', output],
  ],

  listMacros: ({ program, flags }, source) => [
    ...program,
    ...forOneArchitecture(new Flags(flags)),
    '-dM',
    '-E',
    '-x',
    'c++',
    source,
  ],

  writingTo: (command, planned, output) => command.map((word) => (word === planned ? output : word)),

  runCompile(run, flagsOf) {
    const { driver, depfile, color, exported, subject, target, precompiled, namesakes, more = [] } = run;
    const { program, flags, operands } = partsOf(run, flagsOf);
    const reporting = (file: string): string[] =>
      isUniversal(driver.parsed) && !exported
        ? listingHeaders(file)
        : ['-MD', '-MF', asArgument(file), '-MQ', asArgument(target)];
    const args = [
      ...(precompiled
        ? flags.toSpliced(0, precompiled.forced ? 2 : 0, '-include', asArgument(precompiled.stub))
        : flags),
      ...operands,
      ...(color ? [COLOR] : []),
      ...(driver.parsed.has('lto') ? [`-frandom-seed=${subject}`] : []),
      ...(depfile ? reporting(depfile) : []),
      ...more,
    ];
    const maps = namesakes ? pathMaps(driver.project.root, driver.parsed, namesakes) : [];
    // Lana's path maps stand before any of the user's, so that those win.
    return { program, args: hasPathMaps(driver.parsed) ? [...maps, ...args] : [...args, ...maps] };
  },

  runScan(run, flagsOf) {
    const { program, flags, operands } = partsOf(run, flagsOf);
    // A compile's command ends with: -c source -o object.
    const file = asArgument(run.depfile ?? '');
    const [mode, listing] = isUniversal(run.driver.parsed)
      ? ['-fsyntax-only', listingHeaders(file)]
      : ['-M', ['-MF', file]];
    return { program, args: [...flags, ...operands.slice(0, -2).with(-2, mode), ...listing] };
  },

  runLink: ({ driver: { program }, command, depfile, color, linker, exportList }) => ({
    program,
    args: [
      ...command.slice(program.length),
      ...(color ? [COLOR] : []),
      ...(depfile
        ? toLinker(...(linker.isApples ? ['-dependency_info', depfile] : [`--dependency-file=${depfile}`]))
        : []),
      // The output names its objects for the debugger, and would do so by this checkout's path.
      ...(linker.isApples ? ['-Wl,-oso_prefix,.'] : []),
      ...(exportList ? toLinker(`-def:${exportList}`) : []),
    ],
  }),

  responseFile: formatResponseFile,
  compileReads: (depfile, { parsed }) =>
    isUniversal(parsed) ? parseHeaderList(depfile) : parseDepfile(depfile).prerequisites,
  linkReads: parseLinkerDepfile,

  questionFlags: forOneArchitecture,
  describeCompiler,
  describeLinker,
  predefinedMacros,
  misplacedFlags,
  linksProgram,
};
