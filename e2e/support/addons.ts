import type { Sandbox } from './sandbox';
import { directives } from './sources';

/** An addon that exports one number, as `value`. */
export function exportsValue(expression: string | number, above = '', ...more: string[]) {
  return `${directives('kind(addon)', ...more)}#include <node_api.h>\n${above}
NAPI_MODULE_INIT() {
  napi_value value;
  napi_create_int32(env, ${expression}, &value);
  napi_set_named_property(env, exports, "value", value);
  return exports;
}\n`;
}

export function valueIn(sandbox: Sandbox, file: string) {
  return Number(
    sandbox.exec(['node', '-p', 'require(process.argv[1]).value', sandbox.path(file)], { cwd: '..' }).stdout,
  );
}

/** The files of an npm package that holds one header. */
export function levelPackage(level: number, name = 'level') {
  return {
    'package.json': JSON.stringify({ name, version: `${level}.0.0`, exports: {} }),
    'include/level.h': `#define LEVEL ${level}\nstatic int never_used;\n`,
  };
}
