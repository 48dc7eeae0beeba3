// One small C library, for each build system. `level()` returns the macro LEVEL, plus 100 if it was optimised.
import { directives, prints } from './sources';

const SOURCES = {
  'level.h': '#ifdef __cplusplus\nextern "C"\n#endif\nint level(void);\n',
  'level.c':
    '#ifdef __OPTIMIZE__\n#define MORE 100\n#else\n#define MORE 0\n#endif\nint level(void) { return LEVEL + MORE; }\n',
};

export const LIBRARIES = {
  cmake: {
    ...SOURCES,
    'CMakeLists.txt': `cmake_minimum_required(VERSION 3.16)
project(level C)
add_library(level level.c)
target_compile_definitions(level PRIVATE LEVEL=\${LEVEL} INTERFACE FROM_PACKAGE=1000)
target_include_directories(level INTERFACE $<INSTALL_INTERFACE:include/level>)
install(FILES level.h DESTINATION include/level)
install(TARGETS level EXPORT level)
install(EXPORT level NAMESPACE level:: FILE levelConfig.cmake DESTINATION lib/cmake/level)
`,
  },
  meson: {
    ...SOURCES,
    'meson_options.txt': "option('level', type: 'string')\n",
    'meson.build': `project('level', 'c')
level = library('level', 'level.c', c_args: '-DLEVEL=' + get_option('level'), install: true)
install_headers('level.h')
import('pkgconfig').generate(level)
`,
  },
  autotools: {
    ...SOURCES,
    'configure.ac':
      'AC_INIT([level], [1])\nAM_INIT_AUTOMAKE([foreign])\nAC_PROG_CC\nAM_PROG_AR\nAC_PROG_RANLIB\nAC_SUBST([LEVEL])\nAC_CONFIG_FILES([Makefile])\nAC_OUTPUT\n',
    'Makefile.am':
      'lib_LIBRARIES = liblevel.a\nliblevel_a_SOURCES = level.c\nAM_CPPFLAGS = -DLEVEL=$(LEVEL)\ninclude_HEADERS = level.h\n',
  },
};

/** A program that prints `level()`. */
export function showsLevel(directive: string, more = '0') {
  return prints(`level() + ${more}`, `${directives(directive)}#include <level.h>`);
}
