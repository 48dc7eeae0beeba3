import { groupBy, remember } from '../collections';
import type { Platform } from '../config/keys';
import { basename, dirname, join, normalize, relative } from '../paths';
import type { Located } from '../problem';
import type { Project, Unit, UnitKind } from './project';

const SUFFIXES: Record<Platform, Record<UnitKind, string>> = {
  linux: { executable: '', test: '', shared: '.so', static: '.a', headers: '' },
  macos: { executable: '', test: '', shared: '.dylib', static: '.a', headers: '' },
  windows: { executable: '.exe', test: '.exe', shared: '.dll', static: '.a', headers: '' },
};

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

function pathOf({ out, kind, project }: Unit): string {
  const suffix = SUFFIXES[project.settings.platform][kind];
  const stem = kind === 'shared' ? out.replace(/\.(?:so|dylib|dll)$/, '') : out;
  return stem.endsWith(suffix) ? stem : stem + suffix;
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
  const { platform } = unit.project.settings;
  const path = pathOf(unit);
  if (unit.kind !== 'shared' || platform === 'windows') return { path, file: path, soname: basename(path), links: [] };
  const versioned = (name: string, version?: string): string => {
    if (!version) return name;
    return platform === 'macos' ? name.replace(/\.dylib$/, `.${version}.dylib`) : `${name}.${version}`;
  };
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
