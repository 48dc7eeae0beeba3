// Tasks and debug configurations for Visual Studio Code.
import { artifactOf } from '../../model/outputs';
import { hasOutput, isProgram, mainProgram, SCRATCH, type Project, type Unit } from '../../model/project';
import { isAbsolute, join, portable, upwards } from '../../paths';
import { unitFolder } from '../../plan/layout';
import { dllFolders } from '../../plan/start';
import { throwFirstError } from '../../problem';
import type { Session } from '../../run/session';
import type { ExportRequest } from './request';

function matcher(pattern: object): object {
  return { owner: 'lana', fileLocation: ['autoDetect', '${workspaceFolder}'], severity: 'error', pattern };
}

/** The editor's own `$gcc` comes with an extension. */
const COMPILER_MESSAGES = matcher({
  regexp: '^((?:\\w:)?[^\\s:][^:]*):(\\d+):(?:(\\d+):)? (?:fatal )?(warning|error): (.*)$',
  ...{ file: 1, line: 2, column: 3, severity: 4, message: 5 },
});
/** Lana's errors and a linker's do not say that they are errors. A test's output may look the same, so only builds get this. */
const BUILD_ERRORS = matcher({
  regexp: '^(?:\\S*ld: )?([^\\s:][^:]*\\.[a-zA-Z+]+):(\\d+): (?!warning: |error: |note: )(.*)$',
  ...{ file: 1, line: 2, message: 3 },
});

function inFolder(path: string): string {
  return isAbsolute(path) ? path : `\${workspaceFolder}${path === '.' ? '' : `/${path}`}`;
}

/** A workspace's own Lana is not on the editor's PATH. */
function lanaCommand({ disk }: Session, { root }: Project): string[] {
  return upwards(root).some((folder) => disk.isFile(join(folder, 'node_modules/.bin/lana')))
    ? ['npx', '--no', '--', 'lana']
    : ['lana'];
}

function debugConfiguration(unit: Unit): object {
  const { args = [], env = [], dir } = unit.test ?? {};
  const { debugger: tool } = unit.project.settings.platform.tools;
  const dlls = dllFolders(unit).map((folder) => inFolder(portable(unit.project.root, folder)));
  const path = dlls.length > 0 ? [`PATH=${[...dlls, '${env:PATH}'].join(';')}`] : [];
  return {
    name: unit.name,
    type: tool === 'cppvsdbg' ? tool : 'cppdbg',
    request: 'launch',
    program: inFolder(artifactOf(unit).path),
    args,
    cwd: inFolder(dir?.value === SCRATCH ? unitFolder(unit, 'link') : (dir?.value ?? '.')),
    environment: [...path, ...env].map((setting) => ({
      name: setting.slice(0, setting.indexOf('=')),
      value: setting.slice(setting.indexOf('=') + 1),
    })),
    ...(tool !== 'cppvsdbg' && {
      MIMode: tool,
      // Debug information names its sources from the project's folder.
      setupCommands: [
        { text: '-environment-directory "${workspaceFolder}"', ignoreFailures: true },
        { text: '-enable-pretty-printing', ignoreFailures: true },
      ],
    }),
    preLaunchTask: `lana: build ${unit.name}`,
  };
}

export function vscodeFiles(session: Session, project: Project, { flags }: ExportRequest): [string, string][] {
  throwFirstError(project.problems);
  const [command, ...before] = lanaCommand(session, project);
  const messages = project.settings.platform.tools.usesVisualStudio ? '$msCompile' : COMPILER_MESSAGES;
  const task = (words: string[], group?: object | string): object => ({
    label: `lana: ${words.join(' ')}`,
    type: 'process',
    command,
    args: [...before, ...words, ...flags],
    options: { cwd: '${workspaceFolder}' },
    group,
    problemMatcher: words[0] === 'build' ? [messages, BUILD_ERRORS] : [messages],
  });
  const main = mainProgram(project);
  const programs = project.units
    .filter((unit) => isProgram(unit) && hasOutput(unit))
    .sort((a, b) => Number(b === main) - Number(a === main));
  const tasks = [
    task(['build'], { kind: 'build', isDefault: true }),
    ...programs.map(({ name }) => task(['build', name], 'build')),
    ...(project.units.some(({ kind }) => kind === 'test') ? [task(['test'], { kind: 'test', isDefault: true })] : []),
    ...[...project.config.scripts.keys()].map((name) => task(['script', name])),
    task(['clean']),
  ];
  const files = {
    'tasks.json': { version: '2.0.0', tasks },
    'launch.json': { version: '0.2.0', configurations: programs.map(debugConfiguration) },
  };
  return Object.entries(files).map(([name, data]) => [
    `${project.root}/.vscode/${name}`,
    `${JSON.stringify(data, null, 2)}\n`,
  ]);
}
