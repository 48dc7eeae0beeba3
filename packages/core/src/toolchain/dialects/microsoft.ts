// The command line of cl and clang-cl.
import { Flags, type Option } from '../../flags/flags';
import { pathMaps } from '../../flags/path-maps';
import { host } from '../../host';
import { asArgument, basename, fromNative, join } from '../../paths';
import { LanaError } from '../../problem';
import { parseDepfile } from '../depfile';
import type { Driver } from '../driver';
import type { CompileOrder, CompileRun, Dialect, LinkOrder } from './dialect';
import { gnu } from './gnu';
import { readCompileFlags, readLinkFlags, spellCompileFlags, spellLinkFlags } from './microsoft-flags';
import { defaultLibraries, describeCompiler, describeLinker, predefinedMacros } from './microsoft-tools';

/** The options that have an output's name joined to them. */
const OUTPUT_OPTIONS = ['', '/Fo', '/Fe', '/OUT:'];

/** A plan is made with no compiler asked, so it goes by the name. Anything else gets cl's words, which clang-cl takes too. */
function isNamedClang({ program }: Driver): boolean {
  return program.some((word) => /clang/i.test(basename(word)));
}

/** The options of a driver's flags, without those that are part of its program. */
function optionsOf({ program, parsed }: Driver): Option[] {
  return parsed.options.slice(new Flags(program.slice(1)).options.length);
}

/** With /Tc and /Tp no path is taken for an option, and no extension for another language's. */
function sourceWords({ language }: Driver, input: string): string[] {
  return language.startsWith('assembler') ? [asArgument(input)] : [`${language === 'c' ? '/Tc' : '/Tp'}${input}`];
}

function flagWords(driver: Driver, options: Option[] = optionsOf(driver)): string[] {
  return ['/nologo', ...spellCompileFlags(options, { language: driver.language, isClang: isNamedClang(driver) })];
}

function compile({ driver, input, output, origin }: CompileOrder): string[] {
  const beside = origin === undefined ? [] : [`/I${origin}`];
  return [
    ...driver.program,
    ...beside,
    ...flagWords(driver),
    // This leaves out the time stamp. /Brepro would also turn __DATE__ into "1".
    ...(isNamedClang(driver) ? ['/clang:-mno-incremental-linker-compatible'] : []),
    '/c',
    ...sourceWords(driver, input),
    `/Fo${output}`,
  ];
}

function linkWords(driver: Driver, words: string[]): ReturnType<typeof spellLinkFlags> {
  return spellLinkFlags(
    new Flags(words).options,
    isNamedClang(driver),
    driver.project.settings.platform.linking.inRuntime ?? [],
  );
}

function link({ driver, leading, output, objects, trailing }: LinkOrder): string[] {
  const [own, linkers] = linkWords(driver, [...leading, ...trailing]);
  return [...driver.program, '/nologo', ...own, ...objects.map(asArgument), `/Fe${output}`, '/link', ...linkers];
}

/** cl looks for a forced header beside the source, where GCC looks in the current folder. */
function located(word: string, root: string): string {
  const path = word.startsWith('/FI') && join(root, word.slice('/FI'.length));
  return path && host.fs.existsSync(path) ? `/FI${path}` : word;
}

/** Both lists are the same in every language, unlike what /showIncludes prints. */
function runWords({ driver, command, depfile, compiler, color, namesakes }: CompileRun): string[] {
  const { root } = driver.project;
  const args = command.slice(driver.program.length);
  if (!compiler.isClang)
    return [...args.map((word) => located(word, root)), ...(depfile ? ['/sourceDependencies', depfile] : [])];
  const maps = namesakes ? pathMaps(root, driver.parsed, namesakes) : [];
  const own = [...maps, ...(depfile ? ['-MD', `-MF${depfile}`] : [])].map((word) => `/clang:${word}`);
  return [...args, ...own, ...(color ? ['-fcolor-diagnostics', '-fansi-escape-codes'] : [])];
}

/** cl writes these paths in lower case. */
function listedByCl(text: string): string[] {
  let includes: string[] | undefined;
  try {
    includes = (JSON.parse(text) as { Data: { Includes: string[] } }).Data.Includes;
  } catch {
    includes = undefined;
  }
  if (!includes)
    throw new LanaError('The list of headers from cl cannot be read. Lana needs Visual Studio 2019 16.10 or later.');
  return includes.map((path) => fromNative(host.fs.existsSync(path) ? host.realPath(path) : path));
}

