// Nx refuses the whole graph when a project depends on a name that is gone.
import { globAsync, readJson, writeJson, type Tree } from '@nx/devkit';

type Json = Record<string, unknown>;

/** With no new name, the references to `old` are dropped. */
function mended(value: unknown, key: string, old: string, name: string | undefined): unknown {
  const mend = (text: string): string | undefined => {
    const [, not = '', project, target = ''] =
      (key === 'dependsOn' ? /^()([^:]*)(:.*)$/ : /^(!?)(.*)()$/).exec(text) ?? [];
    return project === old ? name && not + name + target : text;
  };
  if (typeof value === 'string')
    return ['implicitDependencies', 'dependsOn', 'projects'].includes(key) ? mend(value) : value;
  if (Array.isArray(value))
    return value.map((item) => mended(item, key, old, name)).filter((item) => item !== undefined);
  if (typeof value !== 'object' || value === null) return value;
  const before = value as Json;
  const after = Object.fromEntries(
    Object.entries(before).map(([inner, item]) => [inner, inner === 'options' ? item : mended(item, inner, old, name)]),
  );
  const count = ({ projects }: Json): number => [projects ?? []].flat().length;
  // An entry of `dependsOn` or `inputs` with no project would mean the project itself.
  return count(before) > 0 && count(after) === 0 ? undefined : after;
}

export async function mendNxReferences(tree: Tree, old: string, name: string | undefined): Promise<void> {
  for (const file of await globAsync(tree, ['nx.json', '**/project.json', '**/package.json'])) {
    if (!tree.read(file, 'utf8')?.includes(old)) continue;
    const json = readJson<Json>(tree, file);
    const after = file.endsWith('package.json')
      ? { ...json, nx: mended(json.nx, '', old, name) }
      : mended(json, '', old, name);
    if (JSON.stringify(after) !== JSON.stringify(json)) writeJson(tree, file, after as Json);
  }
}
