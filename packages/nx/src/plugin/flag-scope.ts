// Whether `--optimize` and its kin are meant for a native build, or for another project's target.
import type { ProjectConfiguration, ProjectGraph } from '@nx/devkit';
import { takesFlags } from '../names';
import { hasFlags, type VariantOptions } from '../options';
import type { CommandLine } from './command-line';

type Node = ProjectConfiguration & { name: string };

function matches(pattern: string, text: string): boolean {
  return new RegExp(`^${pattern.replace(/[.+^$()|\\]/g, '\\$&').replaceAll('*', '.*')}$`).test(text);
}

/** The nodes that patterns choose. None for a pattern whose meaning is Nx's to settle, such as part of a name. */
function choose(nodes: Node[], patterns: string[]): Node[] | undefined {
  const chosen: Node[] = [];
  for (const pattern of patterns) {
    const tag = /^tag:(.*)/.exec(pattern)?.[1];
    if (/[!?[{/]/.test(pattern.replace(/^@[\w.-]+\//, ''))) return undefined;
    const found = nodes.filter(({ name, tags = [] }) =>
      tag === undefined ? matches(pattern, name) : tags.some((one) => matches(tag, one)),
    );
    if (found.length === 0) return undefined;
    chosen.push(...found);
  }
  return chosen;
}

function forwards({ targets = {} }: Node): boolean {
  return Object.values(targets).some(({ dependsOn = [] }) =>
    dependsOn.some((edge) => typeof edge !== 'string' && edge.params === 'forward'),
  );
}

/**
 * The sets of flags that native tasks may be run with: the command line's, or none. Where the command line does not
 * tell, both; the executors then go by the task graph. `units` are names that are known to be Lana's.
 */
export function flagsFor(
  line: CommandLine,
  units: readonly string[],
  graphOf: () => ProjectGraph | undefined,
): VariantOptions[] {
  const { flags, projects, targets, excluded } = line;
  // What follows the `run` target is for the program.
  if (!hasFlags(flags) || targets.join() === 'run') return [{}];
  const builds = targets.some((target) => ['compile', 'build'].includes(target));
  if (builds && excluded.length === 0 && projects?.some((name) => units.includes(name))) return [flags];
  const nodes = Object.values(graphOf()?.nodes ?? {}).map(({ name, data }): Node => ({ ...data, name }));
  const [chosen, left] = [projects && choose(nodes, projects), choose(nodes, excluded)];
  if (!chosen || !left) return [{}, flags];
  if (chosen.some((node) => !left.includes(node) && targets.some((target) => takesFlags(node, target)))) return [flags];
  return nodes.some(forwards) ? [{}, flags] : [{}];
}
