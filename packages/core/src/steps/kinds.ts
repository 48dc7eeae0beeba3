import { NODE_IMPORTS } from '../features/addons/imports';
import { LINT } from '../features/lint/step';
import { IMPORTER, MODULE } from '../features/modules/step';
import { PRECOMPILE } from '../features/pch/step';
import { RESOURCE } from '../features/resources/step';
import { GENERATE } from '../features/rules/step';
import { SHADER } from '../features/shaders/step';
import { TEST } from '../features/testing/step';
import { GROUP } from '../features/unity/step';
import { WASM_LINK } from '../features/wasm/step';
import { ARCHIVE } from './archive';
import { COMPILE } from './compile';
import type { StepKind } from './kind';
import { LINK } from './link';
import { PREPROCESS } from './preprocess';
import type { KindName, Step } from './step';

const KINDS: Record<KindName, StepKind> = {
  compile: COMPILE,
  group: GROUP,
  importer: IMPORTER,
  module: MODULE,
  precompile: PRECOMPILE,
  preprocess: PREPROCESS,
  resource: RESOURCE,
  'node imports': NODE_IMPORTS,
  archive: ARCHIVE,
  link: LINK,
  'wasm link': WASM_LINK,
  generate: GENERATE,
  shader: SHADER,
  lint: LINT,
  test: TEST,
};

export function kindOf(step: Step): StepKind {
  return KINDS[step.kind];
}
