// Builds a project under strace, and lists what a compile or link touched that Lana's record of it does not cover.
import * as fs from 'node:fs';
import { basename, dirname, relative, resolve } from 'node:path';
import type { Sandbox } from './sandbox';

interface Access {
  path: string;
  /** The program that made the call. */
  by: string;
  read: boolean;
}

/** What a tool may touch with no record of it. docs/architecture.md has the same list. */
const ALLOWED: Record<string, (access: Access, argv: string[]) => boolean> = {
  "the kernel's views and the system's settings": ({ path }) =>
    /^\/(?:proc|sys|dev|etc|usr\/etc|usr\/lib\/(?:os-release|ssl))(?:\/|$)/.test(path),
  'translations and character sets': ({ path }) => /^\/usr\/.*\/(?:locale|gconv|terminfo|zoneinfo)(?:\/|$)/.test(path),
  'libraries that a tool loads for itself': ({ path, by }) =>
    by.endsWith('mold') &&
    /^\/usr\/lib\/(?:[^.]*|.*\blib(?:iomp|tbb|irml|LLVM|bsd|edit|ffi|icu|lzma|md|tinfo|xml2|z3).*)$/.test(path),
  "with LTO, the linker's plugins, the make that runs the jobs, and GCC's second look at its own installation": (
    { path, read, by },
    argv,
  ) =>
    argv.some((word) => word.startsWith('-flto')) &&
    (/\/(?:make|dash|bash|mv|touch)$/.test(by) ||
      path.endsWith('/make') ||
      (path.startsWith('/usr/lib/') && (by.endsWith('ld.bfd') ? /llvm|\.so\.\d/i.test(path) : !read))),
  'in a compile, a specs file along LIBRARY_PATH': ({ path, read, by }, argv) =>
    !read &&
    argv.includes('-c') &&
    /g(?:cc|\+\+)-?\d*$/.test(by) &&
    /\/(?:specs|lib|[\w-]+-linux-gnu(?:\/\d+)?)$/.test(path),
  "GCC's search for header units": ({ path, read }) => !read && path.endsWith('.gcm'),
  "Clang's search for its index of implicit modules": ({ path, read, by }) =>
    !read && by.includes('clang') && path.endsWith('/modules.idx'),
  'a .gch beside the file to which a system header is a symlink': ({ path, read }) =>
    !read && /^\/usr\/share\/.*\.gch$/.test(path),
  "a launcher's own files": ({ by }) => /ccache|distcc/.test(by),
  'the search for the compiler, which every build repeats': ({ path, read }, argv) =>
    !read && argv.slice(0, 2).some((compiler) => basename(path) === basename(compiler)),
  'helpers that are looked for and not run, or looked for among npm packages': ({ path, read }) =>
    !read && /\/(?:[\w-]+-)?(?:g?nm|g?strip|real-ld|collect-ld|gcc|lto-wrapper)$|\/node_modules\/\.bin\//.test(path),
  "Clang's search for installations": ({ path, by }) =>
    by.includes('clang') &&
    /\/gcc(?:-cross)?(?:\/|$)|cuda|nvvm|ptxas|rocm|hipVersion|\/llvm-\d+\/|^\/(?:usr\/)?(?:opt|include|lib(?:x?32|64)?|local\/\w+)$|-linux-gnu[\w-]*(?:$|\/(?:lib|include|bin)\d*$)/.test(
      path,
    ),
  'whether a search folder exists, or an option is a file': ({ path, read }, argv) =>
    !read &&
    (/\/--?\w[\w-]*(?:=|$)/.test(path) ||
      argv.some((word) => word.startsWith(`-I${path}`) || word.includes(`/@${basename(path).split('.')[0]}.`)) ||
      !!fs.statSync(path, { throwIfNoEntry: false })?.isDirectory()),
};

interface Trace {
  cwd: string;
  argv: string[];
  accesses: Access[];
  /** What its processes created. */
  written: Set<string>;
}

