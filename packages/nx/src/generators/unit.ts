import type { Tree } from '@nx/devkit';
import {
  checkName,
  didYouMean,
  isInside,
  join,
  LanaError,
  relative,
  requireUnit,
  UNIT_TEMPLATES,
  type Project,
  type UnitOptions,
} from '@lana/core';
import { projectName } from '../names';
import { realRoot } from '../workspace';
import { existingProjects } from './workspace-projects';

export interface UnitGeneratorOptions {
  name: string;
  project?: string;
  depends?: string[];
  kind?: UnitOptions['kind'];
  /** Set by Nx: where the command was typed, from the workspace's root. */
  cwd?: string;
}

function chooseProject(
  projects: Project[],
  workspaceRoot: string,
  { project: wanted, cwd = '.' }: UnitGeneratorOptions,
): Project {
  const names = projects.map(projectName);
  const named = (project: Project): boolean =>
    projectName(project) === wanted || project.root === join(workspaceRoot, wanted ?? '');
  const around = projects.findLast((project) => isInside(project.root, join(workspaceRoot, cwd)));
  const project = wanted ? projects.find(named) : (around ?? (projects.length === 1 ? projects[0] : undefined));
  if (project) return project;
  if (projects.length === 0)
    throw new LanaError('This workspace has no Lana project. Start one with: nx g lana:init <name>');
  throw new LanaError(
    wanted
      ? `Project not found: ${wanted}${didYouMean(wanted, names)}`
      : `Say which project, with --project: ${names.join(', ')}`,
  );
}

export function unitGenerator(
  template: keyof typeof UNIT_TEMPLATES,
): (tree: Tree, options: UnitGeneratorOptions) => Promise<void> {
  return async (tree, options) => {
    const name = options.name.replace(/^(?:lib|tools|tests)\//, '');
    checkName(name, true);
    const workspaceRoot = realRoot(tree.root);
    const project = chooseProject(await existingProjects(tree), workspaceRoot, options);
    const depends = (options.depends ?? []).map((unit) =>
      unit.includes(':') ? unit : requireUnit(project, unit).name,
    );
    const unitName = `${{ lib: 'lib', tool: 'tools', test: 'tests' }[template]}/${name}`;
    if (project.units.some((unit) => unit.name === unitName))
      throw new LanaError(`${project.name} has a unit named ${unitName} already.`);
    const files = UNIT_TEMPLATES[template](name, { srcDir: project.settings.src_dir, depends, kind: options.kind });
    for (const [path, text] of Object.entries(files)) {
      const file = relative(workspaceRoot, join(project.root, path));
      if (tree.exists(file)) throw new LanaError(`${file} exists already. Choose another name.`);
      tree.write(file, text);
    }
  };
}
