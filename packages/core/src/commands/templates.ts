// The files that `init` and the unit generators write, by path from the project's folder.
import { lazy } from '../lazy';
import { basename, escapes, normalize } from '../paths';
import { LanaError } from '../problem';

const ini = lazy<typeof import('ini')>('ini');

export type Files = Record<string, string>;

export const GITIGNORE = '/build/\n/bin/\n/dependencies/\n/compile_commands.json\n/.cache/\n';

/** A name goes into paths, directives, C++ strings and Nx's project names, so it is kept to what suits them all. */
export function checkName(name: string, allowFolders: boolean): void {
  const parts = allowFolders ? name.split('/') : [name];
  if (parts.every((part) => /^[\p{L}\p{N}_][\p{L}\p{N}_.+-]*$/u.test(part)) && !escapes(normalize(name))) return;
  throw new LanaError(
    `"${name}" cannot be a name. Use letters, digits and _ . + -, starting with a letter or a digit.`,
  );
}

function source(directives: string[], body: string): string {
  return `${directives.map((directive) => `// build-directive: ${directive}\n`).join('')}\n${body}`;
}

interface ProjectOptions {
  shaders?: boolean;
  namePrefix?: string;
}

function configFile(name: string, { shaders, namePrefix }: ProjectOptions): string {
  return `# Global settings. Each unit's own are in the build-directive comments of its source.
project_name = ${ini().safe(name)}
${namePrefix ? `name_prefix = ${ini().safe(namePrefix)}\n` : ''}
# compiler = clang++
# cflags = -std=c++20
# include_dirs = third_party/include
# libraries = pthread

# Compiles src/shaders with glslc.
${shaders ? '' : '# '}shaders_dir = bin/shaders
`;
}

function readme(name: string, { namePrefix }: ProjectOptions): string {
  const prefix = namePrefix ? `${namePrefix}-` : '';
  return `# ${name}

Built with Lana: each source says what it is in its \`// build-directive:\` comments, and \`config.ini\` holds the rest.

| | alone | in an Nx workspace |
| --- | --- | --- |
| build everything | \`lana build\` | \`nx build ${name}\` |
| run \`tools/main\` | \`lana run\` | \`nx run ${prefix}tools-main:run\` |
| optimize | \`lana build -O\` | \`nx build ${name} -c release\` |
| clean | \`lana clean\` | \`nx clean ${name}\` |
`;
}

export function projectFiles(name: string, options: ProjectOptions): Files {
  checkName(name, false);
  return {
    'config.ini': configFile(name, options),
    'README.md': readme(name, options),
    '.gitignore': GITIGNORE,
    'src/main.cpp': source(
      ['unit-name(tools/main)'],
      `#include <iostream>

int main() {
  std::cout << "Hello, ${name}!\\n";
  return 0;
}
`,
    ),
    'include/cli.h': `#pragma once

#include <string>
#include <vector>

namespace cli {

// The command line, without the program's name.
std::vector<std::string> arguments(int argc, char** argv);

}  // namespace cli
`,
    'src/lib/cli.cpp': source(
      ['unit-name(lib/cli)', 'shared(true)'],
      `#include "cli.h"

std::vector<std::string> cli::arguments(int argc, char** argv) {
  return {argv + 1, argv + argc};
}
`,
    ),
    'src/tools/example_tool.cpp': source(
      ['unit-name(tools/example_tool)', 'depends-units(lib/cli)'],
      `#include <iostream>

#include "cli.h"

int main(int argc, char** argv) {
  const auto arguments = cli::arguments(argc, argv);
  std::cout << "example_tool got " << arguments.size() << " argument(s)\\n";
  for (const auto& argument : arguments) std::cout << "  " << argument << "\\n";
  return 0;
}
`,
    ),
    'src/shaders/basic.vsh': `#version 450

layout(location = 0) in vec3 position;

void main() {
  gl_Position = vec4(position, 1.0);
}
`,
  };
}

export interface UnitOptions {
  srcDir: string;
  /** The units that the new one depends on. */
  depends: string[];
  kind?: 'shared' | 'static' | 'headers';
}

function dependsDirective({ depends }: UnitOptions): string[] {
  const names = depends.map((name) => (/^[\w/:.+-]+$/.test(name) ? name : JSON.stringify(name)));
  return names.length > 0 ? [`depends-units(${names.join(', ')})`] : [];
}

function libraryFiles(name: string, options: UnitOptions): Files {
  const { kind = 'shared', srcDir } = options;
  const function_ = `${basename(name)
    .replace(/\W/g, '_')
    .replace(/^(?=\d)/, 'lib')}_version`;
  const directives = [`unit-name(lib/${name})`, `kind(${kind})`, ...dependsDirective(options)];
  if (kind === 'headers')
    return { [`include/${name}.h`]: source(directives, `#pragma once\n\ninline int ${function_}() { return 1; }\n`) };
  return {
    [`include/${name}.h`]: `#pragma once\n\nint ${function_}();\n`,
    [`${srcDir}/lib/${name}.cpp`]: source(directives, `#include "${name}.h"\n\nint ${function_}() { return 1; }\n`),
  };
}

export const UNIT_TEMPLATES = {
  lib: libraryFiles,
  tool: (name: string, options: UnitOptions): Files => ({
    [`${options.srcDir}/tools/${name}.cpp`]: source(
      [`unit-name(tools/${name})`, ...dependsDirective(options)],
      `#include <iostream>\n\nint main() {\n  std::cout << "Hello from ${name}!\\n";\n  return 0;\n}\n`,
    ),
  }),
  test: (name: string, options: UnitOptions): Files => ({
    [`tests/${name}.cpp`]: source(
      [`unit-name(tests/${name})`, ...dependsDirective(options)],
      '// A test passes when it exits with 0.\nint main() {\n  const bool passed = 1 + 1 == 2;\n  return passed ? 0 : 1;\n}\n',
    ),
  }),
};
