// Microsoft's command line and runtime, with nothing of Microsoft's: clang-cl, LLVM's tools, and a C runtime of a few
// lines on top of msvcrt.dll. The C++ library has only what the project of `lana init` uses.
import type { Sandbox } from '../support/sandbox';
import { made, writing } from './store';

const RUNTIME = `
int main(int, char **);
__declspec(dllimport) int __getmainargs(int *, char ***, char ***, int, int *);
__declspec(dllimport) void exit(int);
int _fltused;
unsigned long long __security_cookie;
void *type_information __asm__("??_7type_info@@6B@");
void __security_check_cookie(unsigned long long cookie) {}
int _DllMainCRTStartup(void *module, unsigned reason, void *more) { return 1; }`;

const START = `${RUNTIME.split('\n').slice(0, 4).join('\n')}
void mainCRTStartup(void) {
  int count, mode = 0;
  char **words, **variables;
  __getmainargs(&count, &words, &variables, 0, &mode);
  exit(main(count, words));
}`;

const STDIO = `#ifdef __cplusplus
extern "C"
#endif
int printf(const char *, ...);`;

const LIBRARY = `#pragma once
#include <stdio.h>
namespace std {
struct string { const char *text; };
template <class T> struct vector {
  T items[8];
  int count = 0;
  vector(char **from, char **to) { while (from < to) items[count++] = {*from++}; }
  int size() const { return count; }
  const T *begin() const { return items; }
  const T *end() const { return items + count; }
};
inline struct ostream {
  ostream &operator<<(const char *text) { return printf("%s", text), *this; }
  ostream &operator<<(string one) { return *this << one.text; }
  ostream &operator<<(int number) { return printf("%d", number), *this; }
} cout;
}`;

const imports = (dll: string, library: string, names: string) =>
  `printf 'LIBRARY ${dll}\\nEXPORTS\\n' > ${dll}.def; printf '%s\\n' ${names} >> ${dll}.def
llvm-dlltool -m i386:x86-64 -d ${dll}.def -l ${library}`;

function kit() {
  const script = `mkdir bin include lib
ln -s "$(readlink -f "$(command -v clang-19)")" bin/clang-cl
${writing('runtime.c', RUNTIME)}${writing('start.c', START)}${writing('include/stdio.h', STDIO)}
${writing('include/library', LIBRARY)}for name in iostream string vector; do echo '#include <library>' > include/$name; done
for name in runtime start; do bin/clang-cl /c /Zl /GS- $name.c; done
${imports('msvcrt.dll', 'c.lib', 'printf puts exit memset memcpy __getmainargs')}
${imports('kernel32.dll', 'lib/kernel32.lib', 'GetModuleHandleA GetProcAddress FindResourceA LoadResource')}
${imports('user32.dll', 'lib/user32.lib', 'IsCharUpperA')}
llvm-lib /out:lib/libcmt.lib runtime.obj start.obj c.lib
llvm-lib /out:lib/oldnames.lib /llvmlibempty`;
  return made('microsoft', script);
}

/**
 * What Microsoft's documentation says of cl.exe, on top of clang-cl: it takes only its own options, names each source, lists
 * headers in JSON, and does not define `__clang__`.
 */
const CL = String.raw`#!/usr/bin/env node
const { spawnSync } = require('node:child_process');
const { readFileSync, writeFileSync } = require('node:fs');
const { basename, resolve } = require('node:path');
const args = process.argv.slice(2);
const own = args.includes('/link') ? args.slice(0, args.indexOf('/link')) : args;
const known = /^\/(?:nologo|c|EP|Zs|LD|O[d12]|Z7|w|W[1-4X]|EHsc|GR-|M[DT]d?|utf-8|Zc:__cplusplus|std:c(?:\+\+(?:14|17|20|latest)|1[17])|external:(?:I.+|W0)|sourceDependencies|fsanitize=address|(?:[DUI]|F[Ioe]|T[cp]).+)$/;
const stray = own.find((word, n) => own[n - 1] !== '/sourceDependencies' && !word.endsWith('.obj') && !known.test(word));
if (stray) console.log('cl : Befehlszeile warning D9002 : Unbekannte Option "' + args.splice(args.indexOf(stray), 1) + '" wird ignoriert.');
const [, list] = args.includes('/sourceDependencies') ? args.splice(args.indexOf('/sourceDependencies'), 2) : [];
const source = own.find((word) => /^\/T[cp]/.test(word));
if (source && !own.includes('/EP')) console.log(basename(source.slice(3)));
const more = ['-Qunused-arguments', '-Wno-builtin-macro-redefined', '-U__clang__', '-U__clang_version__', '-fuse-ld=lld', ...(list ? ['/clang:-MD', '/clang:-MF' + list] : [])];
const { status } = spawnSync('clang-cl', [...more, ...args], { stdio: 'inherit' });
if (list && status === 0) {
  const [Source, ...Includes] = readFileSync(list, 'utf8').split(/:\s/)[1].split(/[\s\\]+/).filter(Boolean).map((path) => resolve(path));
  writeFileSync(list, JSON.stringify({ Version: '1.2', Data: { Source, ProvidedModule: '', Includes } }));
}
process.exit(status);`;

/** Does for a sandbox what a developer prompt does. */
export function withMicrosoftsTools<T extends Sandbox>(sandbox: T): T {
  const top = kit();
  Object.assign(sandbox.env, { PATH: `${sandbox.env.PATH}:${top}/bin`, INCLUDE: `${top}/include`, LIB: `${top}/lib` });
  return sandbox.write({ '../tools/cl': CL, '../tools/lib': '#!/bin/sh\nexec llvm-lib "$@"\n' });
}
