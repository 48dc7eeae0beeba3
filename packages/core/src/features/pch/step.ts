// Precompiles headers, through a stub that includes them. The result is large and tied to its folder, so it stays out of
// every cache, and is built on demand.
import { digest } from '../../digest';
import { stateFolder } from '../../plan/layout';
import { LanaError } from '../../problem';
import type { StepKind } from '../../steps/kind';
import { compilerRun, READS_SOURCE, type SourceStep } from '../../steps/source-step';
import { newStep, type Step } from '../../steps/step';
import { dialectOf } from '../../toolchain/dialects';
import type { Driver } from '../../toolchain/driver';
import type { Toolchain } from '../../toolchain/toolchain';

/** `includes` gives the names as in a source, `<vector>` or `"all.h"`, for a stub in a folder. */
export function precompileStep(
  toolchain: Toolchain,
  driver: Driver,
  subject: string,
  includes: (folder: string) => string[],
): Step {
  const { project, program, flags } = driver;
  const folder = `${stateFolder(project)}/pch/${digest(JSON.stringify([program, flags, subject]))}`;
  const stubFile = `${folder}/pch.h`;
  const stubText = includes(folder)
    .map((name) => `#include ${name}\n`)
    .join('');
  const planned = dialectOf(project).precompile?.(driver, stubFile, toolchain.release(driver));
  if (!planned) throw new LanaError(`${driver.program[0]} precompiles no header.`);
  return newStep({
    ...planned,
    kind: 'precompile',
    project,
    driver,
    subject,
    stubFile,
    stubText,
    depfile: `${folder}/pch.d`,
  });
}

export const PRECOMPILE: StepKind<SourceStep> = {
  ...READS_SOURCE,
  name: 'precompile',
  verb: 'Precompiling',
  // A precompiled header holds absolute paths, so it serves in this folder alone.
  tool: ({ driver }, { toolchain }) => toolchain.compilerIdentity(driver, true),
  invoke: (step, setting, bench) => compilerRun(step, setting, bench, { without: ['output', 'side-files'] }),
};
