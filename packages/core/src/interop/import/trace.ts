// The File API gives each target's final flags, and nothing of where they came from. It has no templates, checks or
// custom commands either. CMake's trace has all that, as calls with their arguments expanded.
import { createInterface } from 'node:readline';
import { host } from '../../host';
import { dirname, join } from '../../paths';
import type { Directory } from './file-api';

export interface Call {
  /** The command's name, in lower case. */
  command: string;
  args: string[];
  /** The arguments with lists taken apart, and with no empty item. */
  items: string[];
  file: string;
  line: number;
  /** The absolute folders that were current. */
  source: string;
  build: string;
}

const WANTED =
  /^(?:add_(?:library|custom_(?:command|target)|compile_\w+)|target_\w+|set_(?:property|target_properties)|configure_file|file|install|option|check_\w+|pkg_\w+|fetchcontent_declare|\w+_discover_tests|gtest_add_tests)$/;

export async function readTrace(
  file: string,
  source: string,
  build: string,
  directories: Directory[],
): Promise<Call[]> {
  const builds = new Map(directories.map((one) => [join(source, one.source), join(build, one.build)]));
  const calls: Call[] = [];
  let folder = source;
  for await (const text of createInterface({ input: host.fs.createReadStream(file) })) {
    const name = /"cmd":"(\w+)"/.exec(text)?.[1]?.toLowerCase() ?? '';
    const isWanted = WANTED.test(name) || /"CMAKE_(?:C|CXX)_FLAGS_[A-Z]+"/.test(text);
    if (!isWanted && !text.includes('/CMakeLists.txt"')) continue;
    const entry = JSON.parse(text) as { args?: string[]; file?: string; line?: number; frame?: number };
    const { args = [], file: from = '', line = 1, frame } = entry;
    if (frame === 1 && builds.has(dirname(from))) folder = dirname(from);
    // The small projects of try_compile are traced too.
    if (!isWanted || /\/CMakeFiles\//.test(from)) continue;
    const items = args.flatMap((arg) => arg.split(';')).filter(Boolean);
    calls.push({ command: name, args, items, file: from, line, source: folder, build: builds.get(folder) ?? build });
  }
  return calls;
}

export function callsTo(calls: readonly Call[], command: string): Call[] {
  return calls.filter((call) => call.command === command);
}

/** The items of a call by the keyword that they follow, once for each time that it stands. */
export function byKeyword({ items }: Pick<Call, 'items'>, keywords: RegExp): (keyword: string) => string[][] {
  const groups: string[][] = [['']];
  for (const item of items) {
    if (keywords.test(item)) groups.push([item]);
    else groups.at(-1)?.push(item);
  }
  return (keyword) => groups.filter(([first]) => first === keyword).map((group) => group.slice(1));
}
