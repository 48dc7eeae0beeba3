// Small C++ sources. They declare printf themselves, which keeps each compile to a few milliseconds.

export function directives(...lines: string[]) {
  return lines.map((line) => `// build-directive: ${line}\n`).join('');
}

/** A program that prints one number. */
export function prints(expression: string | number, above = '') {
  return `${above}\nextern "C" int printf(const char*, ...);\nint main() { printf("%d\\n", ${expression}); }\n`;
}

export function defines(name: string, expression: string | number, above = '') {
  return `${above}\nint ${name}() { return ${expression}; }\n`;
}

/** Prints 1 if it was compiled with optimisation, and else 0. */
export const OPTIMIZED = prints(
  'OPTIMIZED',
  '#ifdef __OPTIMIZE__\n#define OPTIMIZED 1\n#else\n#define OPTIMIZED 0\n#endif',
);

export const CONFIG = 'project_name = app\n';

/** `tools/main` prints 1 by itself; `tools/user` prints 42 from `lib/answer`. */
export const THREE_UNITS = {
  'config.ini': CONFIG,
  'include/answer.h': '#define ANSWER 42\nint answer();\n',
  'src/lib/answer.cpp': defines('answer', 'ANSWER', `${directives('shared(true)')}#include "answer.h"`),
  'src/tools/user.cpp': prints('answer()', `${directives('link(answer)')}#include "answer.h"`),
  'src/tools/main.cpp': prints(1),
};

export function under<T>(folder: string, files: Record<string, T>) {
  return Object.fromEntries(Object.entries(files).map(([name, content]) => [`${folder}/${name}`, content]));
}
