// The projects that are measured, each described once and written out for Lana and for CMake.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';

export interface Unit {
  name: string;
  shared: boolean;
  sources: string[];
  links: string[];
}

export interface Workload {
  name: string;
  units: Unit[];
  /** Written for every tool. */
  files: Record<string, string>;
  /** Copies in what comes from a package. */
  fetch?: (folder: string) => void;
  includeDirs: string[];
  /** More lines for config.ini. */
  config?: string;
  /** For a project whose files are not made from `units`. `goals` are all its units, with the tests. */
  own?: { config: string; cmake: string; goals: string[] };
  /** A source of a program, and one of a library, each with a number to change after `EDIT`. */
  leaf?: Unit;
  base?: Unit;
}

const STL_HEADERS = ['algorithm', 'map', 'string', 'vector'];

function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** A program for most units, and a shared library for every `perLibrary`-th, which the programs after it link. */
function generated(
  name: string,
  count: number,
  perLibrary: number,
  top: (n: number) => string,
  body: string,
): Workload {
  const files: Record<string, string> = {};
  const units = range(count).map((n): Unit => {
    const library = n - (n % perLibrary);
    const unit = {
      name: `u${n}`,
      shared: n === library,
      sources: [`src/u${n}.cpp`],
      links: n === library ? [] : [`u${library}`],
    };
    const directive = unit.shared ? 'shared(true)' : `link(u${library})`;
    const entry = unit.shared
      ? ''
      : `int f${library}(int);\nint main(int count, char**) { return f${n}(count) + f${library}(count) < 0; }\n`;
    files[`src/u${n}.cpp`] =
      `// build-directive: ${directive}\n${top(n)}\nint f${n}(int x) {\n  x += /*EDIT*/ 1;\n${body}  return x + ${n};\n}\n${entry}`;
    return unit;
  });
  return { name, units, files, includeDirs: [], leaf: units.at(-1), base: units[0] };
}

const STL_BODY = `  std::map<std::string, std::vector<int>> groups;
  groups[std::to_string(x)].push_back(x);
  for (auto& group : groups) x += *std::max_element(group.second.begin(), group.second.end());
`;

function stlIncludes(): string {
  return STL_HEADERS.map((header) => `#include <${header}>\n`).join('');
}

export function stl(count: number): Workload {
  return generated(`${count} STL units`, count, 10, stlIncludes, STL_BODY);
}

export function tiny(count: number): Workload {
  return generated(`${count} tiny units`, count, 10, () => '', '');
}

export function fanOut(dependents: number): Workload {
  return generated(`a library with ${dependents} dependents`, dependents + 1, Infinity, () => '', '');
}

/** Each unit reaches 300 of 600 headers, in 10 of 20 folders. */
export function headerHeavy(count: number): Workload {
  const includes = (n: number): string =>
    range(10)
      .map((i) => `#include "m${(n + i * (1 + (n % 2))) % 20}/all.h"\n`)
      .join('');
  const workload = generated(`${count} units of 300 headers each`, count, 10, includes, '');
  for (const folder of range(20)) {
    workload.files[`include/m${folder}/all.h`] = range(29)
      .map((n) => `#include "m${folder}/h${n}.h"\n`)
      .join('');
    for (const n of range(29)) workload.files[`include/m${folder}/h${n}.h`] = `#pragma once\nint m${folder}_${n}();\n`;
  }
  return { ...workload, includeDirs: ['include'] };
}

