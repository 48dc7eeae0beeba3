import { unique } from '../collections';
import { artifactOf } from '../model/outputs';
import type { Project } from '../model/project';
import { dirname, join } from '../paths';
import { hasDlls } from '../platforms';
import type { UnitKind } from '../platforms/platform';
import { shellQuote } from '../text/shell';

export const SHELLS = ['bash', 'zsh', 'fish', 'sh'] as const;
export type Shell = (typeof SHELLS)[number];

/** The absolute folders that `devenv` puts first, by variable. */
export function devenvPaths({ root, settings, units }: Project): Map<string, string[]> {
  const foldersOf = (kind: UnitKind): string[] =>
    units.flatMap((unit) => (unit.kind === kind ? dirname(artifactOf(unit).path) : []));
  const absolute = (folders: string[]): string[] => unique(folders.map((folder) => join(root, folder)));
  const programs = [settings.bin_dir, ...foldersOf('executable')];
  const libraries = [
    ...foldersOf('shared'),
    ...foldersOf('module'),
    ...settings.lib_search_paths,
    ...settings.devenv_lib_paths,
  ];
  if (hasDlls(settings.platform)) return new Map([['PATH', absolute([...programs, ...libraries])]]);
  const loader = settings.platform.loading.variable;
  return new Map([
    ['PATH', absolute(programs)],
    ...(libraries.length > 0 ? [[loader, absolute(libraries)] as const] : []),
  ]);
}

function posixScript(paths: Map<string, string[]>): string[] {
  const names = [...paths.keys()];
  return [
    'if command -v lana_deactivate >/dev/null 2>&1; then lana_deactivate; fi',
    ...[...paths].flatMap(([name, folders]) => [
      `_LANA_HAD_${name}=\${${name}+yes}`,
      `_LANA_OLD_${name}=\${${name}-}`,
      `export ${name}=${shellQuote(folders.join(':'))}"\${${name}:+:$${name}}"`,
    ]),
    'lana_deactivate() {',
    ...names.flatMap((name) => [
      `  if [ -n "$_LANA_HAD_${name}" ]; then export ${name}="$_LANA_OLD_${name}"; else unset ${name}; fi`,
      `  unset _LANA_HAD_${name} _LANA_OLD_${name}`,
    ]),
    '  unset -f lana_deactivate',
    '}',
  ];
}

function fishScript(paths: Map<string, string[]>): string[] {
  const quote = (word: string): string => `'${word.replace(/['\\]/g, '\\$&')}'`;
  return [
    'if functions -q lana_deactivate; lana_deactivate; end',
    ...[...paths].flatMap(([name, folders]) => [
      `if set -q ${name}; set -g _LANA_OLD_${name} $${name}; end`,
      `set -gx ${name} ${folders.map(quote).join(' ')} $${name}`,
    ]),
    'function lana_deactivate',
    ...[...paths.keys()].map(
      (name) =>
        `  if set -q _LANA_OLD_${name}; set -gx ${name} $_LANA_OLD_${name}; set -e _LANA_OLD_${name}; else; set -e ${name}; end`,
    ),
    '  functions -e lana_deactivate',
    'end',
  ];
}

export function devenvScript(project: Project, shell: Shell): string {
  return `${(shell === 'fish' ? fishScript : posixScript)(devenvPaths(project)).join('\n')}\n`;
}
