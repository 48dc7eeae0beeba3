// Where the `[dependencies]` entries with a `build` are installed. Paths are from the project's folder.
import type { DependencyEntry } from '../config/config';
import { digest } from '../digest';
import { join } from '../paths';
import type { Project } from './project';

/** Each profile has its own prefix, so going back to one builds nothing. */
export function builtPrefix({ settings }: Project, { name }: DependencyEntry): string {
  const folder = /^\w[\w.+-]*$/.test(name) ? name : digest(name);
  return join(settings.dependencies_dir, `.lana/built/${settings.profile}/${folder}/prefix`);
}

export function builtPrefixes(project: Project): string[] {
  return project.config.dependencies.filter(({ values }) => values.build).map((entry) => builtPrefix(project, entry));
}

/** Makes a project look in the built prefixes, however it names a library. */
export function searchBuiltPrefixes(project: Project): void {
  const { settings, conditions } = project;
  const prefixes = builtPrefixes(project);
  if (prefixes.length === 0) return;
  conditions.namesProfile = true;
  settings.prefix_path = [...prefixes, ...settings.prefix_path];
  settings.include_dirs = [...settings.include_dirs, ...prefixes.map((prefix) => `${prefix}/include`)];
  settings.lib_search_paths = [...settings.lib_search_paths, ...prefixes.map((prefix) => `${prefix}/lib`)];
}
