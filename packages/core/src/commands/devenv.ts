import { unique } from '../collections';
import { host } from '../host';
import { artifactOf } from '../model/outputs';
import type { Project } from '../model/project';
import { basename, dirname, join, slashes, withoutExtension } from '../paths';
import { hasDlls } from '../platforms';
import type { UnitKind } from '../platforms/platform';
import { shellQuote } from '../text/shell';

export const SHELLS = ['bash', 'zsh', 'fish', 'sh', 'powershell'] as const;
export type DevenvShell = (typeof SHELLS)[number];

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

/** Git Bash and MSYS2 write `C:/x` as `/c/x`, since a colon ends a folder of their PATH. */
function withoutDrive(folder: string): string {
  return folder.replace(/^(\w):/, (_, drive: string) => `/${drive.toLowerCase()}`);
}

function posixScript(paths: Map<string, string[]>): string[] {
  const names = [...paths.keys()];
  return [
    'if command -v lana_deactivate >/dev/null 2>&1; then lana_deactivate; fi',
    ...[...paths].flatMap(([name, folders]) => [
      `_LANA_HAD_${name}=\${${name}+yes}`,
      `_LANA_OLD_${name}=\${${name}-}`,
      `export ${name}=${shellQuote(folders.map(withoutDrive).join(':'))}"\${${name}:+:$${name}}"`,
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
      `set -gx ${name} ${folders.map(withoutDrive).map(quote).join(' ')} $${name}`,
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

function powerShellScript(paths: Map<string, string[]>): string[] {
  // PowerShell takes typographic quotes for plain ones. Invoke-Expression gets one line at a time, so each is complete.
  const quote = (text: string): string => `'${text.replace(/['\u2018-\u201b]/g, '$&$&')}'`;
  const restoring = [...paths.keys()].map((name) => `$env:${name} = $global:_LANA_OLD_${name}`);
  return [
    'if (Test-Path Function:lana_deactivate) { lana_deactivate }',
    ...[...paths].flatMap(([name, folders]) => [
      `$global:_LANA_OLD_${name} = $env:${name}`,
      `$env:${name} = @(${folders.map(host.shell.path).map(quote).join(', ')}, $env:${name}).Where({ $_ }) -join '${host.listSeparator}'`,
    ]),
    `function global:lana_deactivate { ${restoring.join('; ')}; Remove-Item Function:lana_deactivate }`,
  ];
}

export function devenvScript(project: Project, shell: DevenvShell): string {
  const write = shell === 'fish' ? fishScript : shell === 'powershell' ? powerShellScript : posixScript;
  return `${write(devenvPaths(project)).join('\n')}\n`;
}

/** The shell that this process was most likely started from. */
export function usualShell(): DevenvShell {
  const name = withoutExtension(basename(slashes(host.env.SHELL ?? ''))).replace('pwsh', 'powershell');
  return SHELLS.find((one) => one === name) ?? (host.shell.name === 'cmd' ? 'powershell' : 'sh');
}

/** What a user types to enter the environment. */
export function enteringCommand(shell: DevenvShell): string {
  if (shell === 'powershell') return 'lana devenv --shell powershell | Invoke-Expression';
  return shell === 'fish' ? 'lana devenv | source' : 'eval "$(lana devenv)"';
}
