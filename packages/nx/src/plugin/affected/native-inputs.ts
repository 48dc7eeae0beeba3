// What a mixed package's own targets hash of its native half.
import { postOrder } from '@lana/core/base';
import type { NxJsonConfiguration } from '@nx/devkit';
import type { Input } from '../../keys/inputs';
import type { GraphNode } from '../graph/nodes';

const NATIVE = 'lanaNative';

/** The inputs of all that a whole project builds and links. One unit's negation would hide another's file. */
function inputsBelow(whole: GraphNode, byName: ReadonlyMap<string, GraphNode>): Input[] {
  const below = ({ config, parts = [] }: GraphNode): GraphNode[] =>
    [...(config.implicitDependencies ?? []), ...parts].flatMap((name) => byName.get(name) ?? []);
  const inputs = postOrder([whole], below).flatMap(({ config: { namedInputs = {} }, forDependents }) =>
    (namedInputs.default ?? forDependents ?? []).flatMap(
      (input) => (typeof input === 'string' && Object.hasOwn(namedInputs, input) && namedInputs[input]) || input,
    ),
  );
  const kept = inputs.filter((input) => typeof input !== 'string' || !input.startsWith('!'));
  return [...new Map(kept.map((input) => [JSON.stringify(input), input])).values()];
}

/** The workspace's `default` and `production`, with the native inputs added. */
export function packageInputs(
  whole: GraphNode,
  byName: ReadonlyMap<string, GraphNode>,
  { namedInputs = {} }: NxJsonConfiguration,
): Record<string, Input[]> {
  const { default: all = ['{projectRoot}/**/*'], production } = namedInputs;
  return {
    [NATIVE]: inputsBelow(whole, byName),
    default: [...all, NATIVE],
    ...(production && !production.includes('default') && { production: [...production, NATIVE] }),
  };
}
