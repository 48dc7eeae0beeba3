// What a compiler is made of, and where it looks for headers.
import { unique } from '../../collections';
import { addEmscripten, isEmscripten } from '../../features/wasm/emscripten';
import { Flags } from '../../flags/flags';
import { HEADER_FOLDERS } from '../../flags/options';
import { parseResponseFile } from '../../flags/response-file';
import { zigIn } from '../../platforms/zig';
import type { Compiler } from '../description';
import type { Inquiry } from '../inquiry';

const FRONT_END = /^ "?(.*?)"? (-cc1 .*|-E .*)/m;
/** What Clang has found on the machine, such as CUDA, is no part of it. */
export const VERSION_LINES = /^(?:Target: .*|(?!Found ).*\bversion \d.*)/gm;
const FRAMEWORKS = / \(framework directory\)$/;

/** Preprocesses an empty source, verbosely. */
export function describeCompiler(inquiry: Inquiry, language: string): Compiler {
  const verbose = inquiry.compiler('-x', language, '-E', '-v', '-');
  const [, quote = '', angle] =
    /"\.\.\." search starts here:\n([^]*?)#include <\.\.\.> search starts here:\n([^]*?)End of search list/.exec(
      verbose,
    ) ?? [];
  inquiry.require(angle !== undefined);
  const linesOf = (list = ''): string[] => list.match(/(?<=^ ).+/gm) ?? [];
  const folderOf = (line: string): string => inquiry.resolve(line.replace(FRAMEWORKS, ''));
  for (const skipped of verbose.match(/(?<=^ignoring (?:nonexistent|duplicate) directory ").*(?=")/gm) ?? [])
    inquiry.restsOn(inquiry.resolve(skipped));

  const [, frontEnd, frontEndFlags = ''] = FRONT_END.exec(verbose) ?? [];
  inquiry.addInstallation(verbose);
  inquiry.addHelper(frontEnd);
  if (isEmscripten(verbose)) addEmscripten(inquiry);
  // objcopy splits off the debug information.
  else if (!zigIn(inquiry.question.command)) for (const name of ['as', 'objcopy']) inquiry.addHelperCalled(name);
  const version = verbose.match(VERSION_LINES);
  // What -march=native came to on this machine.
  const machine = frontEndFlags.match(/(?<=\s)(?:-m\S+|-target-(?:cpu|feature) \S+)/g);
  const implicit = unique(verbose.match(/(?<=^# 1 ")[^<].*(?=" 1)/gm) ?? []);
  // GCC for Linux reads this header as soon as there is one.
  const awaited = /^Target: .*linux[^]*^gcc version/m.test(verbose)
    ? linesOf(angle)
        .slice(0, 1)
        .map((folder) => `${folder}/stdc-predef.h`)
    : [];
  return {
    identity: inquiry.identity([version, machine]),
    quote: linesOf(quote).map(folderOf),
    angle: linesOf(angle).map(folderOf),
    frameworks: linesOf(angle)
      .filter((line) => FRAMEWORKS.test(line))
      .map(folderOf),
    implicit: (implicit.length > 0 ? implicit : awaited).map((path) => inquiry.resolve(path)),
    addsFolders: new Flags(parseResponseFile(frontEndFlags)).has(...HEADER_FOLDERS),
    isClang: frontEndFlags.startsWith('-cc1'),
  };
}

/** The flags in the question that the compiler says are for other languages. */
export function misplacedFlags(inquiry: Inquiry, language: string): string[] {
  return inquiry.compiler('-x', language, '-E', '-').match(/(?<=')-[^']+(?=' is (?:not )?valid for)/g) ?? [];
}

export function predefinedMacros(inquiry: Inquiry): string[] {
  const said = inquiry.compiler('-x', 'c', '-E', '-dM', '-v', '-');
  // Behind a wrapper, it is these that show another compiler.
  inquiry.addInstallation(said);
  inquiry.addHelper(FRONT_END.exec(said)?.[1]);
  const names = said.match(/(?<=^#define )\w+/gm);
  inquiry.require(names !== null);
  return names ?? [];
}
