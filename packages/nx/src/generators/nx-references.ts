// What Nx's files and the workspace's scripts say of a unit. Nx refuses the whole graph when a project depends on a name
// that is gone.
import { globAsync, type Tree } from '@nx/devkit';
import { parseTree, type Node } from 'jsonc-parser';

/** A value, and the text that takes its place. With none, it is dropped. */
type Edit = [node: Node, text: string | undefined];

function firstEdit(node: Node, key: string, old: string, name: string | undefined): Edit | undefined {
  const { type, children = [] } = node;
  if (type === 'string') {
    const [, not = '', project, target = ''] =
      (key === 'dependsOn' ? /^()([^:]*)(:.*)$/ : /^(!?)(.*)()$/).exec(node.value as string) ?? [];
    if (project !== old || !['implicitDependencies', 'dependsOn', 'projects'].includes(key)) return undefined;
    if (name) return [node, JSON.stringify(not + name + target)];
    // An entry of `dependsOn` or `inputs` with no project would mean the project itself.
    const list = node.parent?.type === 'array' ? node.parent : node;
    const isLast = list === node || (key === 'projects' && list.children?.length === 1);
    const entry = list.parent?.parent;
    return [!isLast ? node : entry?.parent?.type === 'array' ? entry : (list.parent ?? node), undefined];
  }
  const inner = type === 'property' ? (children[0]?.value as string) : key;
  for (const child of inner === 'options' ? [] : children.slice(type === 'property' ? 1 : 0)) {
    const edit = firstEdit(child, inner, old, name);
    if (edit) return edit;
  }
  return undefined;
}

const GAP = String.raw`(?:\s|//.*\n|/\*[^]*?\*/)*`;

/** Comments and layout stay. */
function applied(text: string, [node, replacement]: Edit): string {
  const [before, after] = [text.slice(0, node.offset), text.slice(node.offset + node.length)];
  if (replacement !== undefined) return before + replacement + after;
  const [comma, gap = ''] = new RegExp(`^(${GAP}),\\s*`).exec(after) ?? [];
  if (comma) return before + gap.trimStart() + after.slice(comma.length);
  const siblings = node.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(node) - 1];
  const end = previous ? previous.offset + previous.length : before.length;
  const between = before.slice(end).replace(new RegExp(`^(${GAP}),`), '$1');
  return before.slice(0, end) + (between.includes('//') ? between : between.trimEnd()) + after;
}

/** With no new name, the references to `old` are dropped. */
export async function mendNxReferences(tree: Tree, old: string, name: string | undefined): Promise<void> {
  if (name === old) return;
  for (const file of await globAsync(tree, ['nx.json', '**/project.json', '**/package.json'])) {
    const original = tree.read(file, 'utf8') ?? '';
    const editOf = (text: string): Edit | undefined => {
      const top = text.includes(old) ? parseTree(text, [], { allowTrailingComma: true }) : undefined;
      const part = file.endsWith('package.json')
        ? top?.children?.find((one) => one.children?.[0]?.value === 'nx')
        : top;
      return part && firstEdit(part, '', old, name);
    };
    let text = original;
    for (let edit = editOf(text); edit; edit = editOf(text)) text = applied(text, edit);
    if (text !== original) tree.write(file, text);
  }
}

/** Where a script or a target's command has this path, as `file:line`. */
export async function placesNaming(tree: Tree, path: string): Promise<string[]> {
  const files = await globAsync(tree, ['**/{project,package}.json', '**/*.{js,cjs,mjs,jsx,ts,cts,mts,tsx,sh}']);
  const names = (line: string): boolean =>
    line.split(/[\s"'`,;=()\\]+/).some((word) => word === path || word.endsWith(`/${path}`));
  return files.sort().flatMap((file) => {
    const text = tree.read(file, 'utf8') ?? '';
    return text.includes(path) ? text.split('\n').flatMap((line, i) => (names(line) ? `${file}:${i + 1}` : [])) : [];
  });
}
