// npm-package and lana:addon under the real package managers, each from npm.
import { exportsValue, levelPackage, valueIn } from '../support/addons';
import { under } from '../support/sources';
import { Workspace } from '../support/workspace';

const NAPI = `// build-directive: kind(addon)\n// build-directive: npm-package(node-addon-api, level)
#include <napi.h>\n#include <level.h>
Napi::Object init(Napi::Env env, Napi::Object exports) { exports["value"] = LEVEL; return exports; }
NODE_API_MODULE(NODE_GYP_MODULE_NAME, init)`;

function withManager(manager: string, files: Record<string, string>) {
  const ws = new Workspace({
    ...under('../v1/package', levelPackage(1)),
    ...under('../v2/package', levelPackage(2)),
    ...files,
  });
  ws.sh('rm node_modules; for v in v1 v2; do tar -czf ../$v.tgz -C ../$v package; done');
  ws.exec(['cp', process.env.LANA_E2E_TARBALL!, '../lana.tgz']);
  if (manager) ws.npm('install', '--prefix', '../manager', manager);
  const registry = ws.npm('config', 'get', 'registry');
  ws.env = {
    ...process.env,
    ...ws.env,
    PATH: `${ws.root}/node_modules/.bin:${ws.top}/manager/node_modules/.bin:${ws.env.PATH}`,
    npm_config_local_prefix: undefined,
    npm_config_user_agent: undefined,
    npm_config_frozen_lockfile: 'false',
    YARN_NPM_REGISTRY_SERVER: manager.includes('cli-dist') ? registry : undefined,
    YARN_REGISTRY: manager.startsWith('yarn') ? registry : undefined,
  };
  return { ws, host: new URL(registry).hostname };
}

const calc = (top: string, version: number) =>
  JSON.stringify({
    name: 'calc',
    version: '1.0.0',
    dependencies: { 'node-addon-api': '8', level: `file:${top}/v${version}.tgz` },
  });

test.each([
  ['npm', ''],
  ['pnpm', 'pnpm@10'],
  ['yarn', 'yarn@1'],
])('under %s an upgrade is selected and built, and a new addon is linked for other packages', (name, manager) => {
  const { ws } = withManager(manager, {
    'packages/calc/config.ini': 'project_name = calc',
    'packages/calc/src/api.cpp': NAPI,
    'packages/calc/src/plain.cpp': exportsValue(1),
  });
  const devDependencies = { nx: '24', lana: `file:${ws.top}/lana.tgz` };
  ws.write({
    'package.json': JSON.stringify({
      name: 'root',
      private: true,
      devDependencies,
      workspaces: name === 'pnpm' ? undefined : ['packages/*'],
    }),
    'pnpm-workspace.yaml': name === 'pnpm' ? "packages:\n  - 'packages/*'\n" : null,
    'packages/calc/package.json': calc(ws.top, 1),
  }).sh(`${name} install`);
  ws.commit().nx('build', 'calc');
  expect(valueIn(ws, 'packages/calc/bin/api.node')).toBe(1);
  ws.write({ 'packages/calc/package.json': calc(ws.top, 2) }).sh(`${name} install`);
  // The lock file alone must do.
  ws.sh('git commit -qm manifest packages/calc/package.json');
  ws.nx('affected', '-t', 'build', '--base=HEAD');
  expect(valueIn(ws, 'packages/calc/bin/api.node')).toBe(2);

  ws.nx('g', 'lana:addon', 'sum', '--directory=libs/sum');
  ws.nx('test', 'sum');
  ws.edit('packages/calc/package.json', '"level"', `"sum":"${name === 'pnpm' ? 'workspace:*' : '*'}","level"`).sh(
    `${name} install`,
  );
  expect(ws.sh(`cd packages/calc; node -p "require('sum').add(1, 2)"`)).toBe('3');
});

test("under Yarn's Plug'n'Play, with no node_modules", () => {
  const { ws, host } = withManager('@yarnpkg/cli-dist@4', {
    'config.ini': 'project_name = calc',
    'src/api.cpp': NAPI,
    'yarn.lock': '',
  });
  ws.write({
    '.yarnrc.yml': `enableTelemetry: false\nenableImmutableInstalls: false\nglobalFolder: ${ws.top}/yarn\nunsafeHttpWhitelist: ["${host}"]\n`,
  });
  const built = (version: number) => {
    ws.write({ 'package.json': calc(ws.top, version) }).sh('yarn install; lana build');
    return valueIn(ws, 'bin/api.node');
  };
  expect([built(1), built(2), ws.has('node_modules')]).toEqual([1, 2, false]);
});
