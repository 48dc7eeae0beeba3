// Nx ends a plugin's process after each run, so the graph is kept in the memo. Each unit's node is a part of it.
import type { Disk, Memo } from '@lana/core';
import { remember } from '@lana/core/base';
import type { CreateNodesResultArray, ProjectConfiguration, TargetConfiguration } from '@nx/devkit';

export interface Graph {
  result: CreateNodesResultArray;
  dirs: string[];
  common: string[];
  units: string[];
  errors: string[];
  /** The absolute files whose includes each unit's node has followed. None if includes decide more than inputs. */
  followed?: Map<string, string[]>;
}

/** The nodes of the last graph that need not be worked out again, by name. */
export type KeptNodes = Map<string, ProjectConfiguration>;

type Configurations = TargetConfiguration['configurations'];

/** Most of the text would be the same `configurations`, again and again. */
export interface Packed extends Omit<Graph, 'followed'> {
  configurations: Configurations[];
  /** For each target in turn, its place in that list. */
  chosen: number[];
  /** The nodes that stay as they are when an include changes that they have not followed. */
  separable: string[];
}

export function nodesIn({ result }: Pick<Graph, 'result'>): ProjectConfiguration[] {
  return result.flatMap(([, { projects = {} }]) => Object.values(projects) as ProjectConfiguration[]);
}

function targetsIn(graph: Pick<Graph, 'result'>): TargetConfiguration[] {
  return nodesIn(graph).flatMap(({ targets = {} }) => Object.values(targets));
}

/** It takes the graph apart, so only `unpack` gives that back. */
function pack({ followed, ...graph }: Graph): Packed {
  const numbers = new Map<Configurations, number>();
  const targets = targetsIn(graph);
  const chosen = targets.map((target) => remember(numbers, target.configurations, () => numbers.size));
  for (const target of targets) target.configurations = undefined;
  return { ...graph, configurations: [...numbers.keys()], chosen, separable: [...(followed?.keys() ?? [])] };
}

function unpack(packed: Packed): Omit<Graph, 'followed'> {
  const { configurations, chosen } = packed;
  targetsIn(packed).forEach(
    (target, index) => (target.configurations = configurations[chosen[index] ?? 0] ?? undefined),
  );
  return packed;
}

/** The stored graph if it holds. Else `infer` makes one, with the old nodes if only some includes have changed. */
export function currentGraph(
  memo: Memo<Packed>,
  open: () => Disk,
  infer: (disk: Disk, kept: KeptNodes) => Graph,
): Omit<Graph, 'followed'> {
  let disk = open();
  const found = memo.recall(disk);
  if (found?.edited.size === 0) return unpack(found.answer);
  const [separable, reached] = [new Set(found?.answer.separable), new Set(memo.partsAt(found?.edited ?? []))];
  const kept: KeptNodes = new Map();
  for (const config of found ? nodesIn(unpack(found.answer)) : [])
    if (config.name && separable.has(config.name) && !reached.has(config.name)) kept.set(config.name, config);
  // The first view has seen paths that may not matter any more.
  if (!found) disk = open();
  const graph = infer(disk, kept);
  const packed = pack(graph);
  memo.keep(disk, packed, graph.followed, found);
  disk.cache.save();
  return unpack(packed);
}
