// Takes a package's flags from CMake: it configures a program that links the package's targets, and one that does not.
import { unique } from '../../collections';
import type { CMakeRequest } from '../../config/cmake-request';
import { readText, temporaryFolder } from '../../disk/store';
import { parseResponseFile } from '../../flags/response-file';
import { host } from '../../host';
import { dirname, isAbsolute, isInside } from '../../paths';
import type { Inquiry } from '../../toolchain/inquiry';
import type { PackageFlags } from './pkg-config';

export interface CMakeAnswer extends PackageFlags {
  /** The folders of Qt's programs. */
  programs: string[];
  /** Why there is no answer. That is kept too, since it takes as long to find out. */
  failure?: string;
}

interface ProbedTarget {
  name: string;
  sources?: { path: string; compileGroupIndex?: number }[];
  compileGroups?: {
    language: string;
    compileCommandFragments?: { fragment: string }[];
    includes?: { path: string; isSystem?: boolean }[];
    defines?: { define: string }[];
  }[];
  link?: { commandFragments?: { fragment: string }[] };
}

const SYSTEM_PREFIXES = ['/usr', '/usr/local', '/opt', '/opt/homebrew'];

/** A target's namespace is often its package's name. Its own name may be a component. */
function searchesFor({ find, targets }: CMakeRequest): string[] {
  if (find) return [`find_package(${find.join(' ')} QUIET)`];
  return targets.flatMap((target) => {
    const [name = '', own = name] = target.split('::');
    const tries = unique([name, `${name} COMPONENTS ${own}`, name.charAt(0).toUpperCase() + name.slice(1)]);
    return tries.map(
      (words) => `if(NOT TARGET ${target} AND NOT TARGET ${name}::${own})\n  find_package(${words} QUIET)\nendif()`,
    );
  });
}

function listsFor(request: CMakeRequest, isStatic: boolean): string {
  const [name = ''] = request.find ?? request.targets[0]?.split('::') ?? [];
  const links = request.targets.map((target) => {
    const [first = target, second = first] = target.split('::');
    return `if(TARGET ${target})
  target_link_libraries(probe PRIVATE ${target})
elseif(TARGET ${first}::${second})
  target_link_libraries(probe PRIVATE ${first}::${second})
else()
  file(WRITE lacking "${target}\\n\${${name}_FOUND}\\n\${${name}_CONSIDERED_VERSIONS}\\n\${${name}_NOT_FOUND_MESSAGE}")
endif()`;
  });
  return `cmake_minimum_required(VERSION 3.17...3.25)
project(probe C CXX)
set(CMAKE_SKIP_RPATH ON)
${isStatic ? 'set(CMAKE_FIND_LIBRARY_SUFFIXES .a)\nset(Boost_USE_STATIC_LIBS ON)' : ''}
set(CMAKE_FIND_DEBUG_MODE ON)
${searchesFor(request).join('\n')}
set(CMAKE_FIND_DEBUG_MODE OFF)
add_executable(plain main.cpp other.c)
add_executable(probe main.cpp other.c)
${links.join('\n')}
foreach(tool Qt5::moc Qt6::moc)
  if(TARGET \${tool})
    file(GENERATE OUTPUT programs CONTENT "$<TARGET_FILE_DIR:\${tool}>")
  endif()
endforeach()
`;
}

function flagsOf({ compileGroups = [], link }: Partial<ProbedTarget> = {}, language = 'CXX'): PackageFlags {
  const group = compileGroups.find((one) => one.language === language);
  const words = (list: { fragment: string }[] = []): string[] =>
    list.flatMap(({ fragment }) => parseResponseFile(fragment));
  const { includes = [], defines = [], compileCommandFragments } = group ?? {};
  return {
    cflags: [
      ...words(compileCommandFragments),
      ...defines.map(({ define }) => `-D${define}`),
      ...includes.flatMap(({ path, isSystem }) => (isSystem ? ['-isystem', path] : `-I${path}`)),
    ],
    libs: words(link?.commandFragments),
  };
}

/** `words` without one of each of `others`. */
function less(words: string[], others: string[]): string[] {
  const left = [...others];
  return words.filter((word) => !left.includes(word) || !left.splice(left.indexOf(word), 1));
}