/** By absolute path. */
type Aspects = Map<string, string>;

const text = (quoted: string) =>
  Buffer.from(
    quoted.replace(/\\([0-7]{1,3}|.)/g, (_, code) => (/\d/.test(code) ? String.fromCharCode(parseInt(code, 8)) : code)),
    'latin1',
  ).toString();
const strings = (line: string) => [...line.matchAll(/"((?:\\.|[^"\\])*)"/g)].map(([, quoted]) => text(quoted));

/** Leaves `..` for the kernel to follow. */
const resolveLoosely = (cwd: string, name: string) => (name.startsWith('/') ? name : `${cwd}/${name}`);

/** Where a path leads, as far as it exists. */
function real(path: string): string {
  try {
    return fs.realpathSync.native(path);
  } catch {
    return resolve(real(dirname(path)), basename(path));
  }
}

function collect(logs: string, pid: string, trace: Trace, parent: string) {
  let [by, loading] = [parent, false];
  for (const line of fs.readFileSync(`${logs}/t.${pid}`, 'latin1').split('\n')) {
    const [, call, result] = /^(\w+)\(.* = (-?\d+)/.exec(line) ?? [];
    if (!call) continue;
    if (/fork|clone/.test(call) && fs.existsSync(`${logs}/t.${result}`)) collect(logs, result, trace, by);
    // Until this call, it is the loader that looks for the tool's own shared libraries.
    if (call === 'set_tid_address') loading = false;
    const names = strings(line);
    if (loading || !names[0] || /^(?:chdir|getcwd|readlink|statfs|unlink|rmdir)/.test(call)) continue;
    const resolved = (name: string) => (name.startsWith('/proc/') ? name : real(resolveLoosely(trace.cwd, name)));
    const [path, other] = names.map(resolved);
    if (call === 'execve' && result === '0') [by, loading] = [path, true];
    if (/O_CREAT|^(?:mkdir|rename|link|symlink|creat)/.test(line))
      [path, other].forEach((one) => trace.written.add(one));
    else
      trace.accesses.push({
        path,
        by,
        read: /^open|^execve/.test(call) && result !== '-1' && !line.includes('O_DIRECTORY'),
      });
  }
}

/** A step is a process that a resident shell has started in a project's folder. */
function tracesIn(logs: string): Trace[] {
  return fs.readdirSync(logs).flatMap((name) => {
    const log = fs.readFileSync(`${logs}/${name}`, 'latin1');
    const [, cwd, argv] = /^chdir\((".*")\) += 0\n(?:.*\n)*?execve\(".*?", \[(.*)\], .* = 0$/m.exec(log) ?? [];
    if (!argv) return [];
    const trace = { cwd: strings(cwd)[0], argv: strings(argv), accesses: [], written: new Set<string>() };
    collect(logs, name.slice('t.'.length), trace, '');
    return trace;
  });
}

const body = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8').replace(/^.*\n/, ''));

/** The absolute paths of files, outside node_modules. */
function find(sandbox: Sandbox, top: string, ...test: string[]): string[] {
  const command = [
    'find',
    sandbox.path(top),
    '-name',
    'node_modules',
    '-prune',
    '-o',
    '-type',
    'f',
    ...test,
    '-print0',
  ];
  return sandbox.exec(command).stdout.split('\0').filter(Boolean);
}

/** A file of records is a row of pages: a version, the project's folder, and then lines that refer to each other. */
function recordsIn(sandbox: Sandbox) {
  const stored = find(sandbox, '..', '-path', '*/.lana/records-*').flatMap((file) => {
    const latest = new Map();
    for (const page of fs.readFileSync(file, 'utf8').split('\x1e')) {
      const text = page.slice(page.indexOf('\n') + 1);
      for (const [, output, value] of text.matchAll(/^(".*")\t(.*)/gm))
        latest.set(JSON.parse(output), [JSON.parse(value), text]);
    }
    return [...latest].filter(([, [value]]) => value);
  });
  return stored.map(([output, [[command, , , , , ...groups], text]]) => {
    const at = (place: number) => JSON.parse(text.slice(place, text.indexOf('\n', place)));
    const [root, factsAt] = [at(0), (place: number) => at(place).slice(1).map(at)];
    const [outputs, inputs, system] = groups.map((line) =>
      factsAt(line).map(([path, aspect]) => [real(resolve(root, path)), aspect]),
    );
    // One file can have several names, and counts by the most that is known of it.
    const aspects: Aspects = new Map(
      [...outputs, ...inputs, ...system].sort(([, a], [, b]) => Number(a !== 'presence') - Number(b !== 'presence')),
    );
    return { root, output, words: command.split('\0'), outputs: outputs.map(([path]) => path), aspects };
  });
}

/** The files that Lana's notes on the compilers rest on. A step's record holds a digest of those as its tool. */
function toolchainOf(cache: string): Aspects {
  const folder = `${cache}/lana/compilers`;
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  const basis = names.flatMap((name) => body(`${folder}/${name}`).observations);
  return new Map(basis.map(([path, state]) => [real(path), /^\/\d+ /.test(state) ? 'listing' : 'content']));
}

function isCovered({ path, read }: Access, aspects: Aspects, folders: Set<string>): boolean {
  if (aspects.get(path) === 'content' || folders.has(path) || (!read && aspects.has(path))) return true;
  if (read && fs.statSync(path, { throwIfNoEntry: false })?.isFile()) return false;
  // A listed folder answers for what it holds, and a missing one for all that it lacks.
  for (let folder = dirname(path); folder !== '/'; folder = dirname(folder)) {
    if (aspects.get(folder) === 'listing' || (aspects.has(folder) && !fs.existsSync(folder))) return true;
  }
  return false;
}

/** The names that a step's own files probe for, and never include. */
function probedBy(aspects: Aspects, root: string): string[] {
  const files = [...aspects.keys()].filter((path) => path.startsWith(root) && /\.(?:c|cpp|h)$/.test(path));
  const text = files.map((path) => (fs.existsSync(path) ? fs.readFileSync(path, 'utf8') : '')).join('\n');
  const names = (pattern: RegExp) => [...text.matchAll(pattern)].map(([, name]) => name);
  const included = names(/#\s*include\s*[<"]([^>"]+)/g);
  return names(/__has_include\([<"]([^>"]+)/g).filter((name) => !included.includes(name));
}

/** The code of such an object is in its group's. */
const isBlank = (object: string) => fs.statSync(object, { throwIfNoEntry: false })?.size === 0;

export interface Audit {
  /** How many compiles and links were checked. */
  steps: number;
  uncovered: string[];
}

/** `folder` holds the project, which has not been built. */
export function audit(sandbox: Sandbox, folder: string, ...args: string[]): Audit {
  const logs = fs.mkdtempSync(`${sandbox.top}/strace-`);
  const own = sandbox.env;
  // A fresh note on the compilers, so that no other test's can cover for a gap in it.
  sandbox.env = { ...own, XDG_CACHE_HOME: `${logs}.cache`, TMPDIR: fs.mkdtempSync(`${logs}.tmp`) };
  const strace = ['strace', '-ff', '-qq', '--seccomp-bpf', '-s', '4096', '-e', 'trace=%file,%process,set_tid_address'];
  sandbox.try([...strace, '-o', `${logs}/t`, 'lana', 'build', '-k', ...args], { cwd: folder });
  const { TMPDIR } = sandbox.env;
  sandbox.env = own;

  const records = recordsIn(sandbox);
  const toolchain = toolchainOf(`${logs}.cache`);
  const result: Audit = { steps: 0, uncovered: [] };
  for (const { cwd, argv, accesses, written } of tracesIn(logs)) {
    const target = argv.includes('-MQ') ? argv[argv.indexOf('-MQ') + 1] : argv[argv.indexOf('-o') + 1];
    const isIts = ({ root, output, words }) =>
      root === cwd &&
      argv.includes(words[0]) &&
      basename(output) === basename(target) &&
      words.every(
        (word) => !word.endsWith('.o') || word.endsWith(output) || argv.includes(word) || isBlank(resolve(root, word)),
      );
    const record = records.find(
      (one) => isIts(one) && (!argv.includes('-MQ') || resolve(cwd, one.output) === resolve(cwd, target)),
    );
    if (!argv.includes('-o') || !record || /glslc/.test(argv[0])) continue;
    result.steps++;
    // A shared library of the project counts by its interface, and a precompiled header by what it was made from.
    const standsIn = records.filter(({ output, outputs }) =>
      outputs.some((path) =>
        path.endsWith('.interface') ? record.aspects.has(path) : /\/pch\.h\.[gp]ch$/.test(output),
      ),
    );
    const aspects: Aspects = new Map([
      ...toolchain,
      ...record.aspects,
      ...standsIn.flatMap(({ outputs }) => outputs.map((path) => [path, 'content'])),
    ]);
    for (const [path, aspect] of toolchain) aspects.set(path, aspect);
    const folders = new Set(['/']);
    for (const path of aspects.keys()) for (let up = dirname(path); !folders.has(up); up = dirname(up)) folders.add(up);
    // A prebuilt object can start LTO by itself.
    const lto = accesses.some(({ path, read }) => read && path.endsWith('/lto1')) ? ['-flto'] : [];
    const words = [...argv, ...lto, `-I${own.CPATH}`].map((word) =>
      word.replace(/(?<=^-I).*/, (folder) => resolve(cwd, folder)),
    );
    const probes = probedBy(record.aspects, sandbox.root);
    for (const seen of accesses) {
      const { path, by } = seen;
      // GCC opens a header that it only probes for, and takes nothing from it.
      const access = { ...seen, read: seen.read && !probes.some((name) => path.endsWith(`/${name}`)) };
      const isLanas =
        written.has(path) ||
        path.startsWith(TMPDIR!) ||
        /\/\.lana\/(?:tmp|pch|twins|modules|common)(?:\/|$)|\.objects\/.*\.h(?:\.gch)?$|\.(?:utf8|group)\.\w+(?:\.gch)?$/.test(
          path,
        );
      const mayBeAllowed = !access.read || !path.startsWith(sandbox.root);
      const allowed = mayBeAllowed && Object.values(ALLOWED).some((allows) => allows(access, words));
      if (!isLanas && !allowed && !isCovered(access, aspects, folders))
        result.uncovered.push(`${basename(by)} ${access.read ? 'read' : 'looked for'} ${path}`);
    }
  }
  result.uncovered = [...new Set(result.uncovered)].sort();
  return result;
}

/** Audits every project in a sandbox as its test has left it, with both compilers. Some of them do not build. */
export function auditAll(sandbox: Sandbox, PATH: string): string[] {
  // The scripts that tests put in front of the real tools read and write files of their own.
  sandbox.env.PATH = PATH;
  const configs = find(sandbox, '.', '-name', 'config.ini');
  const folders = configs.length > 0 ? configs.map((file) => relative(sandbox.root, dirname(file))) : ['.'];
  return folders.flatMap((folder) =>
    ['gcc', 'clang'].flatMap((toolchain) => {
      for (const file of find(
        sandbox,
        '..',
        '(',
        '-path',
        '*/.lana/records-*',
        '-o',
        '-path',
        '*/.lana/builds/*',
        '-o',
        '-name',
        '*.d',
        ')',
      ))
        fs.rmSync(file);
      const { steps, uncovered } = audit(sandbox, folder, '--toolchain', toolchain);
      fs.appendFileSync(process.env.LANA_AUDIT!, `${steps}\n`);
      return uncovered;
    }),
  );
}
