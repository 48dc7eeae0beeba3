import { shaderSteps } from '../features/shaders/step';
import { artifactOf, productsOf } from '../model/outputs';
import { hasOutput, type BareProject, type Project } from '../model/project';
import { basename, join } from '../paths';
import { Ownership } from './ownership';

export function packedFile({ name, settings }: Project): string {
  return join(settings.bin_dir, `${basename(name)}.tar.gz`);
}

/** The files that a project's units and shaders are built to, and its archive. No compiler is asked. */
export function productFiles(project: Project): string[] {
  const artifacts = project.units.filter(hasOutput).map(artifactOf);
  const { scripted } = project.settings.platform;
  return [
    ...artifacts.flatMap(({ file, links }) => [file, ...links]),
    ...project.units.flatMap(productsOf),
    ...artifacts.flatMap(({ file }) => (scripted && file.endsWith('js') ? scripted.code(file) : [])),
    ...shaderSteps(project).map((step) => step.output),
    packedFile(project),
  ];
}

/** `whole` gives the project with its units, which are seldom needed. */
export function ownershipOf(project: BareProject, env: NodeJS.ProcessEnv, whole: () => Project): Ownership {
  const { root, settings } = project;
  return new Ownership({ root, buildDir: settings.build_dir, products: () => productFiles(whole()) }, env);
}
