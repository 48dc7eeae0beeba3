import { groupBy, remember } from '../collections';
import { basename, dirname, extension, join, normalize, relative, withoutExtension } from '../paths';
import type { Located } from '../problem';
import { hasOutput, type Project, type Unit } from './project';

/** What a unit leaves in `bin_dir`. */
export interface Artifact {
  /** The name that users know: `bin/lib/cli.so`. */
  path: string;
  /** The real file, which has the version in its name if there is one. */
  file: string;
  /** The name that a loader looks for. */
  soname: string;
  /** Symlinks to `file`, beside it. */
  links: string[];
}

function pathOf({ out, kind, project, keepsExtension, addon }: Unit): string {
  const { platform, lib_prefix } = project.settings;
  const suffix = addon ? '.node' : platform.suffixes[kind];
  // Emscripten chooses by the extension what it writes, and its usual script is CommonJS.
  if (suffix === '.js') return /\.[cm]?js$/.test(out) ? out : out + (project.amongModules ? '.cjs' : suffix);
  if (keepsExtension && extension(out)) return out;
  const stem = kind === 'shared' ? out.replace(/\.(?:so|dylib|dll)$/, '') : out;
  const named =
    lib_prefix && (kind === 'shared' || kind === 'static') ? stem.replace(/(?<=^|\/)(?!lib)(?=[^/]+$)/, 'lib') : stem;
  return named.endsWith(suffix) ? named : named + suffix;
}

/** The archive of a static library, or of a shared one that is `archived`. */
export function archivePathOf(unit: Unit): string {
  if (unit.kind === 'static') return pathOf(unit);
  const { suffixes, linking } = unit.project.settings.platform;
  const stem = withoutExtension(pathOf(unit));
  return stem + (linking.importLibrary?.(pathOf(unit)) === stem + suffixes.static ? '_static' : '') + suffixes.static;
}

/** The file through which a shared library is linked. */
export function linkedFileOf(library: Unit): string {
  const { file } = artifactOf(library);
  return library.project.settings.platform.linking.importLibrary?.(file) ?? file;
}

/** The files in `bin_dir` that users know a unit by. */
export function productsOf(unit: Unit): string[] {
  return hasOutput(unit) ? [pathOf(unit), ...(unit.archived ? [archivePathOf(unit)] : [])] : [];
}

const namesakes = new WeakMap<Project, Map<string, Unit[]>>();

/** A loader knows libraries by name alone, so `a/util.so` and `b/util.so` must go by different ones. */
function loadName(unit: Unit, path: string): string {
  const { project } = unit;
  const byName = remember(namesakes, project, () => groupBy(project.units, (other) => basename(pathOf(other))));
  const shared = (byName.get(basename(path))?.length ?? 0) > 1;
  return shared ? join(dirname(path), relative(project.settings.bin_dir, path).replaceAll('/', '-')) : path;
}

export function artifactOf(unit: Unit): Artifact {
  const { loading } = unit.project.settings.platform;
  const path = pathOf(unit);
  if (unit.kind !== 'shared' || !loading.versioned) return { path, file: path, soname: basename(path), links: [] };
  const versioned = (name: string, version?: string): string => (version && loading.versioned?.(name, version)) || name;
  const file = versioned(path, unit.version);
  const loaded = versioned(loadName(unit, path), unit.version?.split('.')[0]);
  return { path, file, soname: basename(loaded), links: [...new Set([loaded, path])].filter((link) => link !== file) };
}

/** The files and folders that a unit's `post-link` commands say they write. */
export function postLinkOutputs(unit: Unit): Located<string>[] {
  return unit.postLinkOutputs.map(({ value, at }) => ({
    value: normalize(value.replaceAll('{out}', () => artifactOf(unit).file)),
    at,
  }));
}