export const microsoft: Dialect = {
  readFlags: (words, use) => (use === 'link' ? readLinkFlags(words) : readCompileFlags(words)),

  refusal(driver) {
    const isClang = isNamedClang(driver);
    if (driver.language.startsWith('assembler') && !isClang) return 'cl does not assemble .s and .S files.';
    const lacking = isClang
      ? /^-fsanitize=(?:.*,)?(?:thread|memory|leak)/
      : /^(?:-fsanitize=(?!address$|fuzzer$)|--coverage|-fprofile-)/;
    const flag = driver.parsed.options.map(({ words }) => words.join(' ')).find((word) => lacking.test(word));
    return flag && `${basename(driver.program[0] ?? '')} has no ${flag}. Choose another profile, or another compiler.`;
  },

  compile,
  link,

  archive(project, archiver, output, objects) {
    if (/ar(?:-\d+)?(?:\.exe)?$/.test(archiver.at(-1) ?? '')) return gnu.archive(project, archiver, output, objects);
    return [...archiver, '/nologo', `/OUT:${output}`, ...objects.map(asArgument)];
  },

  trial({ driver, source, output, probe, linking }) {
    const flags = new Flags([...driver.flags, ...readCompileFlags(probe)]).options;
    const isForLinker = ({ reader, role }: Option): boolean => reader === 'linker' || role.startsWith('library');
    const compiling = [
      ...flagWords(
        driver,
        flags.filter((one) => !isForLinker(one)),
      ),
      ...(isNamedClang(driver) ? ['-Werror=unknown-argument'] : []),
      ...sourceWords(driver, source),
    ];
    if (!linking) return [...driver.program, ...compiling, '/c', `/Fo${output}`];
    const [own, linkers] = linkWords(driver, [
      ...flags.filter(isForLinker).flatMap(({ words }) => words),
      ...linking.words,
    ]);
    const files = [`/Fo${output}.obj`, `/Fe${output}`];
    return [
      ...driver.program,
      ...compiling,
      ...own,
      ...linking.linker.flags,
      ...files,
      '/link',
      ...linkers,
      ...defaultLibraries(linking.linker),
    ];
  },

  ignoredFlag: (output) => /\b(?:D9002|LNK4044)\b|: ignoring unknown argument/.test(output),

  writingTo: (command, planned, output) =>
    command.map((word) => {
      const option = OUTPUT_OPTIONS.find((one) => word === one + planned);
      return option === undefined ? word : option + output;
    }),

  runCompile: (run) => ({ program: run.driver.program, args: runWords(run) }),
  runScan: (run) => ({
    program: run.driver.program,
    args: [...runWords(run).filter((word) => !/^\/(?:Fo|c$)/.test(word)), '/Zs'],
  }),

  runLink: ({ driver: { program }, command, linker, exportList }) => ({
    program,
    args: [
      ...linker.flags,
      ...command.slice(program.length),
      ...defaultLibraries(linker),
      ...(exportList ? [`-def:${exportList}`] : []),
    ],
  }),

  // cl names each source that it starts on.
  withoutChatter: (output, source) =>
    output.trimStart().split(/\r?\n/, 1)[0] === basename(source) ? output.replace(/^.*\r?\n?/, '') : output,

  // What follows /link must stand on its line. With the mark, cl does not read the file in the machine's code page.
  responseFile: (args) =>
    `\ufeff${args.map((word) => `"${word.replace(/(\\*)("|$)/g, (_, slashes: string, quote: string) => slashes + slashes + (quote && '\\"'))}"`).join(' ')}\r\n`,
  compileReads: (depfile) =>
    depfile.trimStart().startsWith('{') ? listedByCl(depfile.trimStart()) : parseDepfile(depfile).prerequisites,
  linkReads: () => [],

  questionFlags: (flags) =>
    flags.select(({ role, words: [word = ''] }) => role === 'linker' || /^(?:--target=|-m(?:32|64)$)/.test(word)),
  describeCompiler,
  describeLinker,
  predefinedMacros,
  misplacedFlags: () => [],
  linksProgram: () => false,
};
