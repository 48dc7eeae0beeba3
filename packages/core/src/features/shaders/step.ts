import type { Project } from '../../model/project';
import { asArgument, relative } from '../../paths';
import { shaderStage } from '../../sources/languages';
import type { IncludeSearch } from '../../toolchain/include-search';
import type { Toolchain } from '../../toolchain/toolchain';
import { Step, type Invocation, type Setting } from '../../steps/step';

export interface ShaderPlan {
  project: Project;
  source: string;
  includeDir: string;
  output: string;
  depfile: string;
}

/** Compiles one shader to SPIR-V. */
export class ShaderStep extends Step {
  readonly kind = 'shader';
  readonly verb = 'Compiling shader';
  private readonly includeFlag: string;

  constructor({ project, source, includeDir, output, depfile }: ShaderPlan) {
    const includeFlag = `-I${asArgument(includeDir)}`;
    const stage = `-fshader-stage=${shaderStage(source)}`;
    const command = ['glslc', stage, includeFlag, asArgument(source), '-o', asArgument(output)];
    super({ project, subject: source, command, output, depfile, inputs: [source] });
    this.includeFlag = includeFlag;
  }

  tool(toolchain: Toolchain): string {
    const advice = 'Install it (Debian: glslc), or remove shaders_dir from config.ini.';
    return toolchain.programIdentity(this.project, 'glslc', advice, this.project.settings.places.shaders_dir);
  }

  /** Lana itself needs no depfile. An exported file gets one, unless a name in it would need escaping. */
  override invoke(setting: Setting, toolchain: Toolchain): Invocation {
    const { program, args } = super.invoke(setting, toolchain);
    const names = (): string[] => [
      this.output,
      ...this.observe(toolchain).map((file) => relative(this.project.root, file)),
    ];
    if (!setting.exported || names().some((name) => /[\s#$:%=\\]/.test(name))) return { program, args };
    return { program, args: [...args, '-MD', '-MF', asArgument(setting.depfile)], reports: true };
  }

  override search(toolchain: Toolchain): IncludeSearch {
    return toolchain.plainIncludeSearch(this.project, [this.includeFlag]);
  }

  override unreported(toolchain: Toolchain, reports: boolean): string[] {
    return reports ? this.sources() : this.observe(toolchain);
  }

  override sources(): string[] {
    return [this.at(this.subject)];
  }

  /** glslc's depfile does not escape names, and a scan finds all that a shader can include: no macro names a file. */
  override observe(toolchain: Toolchain): string[] {
    return this.search(toolchain).reach(this.sources());
  }
}
