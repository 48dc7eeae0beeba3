// For tests: the programs of the fake host. An object is its source with the includes filled in, and an archive or a
// program is its inputs one after the other. So a test can read what went into each.
import { posix } from 'node:path';
import type { FileSystem } from './host';

/** `files` are what it writes when it ends, by paths from `cwd`. */
export type Tool = (
  args: string[],
  cwd: string,
  fs: FileSystem,
  env?: NodeJS.ProcessEnv,
) => { status?: number; output?: string; files?: Record<string, string> };

const SEARCH =
  '#include "..." search starts here:\n#include <...> search starts here:\n /usr/include\nEnd of search list.\n';

function reader(cwd: string, fs: FileSystem) {
  return (path: string) => {
    const file = posix.resolve(cwd, path);
    return fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined;
  };
}

const after = (args: string[], flag: string) => args[args.indexOf(flag) + 1];
const joinedTo = (args: string[], flag: string) => args.flatMap((arg) => (arg.startsWith(flag) ? arg.slice(2) : []));

/** It knows `#include`, `#error`, `#warning`, and `// refuses x`, which fails if the same object holds `x`. */
const compile: Tool = (args, cwd, fs) => {
  const read = reader(cwd, fs);
  const [reads, errors]: string[][] = [[], []];
  const expand = (path: string): string => {
    reads.push(path);
    return read(path)!.replace(/^#include ([<"])(.*)[>"]/gm, (_, quote, name) => {
      const folders = [...(quote === '"' ? [posix.dirname(path)] : []), ...joinedTo(args, '-I'), '/usr/include'];
      const found = folders.map((folder) => posix.join(folder, name)).find((place) => read(place) !== undefined);
      return found ? expand(found) : (errors.push(`${path}: ${name} not found`), '');
    });
  };
  const forced = args.includes('-include') ? [after(args, '-include')] : [];
  const text = [...forced, after(args, '-c')].map(expand).join('\n');
  errors.push(...(text.match(/^#error.*/gm) ?? []));
  for (const [line, word] of text.matchAll(/^\/\/ refuses (\w+)/gm)) if (text.split(word).length > 2) errors.push(line);
  if (errors.length > 0) return { status: 1, output: `${errors.join('\n')}\n` };
  const defines = joinedTo(args, '-D').map((define) => `${define}\n`);
  return {
    output: text.match(/^#warning.*\n?/gm)?.join(''),
    files: {
      [after(args, '-o')]: `\0${defines.join('')}${text.replace(/ *\/\/.*/g, '')}\n`,
      [after(args, '-MF')]: `${after(args, '-MQ')}: ${reads.join(' ')}\n`,
    },
  };
};

const link: Tool = (args, cwd, fs) => {
  const read = reader(cwd, fs);
  const output = after(args, '-o');
  const folders = [...joinedTo(args, '-L'), '/usr/lib'];
  const parts = [
    ...args.filter((arg) => /^[^-].*\.[oa]$/.test(arg) && arg !== output).map(read),
    ...joinedTo(args, '-l').map((name) => folders.map((folder) => read(`${folder}/lib${name}.a`)).find(Boolean)),
  ];
  return parts.includes(undefined) ? { status: 1, output: 'not found\n' } : { files: { [output]: parts.join('') } };
};

const compiler: Tool = (args, cwd, fs) => {
  const words = args.flatMap((arg) => (arg[0] === '@' ? reader(cwd, fs)(arg.slice(1))!.split(/\s+/) : arg));
  const plain = words.map((word) => word.replace(/^"(.*)"$/, '$1'));
  if (plain.includes('-c')) return compile(plain, cwd, fs);
  if (plain.includes('-dM')) return { output: '#define __GNUC__ 12\n#define __x86_64__ 1\n' };
  if (plain.includes('-E')) return { output: `Target: fake\ngcc version 12\n${SEARCH}` };
  if (plain.includes('-###')) return { output: ' /usr/bin/ld -L/usr/lib\n' };
  return plain.includes('-o') ? link(plain, cwd, fs) : {};
};

const clang: Tool = (args, cwd, fs) =>
  args.includes('-dM') ? { output: '#define __clang__ 1\n' } : compiler(args, cwd, fs);

const archiver: Tool = ([, output, ...members], cwd, fs) => ({
  files: { [output]: members.map(reader(cwd, fs)).join('') },
});

/** It knows `cp from to`, and fails at anything else. */
const shell: Tool = ([, line], cwd, fs) => {
  const [program, from, to] = line.split(' ');
  const text = program === 'cp' ? reader(cwd, fs)(from) : undefined;
  return text === undefined ? { status: 1, output: `cannot ${line}\n` } : { files: { [to]: text } };
};

/** A package's file holds its compile flags, and nothing else. */
const pkgConfig: Tool = (args, cwd, fs, env) => {
  if (args.includes('--variable=pc_path')) return { output: '/usr/lib/pkgconfig\n' };
  const flags = [env?.PKG_CONFIG_PATH, '/usr/lib/pkgconfig']
    .map((folder) => reader(cwd, fs)(`${folder}/${args.at(-1)}.pc`))
    .find(Boolean);
  return { status: flags ? 0 : 1, output: args.includes('--cflags') ? flags : '' };
};

export const TOOLS: Record<string, Tool> = {
  ...Object.fromEntries(['g++', 'gcc', 'x86_64-w64-mingw32-g++'].map((name) => [name, compiler])),
  ...Object.fromEntries(['clang++', 'clang', 'em++'].map((name) => [name, clang])),
  ar: archiver,
  ld: () => ({}),
  sh: shell,
  'pkg-config': pkgConfig,
  cp: () => ({}),
};
