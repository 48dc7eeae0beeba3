// In the long tests, e2e/unity-hazards.spec.ts shows with a compiler that each of `HAZARDS` changes when it is joined.
import { Disk } from '../../../disk/disk';
import { Flags } from '../../../flags/flags';
import { root, write } from '../../../folder.fixture';
import { Scanner } from '../../../sources/scanner';
import { searchPath } from '../../../sources/search-path';
import { controlOf, hazardOf, HAZARDS, type Files } from './hazards.fixture';
import { Neighbours } from './neighbours';

let made = 0;

/** What keeps `a` and `b` apart. The folders `system` and `later` stand for the compiler's own. */
function obstacle({ flags = '', ...files }: Files) {
  const name = `pair${made++}`;
  const folder = `${root}/${name}`;
  write(Object.fromEntries(Object.entries(files).map(([path, text]) => [`${name}/${path}`, text])));
  const [disk, words, isCxx] = [new Disk(), flags.match(/\S+/g) ?? [], 'a.cpp' in files];
  const around = { language: 'c' as const, env: {}, system: [`${folder}/system`, `${folder}/later`] };
  const scanner = new Scanner(disk, searchPath(disk, folder, new Flags(words), around));
  const defines = words.filter((word) => word.startsWith('-D'));
  const [other, a, b] = ['other', 'a', 'b'].map((name) => ({
    path: `${folder}/${name}.${isCxx ? 'cpp' : 'c'}`,
    isCxx,
    scanner,
    platform: ['__linux__'],
    defines,
  }));
  const neighbours = new Neighbours(disk);
  neighbours.whyAlone(other);
  return neighbours.whyAlone(a) ?? neighbours.whyAlone(b) ?? neighbours.conflict(a, b);
}

const OF_A_SYSTEM: Record<string, Files> = {
  'a header that leads to the overloads of abs': {
    'system/stdlib.h': '#include <cstdlib>\nusing std::abs;',
    'system/cstdlib': '#include_next <stdlib.h>',
    'later/stdlib.h': 'int abs(int);',
    'system/simd.h': '«#include <stdlib.h>¦»',
    'a.cpp': '#include <simd.h>',
    'b.cpp': '#include <cstdlib>\nint b() { return abs(0.5); }',
  },
  'a header of both that calls abs': {
    'system/stdlib.h': 'using std::abs;',
    'h.h': '#pragma once\n#define ABS abs\nstatic int f() { return «ABS¦std::abs»(0.5); }',
    'a.cpp': '#include <stdlib.h>\n#include "h.h"',
    'b.cpp': '#include "h.h"\n#include <stdlib.h>',
  },
  'a header that the second includes after its code': {
    'system/math.h': 'using std::erf;',
    'a.cpp': '#include <math.h>',
    'b.cpp': '«¦#include <math.h>»\ndouble b() { return erf(1.f); }\n#include <math.h>',
  },
  'one that it includes under an #if': {
    'system/open.h': '#define FLAG 1',
    'a.c': '#include <open.h>',
    'b.c': '«#ifdef NEVER¦»\n#include <open.h>\n«#endif¦»\n#ifdef FLAG\n#endif',
  },
  'a header that only one wraps in extern "C"': {
    'system/plain.h': '«¦#ifdef __cplusplus\n#endif»\nint plain(void);',
    'a.cpp': '#include <plain.h>',
    'b.cpp': 'extern "C" {\n#include <plain.h>\n}',
  },
  'a macro that may declare anything': {
    'system/lock.h': '#define DEFINE_LOCK(name) static int name',
    'a.c': '#include <lock.h>\n«DEFINE_LOCK(n)¦static int m»;',
    'b.c': 'static int n;',
  },
  'one in the place of a name': {
    'system/join.h': '#define __JOIN(x, y) x##y',
    'a.c': '#include <join.h>\nstatic int «__JOIN(n, 1)¦m»;',
    'b.c': 'static int n1;',
  },
  'one in the place of static': {
    'system/own.h': '#define OWN static',
    'h.h': '#pragma once\n#include <own.h>\n«OWN¦extern» int n;',
    'a.c': '#include "h.h"',
    'b.c': '#include "h.h"',
  },
  'an own macro that renames what a later header calls': {
    'system/box': 'inline void* box() { return allocate(1); }',
    'h.h': '#pragma once\n#define «allocate¦other» counted',
    'a.cpp': '#include "h.h"',
    'b.cpp': '#include <box>',
  },
  'a static function that a macro of the system would call': {
    'system/out.h': 'int flush(void);\n#define FINISH flush()',
    'a.c': 'static int «flush¦drain»(void) { return 0; }',
    'b.c': '#include <out.h>\nint b(void) { return FINISH; }',
  },
  'a prototype that would make an inline function external': {
    'a.c': '«¦inline »int f(void);',
    'b.c': 'inline int f(void) { return 1; }',
  },
  'two tests of one name': {
    'a.cpp': 'TEST(Sum, Adds) {}',
    'b.cpp': 'TEST(Sum, «Adds¦Carries») {}',
  },
};

test.each(Object.entries({ ...HAZARDS, ...OF_A_SYSTEM }))(
  '%s keeps sources apart, and its control does not',
  (_, files) => {
    expect([obstacle(hazardOf(files)), obstacle(controlOf(files))]).toEqual([expect.any(String), undefined]);
  },
);
