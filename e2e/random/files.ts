// The files that a state stands for. They are C with no system header, which keeps a change to a fraction of a second.
import { execSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { directives } from '../support/sources';
import { externalValue, headerValue, includeDirs, isShared } from './oracle';
import { LIBRARY_PLACES, type HeaderPlace, type LibraryPlace, type Member, type Program, type State } from './state';

/** By path from the project's folder, which is `workspace/app` below the sandbox's top. */
export type Tree = Record<string, string | Buffer | { link: string }>;

const TOP = '../..';
const MACHINE = execSync('gcc -print-multiarch').toString().trim();

const HEADER_FOLDERS: Record<HeaderPlace, string> = {
  src: 'src',
  ignored: 'ignored',
  include: 'include',
  outside: `${TOP}/outside`,
  first: `${TOP}/sysroot/opt/first`,
  second: `${TOP}/sysroot/opt/second`,
  sdk1: `${TOP}/sdk/1`,
  sdk2: `${TOP}/sdk/2`,
};

const LIBRARY_FOLDERS: Record<LibraryPlace, string> = {
  vendor: 'vendor',
  outside: `${TOP}/outside`,
  multiarch: `${TOP}/env/${MACHINE}`,
  env: `${TOP}/env`,
  local: `${TOP}/sysroot/usr/local/lib`,
};

const made = new Map<string, Buffer>();

/** `member.o`, or what `then` makes of it, from a function for each name. */
function prebuilt(functions: Record<string, number>, then = 'cp member.o result'): Buffer {
  const source = Object.entries(functions).map(([name, value]) => `int ${name}(void) { return ${value}; }`);
  const key = source.join() + then;
  if (!made.has(key)) {
    const cwd = mkdtempSync(`${tmpdir()}/lana-prebuilt-`);
    execSync(`gcc -fPIC -xc -c - -o member.o && ${then}`, { cwd, input: source.join('\n') });
    made.set(key, readFileSync(`${cwd}/result`));
    rmSync(cwd, { recursive: true });
  }
  return made.get(key)!;
}

function externalFiles(state: State, place: LibraryPlace): Tree {
  const { form, value } = state.externals[place]!;
  const folder = LIBRARY_FOLDERS[place];
  const functions = { external: externalValue(place, value) };
  if (isShared(state, place))
    return {
      [`${folder}/libexternal.so`]: prebuilt(functions, 'gcc -shared member.o -Wl,-soname,libexternal.so -o result'),
    };
  const archive = prebuilt(functions, 'ar rcsD result member.o');
  // With the next two forms a new value leaves libexternal.a itself as it was.
  if (form === 'thin')
    return {
      [`${folder}/libexternal.a`]: prebuilt(functions, 'ar rcsDT result member.o'),
      [`${folder}/member.o`]: prebuilt(functions),
    };
  if (form === 'script')
    return { [`${folder}/libexternal.a`]: `INPUT(-lreal-${place})\n`, [`${folder}/libreal-${place}.a`]: archive };
  return { [`${folder}/libexternal.a`]: archive };
}

function configOf(state: State, top: string): string {
  const { values, switches } = state;
  const absolute = (folder: string) => folder.replace(TOP, top);
  const libraryDirs = (['vendor', 'outside'] as const).map((place) => absolute(LIBRARY_FOLDERS[place]));
  return [
    'project_name = app',
    `toolchain = ${state.toolchain}`,
    `linker = ${state.linker}`,
    `include_dirs = ${includeDirs(state).map((place) => absolute(HEADER_FOLDERS[place]))}`,
    `lib_search_paths = ${switches.reversed ? libraryDirs.reverse() : libraryDirs}`,
    `cflags = -DFLAG=${values.flag} @compile.rsp -isystem ${top}/sdk/the-version-in-use`,
    switches.sysroot && `cflags = --sysroot=${top}/sysroot -I=/opt/first -I=/opt/second`,
    switches.splitDwarf && 'cflags = -g -gsplit-dwarf',
    switches.ownDepfiles && 'cflags = -MMD -MP',
    switches.ccache && 'launcher = ccache',
    `unity = ${switches.unity ? 'auto' : 'false'}\ncache = ${switches.cache}`,
    'shaders_dir = bin/shaders\nconfig_header = config.h',
    `[options]\nLEVEL = ${values.option + 1}\n[checks]\nHAVE_B = header(b.h)`,
    '[dependencies]\nname = hook\ninputs = hook.in\noutputs = generated/hook.h\nbuild_cmds = ./hook.sh',
  ]
    .filter(Boolean)
    .join('\n');
}

const MACRO = '#define QUOTE(x) #x\n#define NAME(x) QUOTE(x.h)\n';
const INCLUDES: Record<Program['form'], (header: string) => string> = {
  plain: (header) => `#include "${header}.h"`,
  macro: (header) => `${MACRO}#include NAME(${header})`,
  far: () => `${MACRO}#include NAME(../far/far)`,
  probe: (header) => `#if __has_include(<${header}.h>)\n#include <${header}.h>\n#else\n#define HEADER 0\n#endif`,
};

function libraryFiles(state: State, i: number): Tree {
  const { kind, value, header, parts, calls, links, flag, writable } = state.libraries[i];
  const top = directives(
    `kind(${kind})`,
    `sources(parts${i}/*.c)`,
    `public-cflags(-DPUBLIC${i}=${flag})`,
    'ldflags(-Wl,--no-undefined)',
    `link(${i === 0 && links ? 'whole:lib1' : ''})`,
  );
  const data = writable ? `(data${i} = 2)` : `data${i}`;
  const next = i === 0 && calls ? 'lib1()' : 0;
  const files: Tree = {
    [`include/data${i}.h`]: `extern ${writable ? '' : 'const '}int data${i};`,
    [`src/lib${i}.c`]: `${top}${INCLUDES.plain(header)}\n#include "data${i}.h"\n${writable ? '' : 'const '}int data${i} = 1;
int parts${i}, lib1(void);
int lib${i}(void) { return ${value} + 5 * HEADER + 1000 * parts${i} + 10000 * ${data} + 7 * ${next}; }`,
  };
  for (const n of parts) files[`src/parts${i}/${n}.c`] = adds(`parts${i}`, n);
  return files;
}

function adds(variable: string, n: number): string {
  return `extern int ${variable};\n__attribute__((constructor)) static void add(void) { ${variable} += ${n}; }\n`;
}

/** Each function returns its value and `MEMBERS`, the first time that it is called. */
const MEMBERS: Record<Member['style'], (name: string, value: string) => string> = {
  plain: (name, value) => `int ${name}(void) { return ${value}; }`,
  tentative: (name, value) => `static int count;\nint ${name}(void) { return count += ${value}; }`,
  header: (name, value) => `#include "calls.h"\nint ${name}(void) { return calls += ${value}; }`,
  defines: (name, value) => `#define LEFT (${value})\nint ${name}(void) { return LEFT; }`,
  asks: (name, value) => `#ifndef LEFT\n#define LEFT (${value})\n#endif\nint ${name}(void) { return LEFT; }`,
  label: (name, value) => `int ${name}(void) { __asm__("label:"); return ${value}; }`,
};

/** No program needs the archive's own source, which may call what nobody defines. */
function memberFiles({ members, values, switches }: State): Tree {
  const unneeded = `int absent(void);\nint unneeded(void) { return ${switches.dangling ? 'absent()' : 0}; }`;
  const files: Tree = {
    'include/members.h': `#pragma once\n#define MEMBERS ${10 * values.members}`,
    'include/calls.h': '#pragma once\nstatic int calls;',
    'src/archive.c': directives('kind(static)', 'sources(archived/*.c)') + unneeded,
    'src/archived/first.c': 'int first;',
  };
  members.forEach(({ value, style, archived }, i) => {
    const text = MEMBERS[style](`member${i}`, `${value} + MEMBERS`);
    files[`src/${archived ? 'archived/' : ''}member${i}.c`] = `#include "members.h"\n${text}\n`;
  });
  return files;
}

function programSource(
  { name, value, header, form, library, broken, map, postLink, ...rest }: Program,
  i: number,
): string {
  const top = directives(
    `unit-name(${name})`,
    `link(whole:lib${library}, archive, external)`,
    `static(${rest.static})`,
    `ldflags(board.ld -Wl,@link.rsp picks.o ${map ? `-Wl,-Map=maps/main${i}.map` : ''})`,
    ...(postLink ? ['post-link(cp {out} {out}.copy)', 'post-link-outputs({out}.copy)'] : []),
  );
  const terms = {
    own: value,
    header: 'HEADER',
    public: `PUBLIC${library}`,
    flag: 'FLAG',
    compiler: 'COMPILER',
    cpath: 'ENV',
    hook: 'HOOK',
    symlink: 'LINKED',
    compileResponse: 'RESPONSE',
    linkResponse: 'picked()',
    script: 'scripted()',
    embedded: "embedded - '0'",
    common: 'common',
    members: 'member0() + 2 * member1() + 3 * member2() + 4 * member3() + 5 * member4()',
    option: 'LEVEL',
    check: 'HAVE_B',
    cppflags: 'PREPROCESSED',
    external: 'external()',
    optimized: 'OPTIMIZED',
    library: `lib${library}()`,
    data: `*(volatile const int *)&data${library}`,
  };
  return `${top}${INCLUDES[form](header)}
#include <env.h>
#include "../generated/hook.h"
#include "link.h"
#include "config.h"
#ifndef HAVE_B\n#define HAVE_B 0\n#endif
#include "data${library}.h"
#ifdef __OPTIMIZE__\n#define OPTIMIZED 1\n#else\n#define OPTIMIZED 0\n#endif
__asm__(".pushsection .data\\n.globl embedded\\nembedded: .incbin \\"embedded.txt\\"\\n.popsection");
extern char embedded;
int member0(void), member1(void), member2(void), member3(void), member4(void);
int common, lib0(void), lib1(void), external(void), picked(void), scripted(void), printf(const char *, ...);
${broken ? 'nonsense nonsense' : ''}
int main(void) {
${Object.entries(terms)
  .map(([label, term]) => `  printf("${label} %d\\n", ${term});`)
  .join('\n')}
}`;
}

/** With BUILD_INTRUDED set, the first compile of a program's source runs the script `early` or `late`, if that is there. */
function compilerScript(name: string, value: number, top: string): string {
  return `#!/bin/sh
intrude() { test ! -e ${top}/$1 || ! mv ${top}/$1 ${top}/taken 2> /dev/null || sh -e ${top}/taken; }
case "$BUILD_INTRUDED $*" in yes*"-c "*src/main?.c*|yes*"-E "*src/main?.c*) ;; *) intrude() { :; } ;; esac
intrude early
/usr/bin/${name} -DCOMPILER=${value} "$@" || exit
intrude late
`;
}

/** `top` is the sandbox's own folder. */
export function filesOf(state: State, top: string): Tree {
  const { values, symlinks } = state;
  const files: Tree = {
    'config.ini': configOf(state, top),
    '.gitignore': 'generated\nmaps\n',
    'hook.in': String(values.hookInput),
    'hook.sh': `#!/bin/sh\nmkdir -p generated\necho "#define HOOK ${values.hookScript}$(cat hook.in)" > generated/hook.h\n`,
    'compile.rsp': `-DRESPONSE=${values.compileResponse}`,
    'link.rsp': `--defsym=picked=pick${values.linkResponse}`,
    'picks.o': prebuilt({ pick1: 1, pick2: 2, pick3: 3 }),
    // Only GNU ld and lld take INCLUDE.
    'board.ld': ['bfd', 'lld'].includes(state.linker) ? 'INCLUDE inner.ld\n' : 'INPUT(inner.ld)\n',
    'inner.ld': `INPUT(scripted${values.script}.o)\n`,
    'embedded.txt': String(values.embedded),
    'far/far.h': '#include "value.h"',
    'far/value.h': `#define HEADER ${100 + values.far}`,
    'src/link.h': { link: `../targets/${symlinks.header}.h` },
    'src/shaders/s.comp': '#version 450\n#include "size.glsl"\nlayout(local_size_x = SIZE) in;\nvoid main() {}',
    'src/shaders/size.glsl': `#define SIZE ${values.shader}`,
    [`${TOP}/sdk/the-version-in-use`]: { link: String(symlinks.sdk + 1) },
    ...libraryFiles(state, 0),
    ...libraryFiles(state, 1),
    ...memberFiles(state),
  };
  for (const name of ['gcc', 'clang']) files[`${TOP}/tools/${name}`] = compilerScript(name, values.compiler, top);
  for (const folder of ['lib', 'lib64', 'usr/lib', 'usr/include'])
    files[`${TOP}/sysroot/${folder}`] = { link: `/${folder}` };
  for (const n of [0, 1]) files[`targets/${n}.h`] = `#define LINKED ${n}`;
  for (const n of [1, 2, 3]) {
    files[`${TOP}/cpath${n}/env.h`] = `#define ENV ${n}`;
    files[`scripted${n}.o`] = prebuilt({ scripted: n });
  }
  for (const [path, value] of Object.entries(state.headers)) {
    const [place, name] = path.split('/') as [HeaderPlace, string];
    if (value) files[`${HEADER_FOLDERS[place]}/${name}.h`] = `#define HEADER ${headerValue(place, value)}`;
  }
  for (const place of LIBRARY_PLACES) if (state.externals[place]) Object.assign(files, externalFiles(state, place));
  for (const n of state.common) files[`src/common${n}.c`] = adds('common', n);
  state.programs.forEach((program, i) => (files[`src/main${i}.c`] = programSource(program, i)));
  return files;
}

export function environmentOf({ values }: State, top: string) {
  return {
    CPATH: `${top}/cpath${values.cpath}`,
    CPPFLAGS: `-DPREPROCESSED=${values.cppflags}`,
    LIBRARY_PATH: `${top}/env`,
    CCACHE_DIR: `${top}/ccache`,
    // ccache would otherwise stay out of its direct mode for files that are this new.
    CCACHE_SLOPPINESS: 'include_file_ctime,include_file_mtime',
  };
}
