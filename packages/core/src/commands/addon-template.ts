// The files of a workspace package with a Node addon, by path from its folder.
import { lazy } from '../lazy';
import { checkName, GITIGNORE, type Files } from './templates';

const ini = lazy<typeof import('ini')>('ini');

function manifest(packageName: string): object {
  return {
    name: packageName,
    version: '0.0.1',
    private: true,
    type: 'commonjs',
    main: 'index.js',
    types: 'index.d.ts',
    scripts: { test: 'node --test index.test.js' },
    nx: {
      targets: {
        test: {
          cache: true,
          dependsOn: ['build-native', '^build'],
          inputs: ['default', '^default', { dependentTasksOutputFiles: '**/bin/**', transitive: true }],
        },
      },
    },
  };
}

function source(name: string): string {
  return `// build-directive: unit-name(${name})
// build-directive: kind(addon)

#include <node_api.h>

static napi_value add(napi_env env, napi_callback_info info) {
  size_t count = 2;
  napi_value arguments[2];
  double a, b;
  if (napi_get_cb_info(env, info, &count, arguments, nullptr, nullptr) != napi_ok ||
      napi_get_value_double(env, arguments[0], &a) != napi_ok ||
      napi_get_value_double(env, arguments[1], &b) != napi_ok) {
    napi_throw_type_error(env, nullptr, "add takes two numbers");
    return nullptr;
  }
  napi_value sum = nullptr;
  napi_create_double(env, a + b, &sum);
  return sum;
}

NAPI_MODULE_INIT() {
  napi_value function = nullptr;
  napi_create_function(env, "add", NAPI_AUTO_LENGTH, add, nullptr, &function);
  napi_set_named_property(env, exports, "add", function);
  return exports;
}
`;
}

/** `name` is that of the project and of its addon. */
export function addonFiles(name: string, packageName: string): Files {
  checkName(name, false);
  return {
    'package.json': `${JSON.stringify(manifest(packageName), null, 2)}\n`,
    'config.ini': `project_name = ${ini().safe(name)}\n`,
    '.gitignore': GITIGNORE,
    'src/addon.cpp': source(name),
    'index.js': `const addon = require('./bin/${name}.node');

// One line for each export, so that an ES module can import it by name.
exports.add = addon.add;
`,
    'index.d.ts':
      '/** Throws a TypeError unless both are numbers. */\nexport function add(a: number, b: number): number;\n',
    'index.test.js': `const assert = require('node:assert/strict');
const { test } = require('node:test');
const { add } = require('./index.js');

test('adds two numbers', () => {
  assert.equal(add(2, 3), 5);
});

test('refuses anything else', () => {
  assert.throws(() => add('2', 3), TypeError);
});
`,
  };
}
