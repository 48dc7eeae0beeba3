import { asArgument } from '../../paths';
import type { Driver } from '../../toolchain/driver';
import type { Toolchain } from '../../toolchain/toolchain';
import { SourceStep } from '../../steps/source-step';
import type { Invocation, Setting, Stub } from '../../steps/step';

function isClang({ program, project }: Driver): boolean {
  const { toolchain, platform } = project.settings;
  return (
    program.some((word) => word.includes('clang')) ||
    platform.tools.isClang ||
    (toolchain === 'clang' && !program.some((word) => word.includes('g++')))
  );
}

/** Precompiles headers, through a stub in `folder` that includes them. */
export class PrecompileStep extends SourceStep {
  readonly kind = 'precompile';
  readonly verb = 'Precompiling';
  private readonly header: Stub;

  /** `includes` are written as in a source: `<vector>`, `"all.h"`. */
  constructor(driver: Driver, subject: string, folder: string, includes: string[]) {
    const header = { path: `${folder}/pch.h`, text: includes.map((name) => `#include ${name}\n`).join('') };
    const clang = isClang(driver);
    // Both compilers look for this name beside a header that `-include` names.
    const output = `${header.path}${clang ? '.pch' : '.gch'}`;
    const flags = [...driver.flags, ...(clang ? ['-Xclang', '-fno-pch-timestamp'] : []), '-x', 'c++-header'];
    const command = [...driver.program, ...flags, '-c', asArgument(header.path), '-o', asArgument(output)];
    super({ subject, command, output, depfile: `${folder}/pch.d` }, driver);
    this.header = header;
  }

  override subjectWith(shown: (path: string) => string): string {
    return /^[<"]/.test(this.subject) ? this.subject : shown(this.subject);
  }

  /** A precompiled header holds absolute paths, so it serves in this folder alone. */
  override tool(toolchain: Toolchain): string {
    return toolchain.compilerIdentity(this.driver, true);
  }

  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { program, flags } = this.compilerWords(toolchain, 'output', 'side-files');
    return {
      program,
      args: this.argumentsWith(flags, setting, toolchain),
      reports: true,
    };
  }

  override stub(): Stub {
    return this.header;
  }

  override sources(): string[] {
    return [];
  }
}
