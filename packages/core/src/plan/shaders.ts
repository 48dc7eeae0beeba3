import type { Project } from '../model/project';
import { asArgument, join, relative } from '../paths';
import { shaderStage } from '../sources/languages';
import { shadersFolder } from './layout';
import type { Step } from './task';

export function shaderSteps(project: Project): Step[] {
  const { root, settings } = project;
  const top = join(settings.src_dir, 'shaders');
  return project.shaders.map((source) => {
    const name = relative(join(root, top), join(root, source));
    const output = join(settings.shaders_dir ?? '.', `${name}.spv`);
    return {
      kind: 'shader',
      project,
      subject: source,
      source,
      output,
      inputs: [source],
      command: [
        'glslc',
        `-fshader-stage=${shaderStage(source)}`,
        `-I${asArgument(top)}`,
        asArgument(source),
        '-o',
        asArgument(output),
      ],
      receipt: `${shadersFolder(project)}/${name}.d`,
    };
  });
}
