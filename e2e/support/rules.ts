// A project whose own tool makes a function of each data file.
import { CONFIG, directives, prints } from './sources';

/** `mktable in header source`. The function has the name in the file's first word, and returns its second. */
export const MKTABLE = `#include <stdio.h>
#define BONUS 0
int main(int count, char** words) {
  char name[99]; int value;
  if (count != 4 || fscanf(fopen(words[1], "r"), "%98s %d", name, &value) != 2) return 3;
  fprintf(fopen(words[2], "w"), "int %s();\\n", name);
  fprintf(fopen(words[3], "w"), "#include \\"base.h\\"\\nint %s() { return BASE + %d; }\\n", name, value + BONUS);
}
`;

export const RULE = `[generate.tables]
each = data/*.csv
tools = tools/mktable
command = {tools/mktable} {in} {dir}/{stem}.h {dir}/{stem}.cpp
outputs = {stem}.h, {stem}.cpp
`;

/** `tools/user` prints 12, through `lib/tables`. */
export const TABLES = {
  'config.ini': CONFIG + RULE,
  'data/one.csv': 'one 10',
  'data/two.csv': 'two 2',
  'include/base.h': '#define BASE 0\n',
  'src/tools/mktable.c': MKTABLE,
  'src/lib/tables.cpp': directives('kind(static)', 'generated(tables)'),
  'src/tools/user.cpp': prints('one() + two()', `${directives('link(tables)')}#include "one.h"\n#include "two.h"`),
  'src/tools/main.cpp': prints(1),
};

/** The steps that some output tells of, sorted. */
export function stepsIn(output: string) {
  const steps = [...output.matchAll(/(Generating|Compiling|Linking|Archiving) \S*?([^\s/]+)$/gm)];
  return steps.map(([, verb, file]) => `${verb} ${file}`).sort();
}