export function googleTest(): Workload {
  const home = '/usr/src/googletest/googletest';
  if (!existsSync(home)) throw new Error(`${home} is missing. Install Debian's googletest.`);
  const sources = readdirSync(`${home}/src`).filter((name) => name.endsWith('.cc') && name !== 'gtest-all.cc');
  const helpers: Record<number, string> = { 1: 'sample1', 2: 'sample2', 4: 'sample4', 5: 'sample1' };
  const samples = range(10).map((i): Unit => {
    const stems = [`sample${i + 1}_unittest`, helpers[i + 1] ?? []].flat();
    return {
      name: `sample${i + 1}`,
      shared: false,
      sources: stems.map((stem) => `samples/${stem}.cc`),
      links: ['gtest'],
    };
  });
  const units = [{ name: 'gtest', shared: true, sources: sources.map((name) => `src/${name}`), links: [] }, ...samples];
  const entries = units.map(
    ({ name, shared, sources, links }) =>
      `[${shared ? 'shared_libs' : 'tools'}]\nname = ${name}\nsources = ${sources.join(' ')}\nlibraries = ${links.join(' ')}\n`,
  );
  return {
    name: 'GoogleTest and its samples',
    units,
    files: {},
    includeDirs: ['.', 'include'],
    config: `exclude = src/gtest-all.cc\n${entries.join('')}`,
    fetch: (folder) =>
      ['src', 'include', 'samples'].forEach((part) =>
        cpSync(join(home, part), join(folder, part), { recursive: true }),
      ),
  };
}

/** A program of `count` sources. With `byRule`, each is copied from a file of data. */
export function manySources(count: number, byRule: boolean): Workload {
  const sources = range(count).map((n) => [
    byRule ? `data/f${n}.txt` : `src/parts/f${n}.cpp`,
    `int f${n}() { return ${n}; }\n`,
  ]);
  const directive = byRule ? 'generated(parts)' : 'sources(parts/*.cpp)';
  const unit = { name: 'main', shared: false, sources: ['src/main.cpp'], links: [] };
  return {
    name: `${count} ${byRule ? 'generated' : 'plain'} sources`,
    units: [unit],
    files: {
      ...(Object.fromEntries(sources) as object),
      'src/main.cpp': `// build-directive: ${directive}\nint main() {}\n`,
    },
    includeDirs: [],
    config: byRule ? '[generate.parts]\neach = data/*.txt\ncommand = cp {in} {out}\noutputs = {stem}.cpp\n' : '',
    leaf: unit,
  };
}

/** Ten layers. Each module imports two of the layer below, and the program imports the top one. */
export function layeredModules(count: number): Workload {
  const width = count / 10;
  const importsOf = (n: number): number[] =>
    n < width ? [] : [n - width, n - width - (n % width) + ((n + 1) % width)];
  const top = range(width).map((n) => count - 1 - n);
  const lines = (imports: number[]): string => imports.map((n) => `import m${n};\n`).join('');
  const files: Record<string, string> = { 'src/main.cpp': `${lines(top)}int main() { return f${count - 1}() < 0; }\n` };
  const edge = (object: string, source: string, imports: number[]): string =>
    `build build/${object}.o: cxx src/${source} | ${imports.map((n) => `build/m${n}.o`).join(' ')}\n`;
  let ninja = `rule cxx
  command = g++ -g -O0 -Wall -Wextra -std=c++20 -fmodules-ts -fmodule-mapper=modules.map -x c++ -c $in -o $out -MD -MF $out.d -Mno-modules
rule link
  command = g++ $in -o $out
build bin/all: link build/main.o ${range(count)
    .map((n) => `build/m${n}.o`)
    .join(' ')}
${edge('main', 'main.cpp', top)}`;
  for (const n of range(count)) {
    const calls = importsOf(n).map((other) => ` + f${other}()`);
    files[`src/m${n}.cppm`] =
      `export module m${n};\n${lines(importsOf(n))}export int f${n}() { return 1${calls.join('')}; }\n`;
    ninja += edge(`m${n}`, `m${n}.cppm`, importsOf(n));
  }
  files['modules.map'] = range(count)
    .map((n) => `m${n} build/m${n}.gcm\n`)
    .join('');
  return {
    name: `${count} modules in ten layers`,
    units: [],
    files: { ...files, 'by-hand.ninja': ninja },
    includeDirs: [],
  };
}
