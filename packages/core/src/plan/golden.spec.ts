// All that is planned for one project on each platform, against the files in golden/. A change to those is a change
// to what users' builds run, so read it. LANA_UPDATE=1 writes them anew.
import { readFileSync, writeFileSync } from 'node:fs';
import { devenvPaths } from '../commands/devenv';
import { fake } from '../host/fake.fixture';
import { installedTree } from '../interop/install/tree';
import { lackOf } from '../platforms/features';
import { formatProblem } from '../problem';
import { open, ROOT, unit, write } from '../run/project.fixture';
import { shellLine } from '../text/shell';
import { cmakeCommand } from '../features/packages/cmake';
import { outputsOfStep, type Need } from '../steps/step';
import { startOf } from './start';

const FILES = {
  'include/api.h': '',
  'vendor/libpre.a': '!<arch>\n',
  'vendor/libpicked.a': '!<arch>\n',
  'src/common.c': '',
  'src/lib/base.cpp': unit('kind(shared)', 'version(1.2.3)'),
  'src/lib/top.cpp': unit('kind(library)', 'link(base)', 'public-cflags(-DTOP)'),
  'src/lib/ping.cpp': unit('kind(static)', 'link(pong, libpicked.a, whole:pre)'),
  'src/lib/pong.c': unit('kind(static)', 'link(ping)'),
  'src/lib/all.c': unit('kind(static)'),
  'src/lib/wrap.c': unit('kind(static)', 'link(whole:all)'),
  'src/plugin.cpp': unit('kind(module)'),
  'src/app.cpp': `${unit('link(top, ping, whole:all)', 'depends-units(plugin)', 'cflags[unix](-DUNIX)')}#include <math.h>`,
  'src/alone.c': unit('static(true)', 'link(top)'),
  'tests/check.cpp': unit('link(top)'),
};

function describePlan(): string {
  const { session, project } = open();
  const { planner, toolchain } = session;
  const lines = project.units.flatMap((one) => {
    const tasks = [planner.compile(one), planner.link(one)];
    return [
      `# ${one.name}`,
      ...tasks.flatMap(({ problems }) => problems.map((problem) => formatProblem(problem, ROOT))),
      ...tasks.flatMap(({ steps }) => steps.map((step) => shellLine(step.command))),
      `outputs: ${tasks[1].steps.flatMap(outputsOfStep).join(' ')}`,
    ];
  });
  const app = project.units.find(({ name }) => name === 'app')!;
  const { before, guard, env } = startOf(planner.context, app);
  const header = (planner.compile(app).steps[0].pch as Need | undefined)?.step;
  const compiler = { program: ['cc'], flags: [] };
  const tools = { target: toolchain.target(project), c: compiler, cxx: compiler, prefixes: [] };
  write(
    Object.fromEntries(
      planner
        .whole(project)
        .flatMap(({ steps }) => steps.flatMap((step) => outputsOfStep(step).map((path) => [path, path]))),
    ),
  );
  const built = open();
  const installed = [...installedTree(built.session, built.project, '/opt')].flatMap(([path, item]) => [
    'link' in item ? `${path} -> ${item.link}` : path,
    ...(('text' in item && item.text.match(/^Libs.*|IMPORTED_IMPLIB.*|INTERFACE_LINK_LIBRARIES.*/gm)) || []).map(
      (line) => `  ${line}`,
    ),
  ]);
  return [
    ...lines,
    '# the precompiled header',
    shellLine(header?.command ?? []).replace(/(?<=pch\/)[^/]+/g, '*'),
    '# starting app',
    JSON.stringify({ before, guard, env, devenv: [...devenvPaths(project)] }),
    '# a dependency',
    lackOf(project.settings.platform, 'foreign builds') ?? shellLine(cmakeCommand(project, tools)),
    '# installed',
    ...installed,
    '',
  ].join('\n');
}

const VARIANTS: Record<string, string> = {
  cl: 'compiler = cl',
  msvc: 'compiler = clang++\ntarget = x86_64-pc-windows-msvc',
  zig: 'toolchain = zig\ntarget = aarch64-macos',
};

test.each(['linux', 'macos', 'windows', 'wasm', ...Object.keys(VARIANTS)])('the plan for %s', (platform) => {
  const config = `${VARIANTS[platform] ?? `platform = ${platform}`}\nlib_search_paths = vendor\nauto_link = true\npch = include/api.h`;
  write({ ...FILES, 'config.ini': config, '/usr/include/math.h': '' });
  write({ '/usr/bin/zig': '\0clang++', '/usr/bin/cl': '' });
  // A Mac's g++ is Clang.
  if (platform === 'macos') write({ '/usr/bin/g++': '\0clang++' });
  fake.platform = platform === 'macos' ? 'macos' : 'linux';
  const [file, plan] = [`${__dirname}/golden/${platform}.txt`, describePlan()];
  if (process.env.LANA_UPDATE) writeFileSync(file, plan);
  expect(plan).toBe(readFileSync(file, 'utf8'));
});
