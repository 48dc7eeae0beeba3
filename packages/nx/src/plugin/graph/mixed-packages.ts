// Nx has one project for a folder, and of two targets with one name it keeps the later. So where a package or another
// plugin has a say in a project's folder, Lana's targets move to a node of their own. The folder's node gets targets
// that only lead there. Those have no executor, so Nx merges them into whatever else goes by their names.
import type { Disk } from '@lana/core';
import { join, unique } from '@lana/core/base';
import { CONFIG_FILE, isHeader, isSource, type Project } from '@lana/core/model';
import type { NxJsonConfiguration, TargetConfiguration } from '@nx/devkit';
import { scriptsBeside, targetsBeside } from '../../beside';
import { nativeName } from '../../names';
import { BUILD_NATIVE, dropsLink, forbidsEdges, withLink } from '../../native-link';
import { isLana, nameOf, pluginName, YIELDING_NAMES, type TargetNames } from '../../target-names';
import { escapeGlob } from '../affected/filesets';
import { packageInputs } from '../affected/native-inputs';
import { on, type Targets } from '../targets/target-writer';
import type { GraphNode } from './nodes';
import { redirect } from './renaming';

/** No plugin is told what the others infer. Nx's own go by these files. */
const MANIFEST =
  /^(?:package\.json|tsconfig.*\.json|.+\.config\.[cm]?[jt]s|Cargo\.toml|go\.mod|pyproject\.toml|pom\.xml|build\.gradle.*|.+\.(?:cs|fs|vb)proj)$/;

/** Any other plugin may go by any file, but hardly by these. */
const FURNITURE = /^(?:\..*|config\.ini|project\.json|compile_commands\.json|[A-Z]+|.+\.(?:md|in|log)|.*~)$/;

/** Nx's own plugins make a `test` target of these files. */
const TEST_CONFIG = /^(?:jest|vitest|vite)\.config\./;

/** The targets that take the rest of the command line. */
const COMMANDS = ['run', 'watch', 'clean', 'format', 'install', 'uninstall', 'pack', ...YIELDING_NAMES];

export interface PackageSurroundings {
  disk: Disk;
  workspaceRoot: string;
  nxJson: NxJsonConfiguration;
  names: TargetNames;
}

function othersMayInfer({ disk, nxJson }: PackageSurroundings, { root }: Project): boolean {
  const others = (nxJson.plugins ?? []).flatMap((entry) => (isLana(entry) ? [] : pluginName(entry)));
  const anyFile = others.some((name) => !/^@?nx\//.test(name));
  const counts = (name: string): boolean =>
    MANIFEST.test(name) ||
    (anyFile && !FURNITURE.test(name) && !isSource(name) && !isHeader(name) && disk.holds(`${root}/${name}`));
  return others.length > 0 && disk.list(root).some(counts);
}

/** The names of the targets that the folder's own files give it; nothing if the folder is Lana's alone. */
function claimsOn(surroundings: PackageSurroundings, { project, config }: GraphNode): string[] | undefined {
  const { disk, workspaceRoot, names } = surroundings;
  const ours = Object.keys(config.targets ?? {})
    .filter((name) => !YIELDING_NAMES.includes(name))
    .map((name) => nameOf(names, name));
  const scripts = scriptsBeside(disk, workspaceRoot, project);
  const written = targetsBeside(disk, project);
  const isWhole = ({ executor, command }: TargetConfiguration): boolean =>
    command !== undefined || (executor !== undefined && !executor.startsWith('lana:'));
  const claimed = [...scripts, ...written.flatMap(([name, target]) => (isWhole(target) ? name : []))];
  // A user who adjusts one of Lana's targets has taken the folder's targets for Lana's.
  const adjusts = written.some(([name]) => ours.includes(name));
  const isMixed =
    claimed.some((name) => ours.includes(name)) ||
    (scripts.length > 0 && !adjusts) ||
    othersMayInfer(surroundings, project);
  return isMixed ? claimed : undefined;
}

/** A package's own `build` and `test` wait for its native half. Its other targets are left alone. */
function leadsTo(native: string, usual: Targets, claimed: string[], names: TargetNames): Targets {
  const forwards = (target: string): boolean => COMMANDS.includes(target) || usual[target]?.executor === 'lana:script';
  const leading = (target: string): TargetConfiguration => ({
    dependsOn: ['...', { ...on(native, nameOf(names, target)), ...(forwards(target) && { params: 'forward' }) }],
  });
  const free = Object.keys(usual).filter((name) => !claimed.includes(nameOf(names, name)));
  return Object.fromEntries([
    ...['build', 'test'].filter((name) => claimed.includes(name)).map((name) => [name, leading('build')] as const),
    ...free.map((name) => [nameOf(names, name), leading(name)] as const),
    [BUILD_NATIVE, leading('build')] as const,
  ]);
}

/** Warns of the settings under which a package's targets would not wait for its native half. */
export function lostLinks({ disk, nxJson }: PackageSurroundings, packages: GraphNode[]): string[] {
  if (packages.length === 0 || !forbidsEdges(nxJson)) return [];
  const isMended = JSON.stringify(withLink(nxJson)) === JSON.stringify(nxJson);
  const general = "nx.json: warning: A package's build and test may not wait for its C and C++. Run: nx g lana:init";
  const advice = `does not wait for the C and C++. Add "${BUILD_NATIVE}" to its dependsOn.`;
  const warnings = packages.flatMap(({ project, config }) =>
    targetsBeside(disk, project)
      .filter(dropsLink)
      .map(([name]) => `${config.root}: warning: ${name} ${advice}`),
  );
  return isMended ? warnings : [general, ...warnings];
}

/** Returns the nodes for the mixed packages' folders. Their targets have their final names. */
export function splitMixedPackages(surroundings: PackageSurroundings, nodes: GraphNode[]): GraphNode[] {
  const { disk, nxJson, names } = surroundings;
  const renamed = new Map<string, string>();
  const byName = new Map(nodes.map((node) => [node.config.name, node]));
  const packages = nodes.flatMap((node) => {
    const claimed = node.forDependents && claimsOn(surroundings, node);
    if (!claimed) return [];
    const { project, at, config, forDependents = [] } = node;
    const { name, root, tags, targets = {} } = config;
    let native = nativeName(name);
    while (byName.has(native)) native = nativeName(native);
    byName.set(native, node);
    renamed.set(name, native);
    const file = join(root, CONFIG_FILE);
    const own = unique([...forDependents, `{workspaceRoot}/${escapeGlob(file)}`]);
    Object.assign(config, { name: native, root: file, namedInputs: { ...config.namedInputs, default: own } });
    const isAlone = !othersMayInfer(surroundings, project);
    const settings = targetsBeside(disk, project).filter(
      ([target]) => !claimed.includes(target) && (isAlone || !['build', 'test', 'lint'].includes(target)),
    );
    node.carried = { owner: name, settings, isAlone };
    const tested = !isAlone && disk.list(project.root).some((one) => TEST_CONFIG.test(one)) ? ['test'] : [];
    const leading = leadsTo(native, targets, [...claimed, ...tested], names);
    const implicitDependencies = forbidsEdges(nxJson) ? [] : [native, ...(node.parts ?? [])];
    const namedInputs = packageInputs(node, byName, nxJson);
    return { project, at, config: { name, root, tags, targets: leading, implicitDependencies, namedInputs } };
  });
  for (const { config } of renamed.size > 0 ? nodes : []) redirect(config, renamed);
  return packages;
}
