// Lana and Nx on Windows, under Wine.
import { WindowsMachine, nativeGcc } from '../machines/windows';
import { onDrive, underWine } from '../machines/wine';
import { conda } from '../machines/store';
import { exportsValue } from '../support/addons';
import { Sandbox, until } from '../support/sandbox';
import { defines, directives, prints } from '../support/sources';
import { allCached } from '../support/workspace';

const SHOW = { 'show.js': 'console.log(JSON.stringify(process.argv.slice(2)));' };
const ODD = ['https://a/b', 'a "b c" d', 'one " & echo x', '%OS% 100% !OS! ^(x) <y> |', 'ends\\'];

test('the project of lana init runs, is installed and is cleaned', () => {
  const pc = new WindowsMachine();
  pc.lana('init', 'app');
  pc.sh('mv app/* .');
  expect(pc.lana('run', 'tools/example_tool', '--', 'a b', '"c"')).toContain('got 2 argument(s)\n  a b\n  "c"');
  pc.lana('install', '--prefix', '..\\tree');
  expect(pc.sh('ls ../tree/bin')).toBe('cli.dll\nexample_tool.exe\nmain.exe');
  expect(pc.lana('build', '--dry-run')).toContain('Nothing to do');
  pc.lana('clean');
  expect([pc.has('bin'), pc.has('build')]).toEqual([false, false]);
});

