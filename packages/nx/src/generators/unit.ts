import { join, LanaError, relative } from '@lana/core/base';
import { checkName, UNIT_TEMPLATES, type UnitOptions } from '@lana/core/commands';
import { requireUnit } from '@lana/core/model';
import type { Tree } from '@nx/devkit';
import { realRoot } from '../workspace';
import { chooseProject, existingProjects, type ProjectChoice } from './workspace-projects';

interface UnitGeneratorOptions extends ProjectChoice {
  name: string;
  depends?: string[];
  kind?: UnitOptions['kind'];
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
