import type { Project } from '../model/project';
import { asArgument } from '../paths';
import { shaderStage } from '../sources/languages';
import type { IncludeSearch } from '../toolchain/include-search';
import type { Toolchain } from '../toolchain/toolchain';
import { Step } from './step';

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

  override search(toolchain: Toolchain): IncludeSearch {
    return toolchain.plainIncludeSearch(this.project, [this.includeFlag]);
  }

  override sources(): string[] {
    return [this.at(this.subject)];
  }

  /** glslc's depfile does not escape names, and a scan finds all that a shader can include: no macro names a file. */
  override observe(toolchain: Toolchain): string[] {
    return this.search(toolchain).reach(this.sources());
  }
}