test('text stays text in a script, a rule, a hook and a post-link command, also through a batch file', () => {
  const names = (values: string[]) => values.map((text) => `{o${ODD.indexOf(text)}}`).join(' ');
  // Unlike Windows, Wine looks for variables in a batch file's arguments.
  const forBatch = ODD.filter((text) => !text.includes('%'));
  const pc = new WindowsMachine({
    ...SHOW,
    'config.ini': `[options]\n${ODD.map((text, n) => `o${n} = '${text}'`).join('\n')}
[scripts]\nshow = node show.js ${names(ODD)}\nshow = node show.js "<{o3}>"
[generate.shown]\ncommand = tools\\show ${names(forBatch)} > {out}\noutputs = shown.txt
[dependencies]\nname = hook\nbuild_cmds = node show.js ${names(ODD)} > hook.txt`,
    'tools/show.cmd': '@node "%~dp0..\\show.js" %*\r\n',
    'src/a & b.cpp': prints(1, directives('post-link(node show.js {out} > linked.txt)')),
  });
  const lines = pc.lana('script', 'show', '--', ...ODD).match(/^\[".*/gm)!;
  expect(lines.map((line) => JSON.parse(line))).toEqual([ODD, [`<${ODD[3]}>`, ...ODD]]);
  pc.lana('build');
  expect(
    ['build/shown.generated/shown.txt', 'hook.txt', 'linked.txt'].map((file) => JSON.parse(pc.read(file))),
  ).toEqual([forBatch, ODD, ['bin\\a & b.exe']]);
});

const GENERATED = {
  'config.ini': `project_name = app\n[generate.level]\ncommand = tools\\gen {out}\noutputs = level.h
[generate.twice]\ncommand = {tools/twice} > {out}\noutputs = twice.inc`,
  'tools/gen.bat': '@node "%~dp0gen.js" %1\r\n',
  'tools/gen.js': 'require("fs").writeFileSync(process.argv[2], "#define LEVEL 7\\n");',
  'src/lib/two.cpp': defines('two', 2, directives('kind(shared)')),
  'src/tools/twice.cpp': prints('two()', `${directives('link(two)')}int two();`),
  'include/Offset.h': '#define OFFSET 0',
  'src/main.cpp': prints(
    'LEVEL * factor + OFFSET',
    `${directives('generated(level, twice)')}#include "level.h"\n#include "OFFSET.H"\nint factor =\n#include "twice.inc"\n;`,
  ),
};

test('a rule follows the scripts behind a batch file, its tool finds its DLL, and a header may be named in any case', () => {
  const pc = new WindowsMachine(GENERATED);
  const value = () => (pc.lana('build'), Number(pc.run('bin/main.exe')));
  expect(value()).toBe(14);
  pc.edit('tools/gen.js', '7', '8').edit('include/Offset.h', '0', '100');
  expect(value()).toBe(116);
  expect(
    pc
      .edit('config.ini', 'outputs = level.h', 'command = exit 3\ncommand = echo never\noutputs = level.h')
      .fails(pc.lanaCommand('build')),
  ).toContain('exited with code 3');
});

test('an exported Makefile builds with no sh', () => {
  const pc = new WindowsMachine(GENERATED);
  pc.lana('export', 'make');
  pc.run(`${nativeGcc()}/mingw32-make.exe`);
  expect(pc.run('bin/main.exe')).toBe('14');
});

test('under Nx, a workspace builds and tests, comes from the cache, and is selected by a header in any case', () => {
  const pc = new WindowsMachine({
    ...GENERATED,
    'tests/a.cpp': `${directives('link(two)')}int two();\nint main() { return two() != 2; }`,
  }).withNx();
  const all = () => pc.nx('run-many', '-t', 'build,test');
  all();
  pc.write({ bin: null, build: null });
  expect([allCached(all()), pc.run('bin/main.exe')]).toEqual([true, '14']);
  pc.edit('include/Offset.h', '0', '100');
  const affected = pc.nx('affected', '-t', 'build', '--files=include/Offset.h');
  expect([affected.includes('Compiling src/main.cpp'), affected.includes('tests-a'), pc.run('bin/main.exe')]).toEqual([
    true,
    false,
    '114',
  ]);
});

test('the commands that only read, pack, measure or watch work too', async () => {
  const pc = new WindowsMachine({
    'config.ini': 'project_name = app\n[options]\nfast = true',
    'src/main.cpp': prints(1, directives('unit-name(main)')),
    'benchmarks/b.cpp': prints(77, directives('kind(benchmark)')),
    'stop.js': `setInterval(() => require('fs').existsSync('stop') && process.exit(0), 100);`,
  });
  expect([pc.lana('list'), pc.lana('options'), pc.lana('bench')].join('')).toMatch(/bin\/main\.exe[^]*fast[^]*^77$/m);
  pc.lana('export', 'vscode');
  expect(JSON.stringify(pc.read('.vscode/launch.json'))).toContain('bin/main.exe');
  expect(pc.sh(`tar -tf "${/\S+\.tar\.gz/.exec(pc.lana('pack'))}"`)).toMatch(/\/bin\/main\.exe$/m);
  const [, ...watch] = pc.lanaCommand('watch').slice(-3);
  const { ended } = pc.start(pc.node('-r', './stop.js', ...watch));
  try {
    for (const text of ['first text', 'second text']) {
      pc.write({ 'src/main.cpp': prints(1, `${directives('unit-name(main)')}char text[] = "${text}";`) });
      await until(() => pc.has('bin/main.exe') && pc.bytes('bin/main.exe').includes(text));
    }
  } finally {
    pc.write({ stop: '' });
    await ended;
  }
});

test("Nx's generators write, rename and remove units, and its other executors run them", () => {
  const pc = new WindowsMachine().withNx();
  pc.nx('g', 'lana:init', 'myapp', '--directory=apps\\myapp');
  pc.nx('g', 'lana:lib', 'json');
  pc.nx('g', 'lana:tool', 'pack', '--depends=json');
  pc.nx('g', 'lana:rename', 'lib/json', 'lib/yaml');
  pc.nx('g', 'lana:remove', 'tools/example_tool');
  expect(pc.nx('run', 'tools-pack:run')).toContain('Hello from pack!');
  expect(['bin/lib/yaml.dll', 'src/tools/example_tool.cpp'].map((file) => pc.has(`apps/myapp/${file}`))).toEqual([
    true,
    false,
  ]);
  pc.nx('clean', 'myapp');
  expect(pc.has('apps/myapp/bin')).toBe(false);
});

test("a tool's message in the console's code page can be read, and Nx's guard answers with no hook", () => {
  const pc = new WindowsMachine({
    'config.ini': 'project_name = app\n[generate.a]\ncommand = node fail.js {out}\noutputs = a.h',
    'src/main.cpp': prints(1),
    'fail.js': 'process.stdout.write(Buffer.from("ung\\x81ltig", "latin1")); process.exitCode = 1;',
  }).withNx();
  expect(pc.fails(pc.lanaCommand('build'))).toContain('ungültig');
  const line = JSON.parse(/(?<="runtime": ?)"(?:\\.|[^"])*"/.exec(pc.nx('show', 'project', 'app', '--json'))![0]);
  pc.write({ 'guard.js': `require('child_process').execSync(${JSON.stringify(line)}, { stdio: 'inherit' });` });
  const printed = () => pc.exec(pc.node('guard.js')).output;
  const first = printed();
  expect([line.includes('"'), first.trim() === '', printed()]).toEqual([false, false, first]);
});

test('an addon needs its one directive, though this Node has no headers', () => {
  const pc = new WindowsMachine({ 'src/calc.cpp': exportsValue('std::stoi("42")', '#include <string>') });
  pc.lana('build');
  pc.env.WINEPATH = '';
  expect(pc.exec(pc.node('-p', "require('./bin/calc.node').value")).stdout).toBe('42\n');
});

test('a program that is running is replaced, and a test that hangs is ended', async () => {
  const waits = `#include <stdio.h>\n#include <windows.h>
int main(void) { fclose(fopen("started", "w")); while (GetFileAttributesA("stop") == INVALID_FILE_ATTRIBUTES) Sleep(50); }`;
  const pc = new WindowsMachine({ 'src/main.c': waits, 'tests/hang.c': `${directives('timeout(1)')}${waits}` });
  pc.lana('build');
  const { ended } = pc.start(underWine(pc, ['bin/project.exe']));
  try {
    await until(() => pc.has('started'));
    pc.write({ 'src/main.c': null, 'src/main.cpp': prints(2) }).lana('build');
    expect([pc.run('bin/project.exe'), pc.sh('ls -A bin')]).toEqual(['2', 'project.exe']);
    expect(pc.fails(pc.lanaCommand('test'))).toContain('timed out after 1 s');
  } finally {
    pc.write({ stop: '' });
    await ended;
  }
});

test('a command that is too long for cmd.exe reaches a compiler that is a batch file, and an archive needs no symlinks', () => {
  const macros = Array.from({ length: 700 }, (_, n) => `-DA_LONG_NAME_${n}=${n}`).join(' ');
  const pc = new WindowsMachine({
    'config.ini': `compiler = wrapped\ninclude_dirs = dependencies\\sdk\ncflags = ${macros}\n[dependencies]\nname = sdk\nurl = https://localhost/sdk.tar`,
    '../tools/wrapped.cmd': '@g++ %*\r\n',
    '../tools/curl.cmd': '@node "%~dp0curl.js" %*\r\n',
    '../tools/curl.js': 'require("fs").copyFileSync(`${__dirname}/sdk.tar`, process.argv.at(-1));',
    '../sdk/real.h': '#define ONE 1',
    'src/main.cpp': prints('ONE + A_LONG_NAME_699', '#include "link.h"'),
  });
  pc.sh('cd ..; ln -s real.h sdk/link.h; tar -cf tools/sdk.tar sdk');
  expect(pc.lana('run')).toContain('700');
});

/** It logs its environment and has GCC do the work. Like cl, it lists headers in lower case. */
const CL = String.raw`
const { execFileSync } = require('child_process');
const fs = require('fs');
const args = process.argv.slice(2);
const value = (option) => args.find((word) => word.startsWith(option))?.slice(option.length);
const gcc = (...words) => execFileSync(process.env.GCC + '/gcc.exe', words, { env: { ...process.env, Path: process.env.GCC, PATH: process.env.GCC } });
if (args.includes('/EP')) console.log('is__MSC_FULL_VER 194000000\nis__M_X64 100');
else if (!args.includes('/c')) gcc(...args.filter((word) => word.endsWith('.obj')), '-o', value('/Fe'));
else {
  gcc('-c', value('/Tc'), '-I' + process.env.INCLUDE, '-o', value('/Fo'));
  const Includes = [process.env.INCLUDE + '\\sdk.h', process.cwd() + '\\src\\Own.h'].map((path) => path.toLowerCase());
  fs.writeFileSync(args.at(-1), JSON.stringify({ Data: { Includes } }));
}`;

test('with no g++, Visual Studio is found through vswhere, and its update builds again', () => {
  const studio = '../Visual Studio/VC';
  const version = (number: number) => ({
    [`${studio}/Auxiliary/Build/Microsoft.VCToolsVersion.default.txt`]: `14.${number}`,
    [`${studio}/Auxiliary/Build/vcvarsall.bat`]: `@set "INCLUDE=%~dp0..\\..\\Tools\\MSVC\\14.${number}\\Include"\r\n@set "PATH=%~dp0..\\..\\bin\\%1;%PATH%"\r\n`,
    [`${studio}/Tools/MSVC/14.${number}/Include/Sdk.h`]: `#define SDK ${number}`,
  });
  const pc = new WindowsMachine(
    {
      ...version(40),
      [`${studio}/bin/x64/cl.cmd`]: '@node "%~dp0cl.js" %*\r\n',
      [`${studio}/bin/x64/cl.js`]: CL,
      'src/Own.h': '#define OWN 100',
      'src/main.c':
        '#include <stdio.h>\n#include <sdk.h>\n#include "Own.h"\nint main(void) { printf("%d", SDK + OWN); }',
      'config.ini': 'project_name = app',
    },
    { hasGcc: false },
  ).withNx();
  pc.write({ '../tools/vswhere.cmd': `@echo ${onDrive(`${pc.top}/Visual Studio`)}\r\n` }).env.GCC =
    onDrive(nativeGcc());
  const value = () => (pc.lana('build'), pc.run('bin/app.exe'));
  expect(value()).toBe('140');
  expect(pc.write(version(41)) && value()).toBe('141');
  pc.edit('src/Own.h', '100', '200').nx('build', 'app');
  expect(pc.run('bin/app.exe')).toBe('241');
});

test('devenv enters and leaves in PowerShell', () => {
  const app = new Sandbox({ 'src/tools/hello.cpp': prints(5, directives('unit-name(tools/hello)')) }, "it's $x");
  app.lana('build');
  const script = `$old = $env:PATH; lana devenv --shell powershell | Invoke-Expression; lana devenv --shell powershell | Invoke-Expression
hello; lana_deactivate; $old -eq $env:PATH; Test-Path Env:LD_LIBRARY_PATH`;
  Object.assign(app.env, {
    POWERSHELL_TELEMETRY_OPTOUT: '1',
    POWERSHELL_UPDATECHECK: 'Off',
    DOTNET_SYSTEM_GLOBALIZATION_INVARIANT: '1',
  });
  const prefix = conda('powershell', 'powershell');
  app.env.DOTNET_ROOT = `${prefix}/lib/dotnet`;
  expect(app.exec([`${prefix}/bin/pwsh`, '-NoProfile', '-Command', script]).stdout).toBe('5\nTrue\nFalse\n');
});
