// A target of the whole project for each entry under [scripts].
import { guarded } from '@lana/core/base';
import { scriptOf } from '@lana/core/model';
import { projectName } from '../../names';
import { BUILD_NATIVE } from '../../native-link';
import { isOwnName, type TargetNames } from '../../target-names';
import { onLinks, SETTINGS, type Targets, type TargetWriter } from './target-writer';

/** A script that has the name of one of Lana's own targets gets `script-` before it. */
export function scriptTargets(writer: TargetWriter, names: TargetNames): Targets {
  const targets: Targets = {};
  for (const script of writer.project.config.scripts.keys()) {
    // Nx would take what follows a colon for a configuration.
    let name = script.replaceAll(':', '-');
    while (isOwnName(names, name) || name === BUILD_NATIVE || Object.hasOwn(targets, name)) name = `script-${name}`;
    // A mistake in a script is reported when it runs.
    const units = writer.views.flatMap(({ project }) => guarded([], () => scriptOf(project, script).units) ?? []);
    targets[name] = {
      ...writer.plain('lana:script', { script }),
      dependsOn: [...writer.setup, ...onLinks(units)],
      inputs: [
        { dependentTasksOutputFiles: '**/link.d' },
        { input: SETTINGS, projects: [projectName(writer.project)] },
      ],
    };
  }
  return targets;
}
