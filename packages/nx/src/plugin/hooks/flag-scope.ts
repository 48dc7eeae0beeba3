// Whether `--optimize` and its kin are meant for a native build, or for another project's target.
import type { NxJsonConfiguration, ProjectConfiguration, ProjectGraph } from '@nx/devkit';
import { takesFlags } from '../../names';
import { hasFlags, type VariantOptions } from '../../options';
import { namesFor } from '../../target-names';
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

/** A mixed package's own no-ops do not count: each forwards only what is given to itself. */
function forwards({ targets = {}, tags }: Node): boolean {
  return Object.values(targets).some(
    ({ dependsOn = [], executor }) =>
      !(executor === 'nx:noop' && tags?.includes('lana')) &&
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
  nxJson: NxJsonConfiguration,
  graphOf: () => ProjectGraph | undefined,
): VariantOptions[] {
  const { flags, projects, targets, excluded } = line;
  // What follows the `run` target is for the program.
  if (!hasFlags(flags) || namesFor(nxJson, 'run').includes(targets.join())) return [{}];
  const builds = targets.some((target) => namesFor(nxJson, 'compile', 'build').includes(target));
  if (builds && excluded.length === 0 && projects?.some((name) => units.includes(name))) return [flags];
  const nodes = Object.values(graphOf()?.nodes ?? {}).map(({ name, data }): Node => ({ ...data, name }));
  const [chosen, left] = [projects && choose(nodes, projects), choose(nodes, excluded)];
  if (!chosen || !left) return [{}, flags];
  const byName = Object.fromEntries(nodes.map((node) => [node.name, node]));
  const takes = ({ name }: Node): boolean => targets.some((target) => takesFlags(byName, name, target));
  if (chosen.some((node) => !left.includes(node) && takes(node))) return [flags];
  return nodes.some(forwards) ? [{}, flags] : [{}];
}
