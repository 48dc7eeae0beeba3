import type { Project } from '../model/project';
import { join, relative } from '../paths';
import { ShaderStep } from '../features/shaders/step';
import { shadersFolder } from './layout';

export function shaderSteps(project: Project): ShaderStep[] {
  const { root, settings } = project;
  const includeDir = join(settings.src_dir, 'shaders');
  return project.shaders.map((source) => {
    const name = relative(join(root, includeDir), join(root, source));
    const output = join(settings.shaders_dir ?? '.', `${name}.spv`);
    return new ShaderStep({ project, source, includeDir, output, depfile: `${shadersFolder(project)}/${name}.d` });
  });
}