function failureOf({ find }: CMakeRequest, lacking: string): string {
  const [target = '', found = '', versions, ...said] = lacking.split('\n');
  if (/^(?:1|TRUE|ON|YES)$/i.test(found)) return `CMake finds the package, but it has no target ${target}.`;
  const why = said.join(' ').trim() || (versions && `It found only version ${unique(versions.split(';')).join(', ')}.`);
  const other = find ? '' : ` If its package has another name, write cmake-package(Name: ${target}).`;
  return `CMake does not find ${find?.join(' ') ?? target}. ${why || `Install its development package, or set prefix_path.${other}`}`;
}

/** Where a package could appear, or a better one: the places that CMake says it tried, and the folders that it lists. */
function noteSearch(inquiry: Inquiry, said: string, prefixes: string[], own: string): void {
  const { disk } = inquiry;
  const tried = unique(said.match(/(?<=^ {4})\/.*/gm) ?? []).filter((path) => !isInside(own, path));
  // A library's line is a pattern, and a line with no extension is a folder.
  for (const path of tried) {
    if (path.includes('(')) inquiry.restsOn(dirname(path.slice(0, path.indexOf('('))), true);
    else inquiry.restsOn(path.replace(/(?<=.)\/$/, ''));
  }
  for (const prefix of [...prefixes, ...SYSTEM_PREFIXES]) {
    const multiarch = disk.list(`${prefix}/lib`).flatMap((name) => (name.includes('-linux-') ? `lib/${name}` : []));
    for (const folder of [
      '',
      ...['lib', 'lib64', 'share', ...multiarch].flatMap((one) => [`/${one}`, `/${one}/cmake`]),
    ])
      inquiry.restsOn(prefix + folder, true);
  }
}

/** The question's command is CMake's, without its folders. */
export function findCMakePackage(
  inquiry: Inquiry,
  request: CMakeRequest,
  prefixes: string[],
  isStatic: boolean,
): CMakeAnswer {
  const folder = temporaryFolder();
  const api = `${folder}/build/.cmake/api/v1`;
  const failed = (failure: string): CMakeAnswer => ({ cflags: [], libs: [], programs: [], failure });
  try {
    host.fs.mkdirSync(`${api}/query`, { recursive: true });
    for (const name of ['codemodel-v2', 'cmakeFiles-v1']) host.fs.writeFileSync(`${api}/query/${name}`, '');
    for (const name of ['main.cpp', 'other.c']) host.fs.writeFileSync(`${folder}/${name}`, '');
    host.fs.writeFileSync(`${folder}/CMakeLists.txt`, listsFor(request, isStatic));
    // The project's flags are in the command.
    Object.assign(inquiry.env, { CFLAGS: '', CXXFLAGS: '', LDFLAGS: '' });
    const said = inquiry.compiler('-S', folder, '-B', `${folder}/build`);
    noteSearch(inquiry, said, prefixes, folder);
    const error = /^CMake Error.*\n?(?: +.*\n|\n(?= ))*/m.exec(said)?.[0];
    inquiry.require(error === undefined);
    if (error || !said.includes('Generating done'))
      return failed(`CMake failed: ${(error ?? said.slice(-500)).replace(/\s+/g, ' ').trim()}`);
    const replies = <T>(start: string): T[] =>
      host.fs
        .readdirSync(`${api}/reply`)
        .filter((name) => name.startsWith(start))
        .map((name) => JSON.parse(host.fs.readFileSync(`${api}/reply/${name}`, 'utf8')) as T);
    for (const { path } of replies<{ inputs: { path: string }[] }>('cmakeFiles-').flatMap(({ inputs }) => inputs)) {
      if (!isAbsolute(path) || isInside(folder, path)) continue;
      inquiry.addPart(path);
      // A package's files take in others beside them by a glob.
      inquiry.restsOn(dirname(path), true);
    }
    const lacking = readText(`${folder}/lacking`);
    if (lacking !== undefined) return failed(failureOf(request, lacking));
    const [plain, probe] = ['plain', 'probe'].map((name) =>
      replies<ProbedTarget>('target-').find((one) => one.name === name),
    );
    const added = (part: 'cflags' | 'libs', language?: string): string[] =>
      less(flagsOf(probe, language)[part], flagsOf(plain, language)[part]);
    const libs = added('libs');
    for (const library of libs.filter(isAbsolute)) inquiry.restsOn(library);
    const programs = readText(`${folder}/build/programs`);
    const compiled = (probe?.sources ?? []).filter(({ compileGroupIndex }) => compileGroupIndex !== undefined);
    const sources = compiled.map(({ path }) => path).filter(isAbsolute);
    return { cflags: added('cflags'), forC: added('cflags', 'C'), libs, sources, programs: programs ? [programs] : [] };
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
}
