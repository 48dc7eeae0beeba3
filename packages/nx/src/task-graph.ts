// Reading the edges of Nx's graphs.
import type { ExecutorContext, ProjectConfiguration, TargetConfiguration, TaskGraph } from '@nx/devkit';

type Nodes = Record<string, Pick<ProjectConfiguration, 'targets'>>;

/** The ids of the tasks that one waits for. Nx 23 lists the ids themselves. */
export function tasksBefore(dependencies: TaskGraph['dependencies'], id: string): string[] {
  return (dependencies[id] ?? []).map((edge: string | { id: string }) => (typeof edge === 'string' ? edge : edge.id));
}

/** The targets that one names outright in its `dependsOn`, each with its project. */
export function targetsBefore(nodes: Nodes, project: string, name: string): [string, string, TargetConfiguration][] {
  return (nodes[project]?.targets?.[name]?.dependsOn ?? []).flatMap((edge) => {
    const { projects = project, target } = typeof edge === 'string' ? { target: edge, projects: undefined } : edge;
    return [projects].flat().flatMap((owner): [string, string, TargetConfiguration][] => {
      const found = nodes[owner]?.targets?.[target];
      return found ? [[owner, target, found]] : [];
    });
  });
}

export function taskIdOf({ projectName, targetName, configurationName }: ExecutorContext): string {
  return [projectName, targetName, configurationName].filter(Boolean).join(':');
}
