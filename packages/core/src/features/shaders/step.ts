// Compiles one shader to SPIR-V.
import { host } from '../../host';
import type { Project } from '../../model/project';
import { asArgument, join, relative } from '../../paths';
import { shadersFolder } from '../../plan/layout';
import { shaderStage } from '../../sources/languages';
import type { StepKind } from '../../steps/kind';
import { commandWriting, filesIn, newStep, type Step } from '../../steps/step';
import type { Workbench } from '../../steps/workbench';
import type { IncludeSearch } from '../../toolchain/include-search';

interface ShaderStep extends Step {
  includeFlag: string;
}

export function shaderSteps(project: Project): Step[] {
  const { root, settings } = project;
  const includeDir = join(settings.src_dir, 'shaders');
  const includeFlag = `-I${asArgument(includeDir)}`;
  return project.shaders.map((source) => {
    const name = relative(join(root, includeDir), join(root, source));
    const output = join(settings.shaders_dir ?? '.', `${name}.spv`);
    const command = [
      'glslc',
      `-fshader-stage=${shaderStage(source)}`,
      includeFlag,
      asArgument(source),
      '-o',
      asArgument(output),
    ];
    const files = { inputs: [source], sources: [source], output, depfile: `${shadersFolder(project)}/${name}.d` };
    return newStep<ShaderStep>({ ...files, kind: 'shader', project, subject: source, command, includeFlag });
  });
}

function search({ project, includeFlag }: ShaderStep, { toolchain }: Workbench): IncludeSearch {
  return toolchain.plainIncludeSearch(project, [includeFlag]);
}

/** glslc's depfile does not escape names, and a scan finds all that a shader can include: no macro names a file. */
function reach(step: ShaderStep, bench: Workbench): string[] {
  return search(step, bench).reach(filesIn(step, step.sources));
}

export const SHADER: StepKind<ShaderStep> = {
  name: 'shader',
  verb: 'Compiling shader',
  search,
  reads: (step, _depfile, bench) => reach(step, bench),
  unreported: (step, reports, bench) => (reports ? [] : reach(step, bench)),

  tool({ project }, { toolchain }) {
    const advice = `Install it (${host.packages.glslc}), or remove shaders_dir from config.ini.`;
    return toolchain.programIdentity(project, 'glslc', advice, project.settings.places.shaders_dir);
  },

  // Lana itself needs no depfile. An exported file gets one, unless a name in it would need escaping.
  invoke(step, { output, depfile, exported }, bench) {
    const [, ...args] = commandWriting(step, output);
    const names = (): string[] => [step.output, ...reach(step, bench).map((file) => relative(step.project.root, file))];
    if (!exported || names().some((name) => /[\s#$:%=\\]/.test(name))) return { program: ['glslc'], args };
    return { program: ['glslc'], args: [...args, '-MD', '-MF', asArgument(depfile)], reports: true };
  },
};
