// What a compiler can do with C++20 modules, and which of a source's `import` lines it sees.
import { unique } from '../../collections';
import { readText, temporaryFolder } from '../../disk/store';
import { host } from '../../host';
import { asArgument, dirname, isAbsolute } from '../../paths';
import { readModules, type ModuleFacts } from './lines';
import type { IncludeSearch } from '../../toolchain/include-search';
import type { Inquiry } from '../../toolchain/inquiry';

export interface Release {
  family: 'GCC' | 'Clang';
  version: number;
  /** Set for an Apple Clang that was built without modules. Its version does not tell. */
  lacksModules?: boolean;
  /** The absolute sources of `std` and `std.compat`, if its library ships them. */
  standard: Record<string, string>;
}

export const OLDEST_FOR_MODULES = { GCC: 12, Clang: 16 };

/** For when no compiler may be asked. */
export const ASSUMED_RELEASE: Release = { family: 'GCC', version: Infinity, standard: {} };

interface ModuleManifest {
  modules?: { 'logical-name'?: string; 'source-path'?: string }[];
}

function standardModules(inquiry: Inquiry, library: string, isClang: boolean): Release['standard'] {
  const name = `${library}.modules.json`;
  // Debian keeps it in LLVM's own folder, where some versions of Clang do not look.
  const beside = isClang ? [`${inquiry.compiler('-print-resource-dir').trim()}/../../${name}`] : [];
  const places = [inquiry.compiler(`-print-file-name=${name}`).trim(), ...beside].filter(isAbsolute);
  for (const folder of inquiry.folders('libraries')) inquiry.restsOn(inquiry.resolve(`${folder}/${name}`));
  for (const file of places.map((place) => inquiry.resolve(place))) {
    inquiry.restsOn(file);
    try {
      const { modules = [] } = JSON.parse(readText(file) ?? '') as ModuleManifest;
      return Object.fromEntries(
        modules.map((one) => [
          one['logical-name'] ?? '',
          inquiry.disk.resolve(dirname(file), one['source-path'] ?? ''),
        ]),
      );
    } catch {
      continue;
    }
  }
  return {};
}

function compilesModule(inquiry: Inquiry): boolean {
  const folder = temporaryFolder();
  try {
    host.fs.writeFileSync(`${folder}/a.cppm`, 'export module a;\nexport int f();\n');
    inquiry.compiler('-std=c++20', '--precompile', `${folder}/a.cppm`, '-o', `${folder}/a.pcm`);
    return host.fs.existsSync(`${folder}/a.pcm`);
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
}

export function describeRelease(inquiry: Inquiry): Release {
  const said = inquiry.compiler('-x', 'c++', '-std=c++2a', '-E', '-dM', '-v', '-include', 'version', '-');
  inquiry.addInstallation(said);
  const isClang = /\bclang version\b|^#define __clang__ /m.test(said);
  const version = Number((isClang ? /\bclang version (\d+)/ : /\bgcc version (\d+)/).exec(said)?.[1] ?? 0);
  const library = said.includes('#define _LIBCPP_VERSION') ? 'libc++' : 'libstdc++';
  const lacksModules = /^Apple (?:clang|LLVM) version/m.test(said) && !compilesModule(inquiry);
  return {
    lacksModules,
    family: isClang ? 'Clang' : 'GCC',
    version,
    standard: standardModules(inquiry, library, isClang),
  };
}

/** The question's command has the source's flags. There are no `facts` if the source cannot be preprocessed. */
export function preprocessForModules(inquiry: Inquiry, search: IncludeSearch, source: string): { facts?: ModuleFacts } {
  const said = inquiry.compiler('-w', '-x', 'c++', '-E', asArgument(source));
  const names = unique(said.match(/(?<=^# \d+ ")[^<].*[^/](?="(?: \d)*$)/gm) ?? []);
  const reads = names.map((name) => inquiry.resolve(name.replace(/\\(.)/g, '$1')));
  const { own, system } = search.explain([inquiry.resolve(source)], reads);
  for (const path of [...own.probed, ...system.probed, ...system.read]) inquiry.restsOn(path);
  for (const folder of own.listed) inquiry.restsOn(folder, true);
  for (const file of own.read) inquiry.addPart(file);
  const failed = names.length === 0 || /^\S.*?: (?:fatal )?error: /m.test(said);
  inquiry.require(!failed);
  return { facts: failed ? undefined : (readModules(said) ?? { imports: [] }) };
}
