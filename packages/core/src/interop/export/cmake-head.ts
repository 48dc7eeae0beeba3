// What an exported CMakeLists.txt starts with.
import type { Project } from '../../model/project';
import { join } from '../../paths';
import type { Task } from '../../plan/task';
import { isNative } from '../../platforms';
import type { Session } from '../../run/session';
import type { CompileStep } from '../../steps/compile';
import { quoted } from './cmake-text';

export const PRELUDE = `enable_testing()

get_property(LANA_MULTI GLOBAL PROPERTY GENERATOR_IS_MULTI_CONFIG)
set(LANA_OUT "\${CMAKE_CURRENT_BINARY_DIR}")
if(LANA_MULTI)
  string(APPEND LANA_OUT "/$<CONFIG>")
endif()

# Lana defines no NDEBUG by itself.
foreach(flags C_FLAGS_RELEASE C_FLAGS_RELWITHDEBINFO CXX_FLAGS_RELEASE CXX_FLAGS_RELWITHDEBINFO)
  string(REGEX REPLACE "[-/]DNDEBUG" "" CMAKE_\${flags} "\${CMAKE_\${flags}}")
endforeach()

# These flags are GCC's and Clang's.
function(lana_compile_options target options)
  if(NOT MSVC)
    string(REPLACE ";" "\\\\;" options "\${options}")
    set_property(TARGET \${target} APPEND PROPERTY COMPILE_OPTIONS "\${options}")
  endif()
endfunction()

# A file keeps its time stamp while its text stays the same.
function(lana_write path text)
  file(WRITE "\${path}.new" "\${text}")
  configure_file("\${path}.new" "\${path}" COPYONLY)
endfunction()`;

/** The compilers are the IDE's to choose, unless the project has chosen. */
export function cmakeHead({ toolchain }: Session, project: Project, tasks: Task[]): string {
  const { compiler, c_compiler, platform, places, debug, optimize } = project.settings;
  const { foreign } = toolchain.target(project);
  const used = tasks
    .flatMap(({ kind, steps }) => (kind === 'compile' ? (steps as CompileStep[]) : []))
    .map(({ driver }) => driver.language);
  const languages = [
    'C',
    ...(used.includes('c++') ? ['CXX'] : []),
    ...(used.some((one) => one.startsWith('assembler')) ? ['ASM'] : []),
    ...(tasks.some(({ steps }) => steps.some(({ kind }) => kind === 'resource')) ? ['RC'] : []),
  ];
  const isChosen = !['g++', 'cl'].includes(compiler.words.join()) || places.compiler !== undefined;
  const programOf = ([name = '', ...args]: string[]): string[] =>
    [name.includes('/') ? join(project.root, name) : name, ...args].map(quoted);
  const unlessSet = (name: string, value: string[]): string =>
    `if(NOT ${name})\n  set(${name} ${value.join(' ')})\nendif()`;
  const type = optimize === debug ? 'RelWithDebInfo' : optimize ? 'Release' : 'Debug';
  return [
    'cmake_minimum_required(VERSION 3.21)',
    ...(foreign || !isNative(platform) ? [unlessSet('CMAKE_SYSTEM_NAME', [platform.tools.system.cmake])] : []),
    ...(isChosen
      ? [
          unlessSet('CMAKE_C_COMPILER', programOf(c_compiler.words)),
          unlessSet('CMAKE_CXX_COMPILER', programOf(compiler.words)),
        ]
      : []),
    `set(CMAKE_BUILD_TYPE ${type} CACHE STRING "Debug, Release or RelWithDebInfo")`,
    `project(${project.name.replace(/[^\w.+-]/g, '_')} LANGUAGES ${languages.join(' ')})`,
  ].join('\n');
}
