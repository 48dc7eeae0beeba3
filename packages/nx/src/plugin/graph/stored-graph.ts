// Nx ends a plugin's process after each run, so the graph is kept on disk, under a stamp.
import type { CreateNodesResultArray, ProjectConfiguration, TargetConfiguration } from '@nx/devkit';
import {
  readSource,
  remember,
  SOURCE_SUMMARY,
  type Disk,
  type Observation,
  type SourceFacts,
  type Stamp,
} from '@lana/core';

export interface Graph {
  result: CreateNodesResultArray;
  dirs: string[];
  units: string[];
  errors: string[];
  /** The absolute files whose includes each unit's node has followed. None if includes decide more than inputs. */
  followed?: Followed;
}

export type Followed = Record<string, string[]>;

/** The nodes of the last graph that need not be worked out again, by name. */
export type KeptNodes = Map<string, { config: ProjectConfiguration; followed: string[] }>;

type Configurations = TargetConfiguration['configurations'];

/** Most of the text would be the same `configurations`, and the same headers, again and again. */
export interface Packed extends Omit<Graph, 'followed'> {
  configurations: Configurations[];
  /** For each target in turn, its place in that list. */
  chosen: number[];
  files: string[];
  followed?: Record<string, number[]>;
}

export function nodesIn({ result }: Pick<Graph, 'result'>): ProjectConfiguration[] {
  return result.flatMap(([, { projects = {} }]) => Object.values(projects) as ProjectConfiguration[]);
}

function targetsIn(graph: Pick<Graph, 'result'>): TargetConfiguration[] {
  return nodesIn(graph).flatMap(({ targets = {} }) => Object.values(targets));
}

function numbering<T>(list: T[]): (item: T) => number {
  const numbers = new Map<T, number>();
  return (item) => remember(numbers, item, () => list.push(item) - 1);
}

/** It takes the graph apart, so only `unpack` gives that back. */
function pack(graph: Graph): Packed {
  const [configurations, files]: [Configurations[], string[]] = [[], []];
  const [ofConfigurations, ofFile] = [numbering(configurations), numbering(files)];
  const targets = targetsIn(graph);
  const chosen = targets.map((target) => ofConfigurations(target.configurations));
  for (const target of targets) target.configurations = undefined;
  const followed = Object.entries(graph.followed ?? {}).map(([name, paths]) => [name, paths.map(ofFile)] as const);
  return { ...graph, configurations, chosen, files, followed: graph.followed && Object.fromEntries(followed) };
}

function unpack(packed: Packed): Omit<Graph, 'followed'> {
  const { configurations, chosen } = packed;
  targetsIn(packed).forEach(
    (target, index) => (target.configurations = configurations[chosen[index] ?? 0] ?? undefined),
  );
  return packed;
}

/** All of a file's facts that make units. */
function declared({ directives, misspelt, main, modules, transcoded }: SourceFacts): string {
  return JSON.stringify([directives, misspelt, main, modules, transcoded]);
}

/** The stored graph if it holds. Else `infer` makes one, with the old nodes if only some includes have changed. */
export function currentGraph(
  stamp: Stamp<Packed>,
  open: () => Disk,
  infer: (disk: Disk, kept: KeptNodes) => Graph,
): Omit<Graph, 'followed'> {
  const disk = open();
  const changed = new Set<string>();
  const onlyIncludes = ([path, , detail]: Observation): boolean => {
    const isSame =
      detail?.startsWith('{') === true &&
      disk.isFile(path) &&
      disk.realPath(path) === path &&
      SOURCE_SUMMARY.of(disk, path) !== undefined &&
      declared(JSON.parse(detail) as SourceFacts) === declared(readSource(disk, path));
    if (isSame) changed.add(path);
    return isSame;
  };
  const found = stamp.check(disk, SOURCE_SUMMARY, onlyIncludes);
  if (found && changed.size === 0) return unpack(found.answer);
  const kept: KeptNodes = new Map();
  const { followed, files = [] } = found?.answer ?? {};
  for (const config of found && followed ? nodesIn(unpack(found.answer)) : []) {
    const own = followed?.[config.name ?? '']?.map((index) => files[index] ?? '');
    if (own && !own.some((path) => changed.has(path))) kept.set(config.name ?? '', { config, followed: own });
  }
  // The first view has seen paths that may not matter any more.
  const view = found ? disk : open();
  const packed = pack(infer(view, kept));
  if (found) stamp.renew(found, disk, SOURCE_SUMMARY, packed);
  else stamp.write(view.observations(SOURCE_SUMMARY), packed);
  disk.cache.save();
  return unpack(packed);
}
