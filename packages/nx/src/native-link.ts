// How a mixed package's `build` and `test` come to wait for its native half.
//
// Usually the package depends on that half, so `^build` reaches it. But Nx's own plugins ask for `{projectRoot}` files of
// all that a project depends on, and Nx fails on a node that owns no file. Beside those there is no such edge, and a
// `dependsOn` that replaces Lana's has to name the package's `build-native`.
import type { NxJsonConfiguration, TargetConfiguration } from '@nx/devkit';
import { isLana, pluginName, type Plugin } from './target-names';

export const BUILD_NATIVE = 'build-native';

function isNxOwn(entry: Plugin): boolean {
  return pluginName(entry).startsWith('@nx/');
}

function defaultsIn({ targetDefaults = {} }: NxJsonConfiguration): [string, TargetConfiguration][] {
  return Object.entries(targetDefaults).flatMap(([key, given]) =>
    ([given].flat() as TargetConfiguration[]).map((target): [string, TargetConfiguration] => [key, target]),
  );
}

export function forbidsEdges(nxJson: NxJsonConfiguration): boolean {
  const asksForFiles = ([, { inputs = [] }]: [string, TargetConfiguration]): boolean =>
    inputs.some((input) =>
      typeof input === 'string' ? input.startsWith('^{projectRoot}') : 'fileset' in input && 'dependencies' in input,
    );
  return (nxJson.plugins ?? []).some(isNxOwn) || defaultsIn(nxJson).some(asksForFiles);
}

/** Whether these settings take the place of the link that Lana gave a target. */
export function dropsLink([name, { dependsOn }]: [string, TargetConfiguration]): boolean {
  if (!dependsOn || name.startsWith('lana:') || name === BUILD_NATIVE) return false;
  const names = dependsOn.map((edge) =>
    typeof edge === 'string' ? edge : `${edge.dependencies ? '^' : ''}${edge.target}`,
  );
  const needs = name === 'build' || (name === 'test' && !names.includes('build')) || name.startsWith('@');
  const isKept = names.includes('...') || names.includes(BUILD_NATIVE);
  return needs && !isKept && (!name.startsWith('@') || names.includes('^build'));
}

/** The same settings with the link kept. Nx merges in the plugins' order, so Lana comes last. */
export function withLink(nxJson: NxJsonConfiguration): NxJsonConfiguration {
  if (!forbidsEdges(nxJson)) return nxJson;
  const mended = structuredClone(nxJson);
  for (const [, target] of defaultsIn(mended).filter(dropsLink)) target.dependsOn?.push(BUILD_NATIVE);
  const { plugins = [] } = mended;
  if (plugins.findLastIndex(isNxOwn) > plugins.findIndex(isLana))
    mended.plugins &&= [...plugins.filter((entry) => !isLana(entry)), ...plugins.filter(isLana)];
  return mended;
}
