import { fromNative, join, relative } from '../paths';

const PLACE =
  // eslint-disable-next-line no-control-regex -- compilers put colour codes before the path
  /^((?:In file included from |\S*ld(?:\.\w+)?: (?:error: |warning: )?| +(?:inlined from .* at |from ))?(?:\x1b\[[\d;]*[mK])*)([^\s:\x1b/][^:\x1b\n]*)(?=:)/gm;

/** Rewrites the paths in a tool's messages, which are relative to the project, so that they open from `viewer`. */
export function relocate(output: string, root: string, viewer: string, isFile: (path: string) => boolean): string {
  if (root === viewer) return output;
  return output.replace(PLACE, (whole, before: string, written: string) => {
    // Microsoft's tools put the line in brackets after the path.
    const [, path = '', line = ''] = /^(.*?)(\(\d+(?:,\d+)?\) ?)?$/s.exec(written) ?? [];
    const file = join(root, fromNative(path));
    return isFile(file) ? before + relative(viewer, file) + line : whole;
  });
}
