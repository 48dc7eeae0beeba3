// The files that a list of sources names outright, and that nothing is made from.
import { extension, relative } from '../paths';
import { PLATFORMS } from '../platforms';
import type { Located, Problem } from '../problem';
import { generatorOf, isIncluded, isSource, shaderStage } from '../sources/languages';
import type { ProjectFiles } from './files';
import { unquoted } from './quoted';

function adviceOn(file: string): string {
  const ending = extension(file)
    .toLowerCase()
    .replace(/^\.sx$/, '.S')
    .replace(/^\.cp$/, '.cpp');
  if (isSource(`a${ending}`)) return `Rename it, so that it ends in ${ending}.`;
  const home = Object.values(PLATFORMS).find(({ namedSources }) => namedSources.includes(extension(file)));
  if (home) return `It is for ${home.title} alone, so name it in sources[${home.name}].`;
  if (generatorOf(file)) return 'Lana generates code from it only for a [unit.name] or a sources(...) directive.';
  if (shaderStage(file)) return 'Put shaders in the folder shaders among the sources, and set shaders_dir.';
  if (/\.(?:o|obj|a|lib|so(?:\.[\d.]+)?|dylib|dll|res)$/.test(file)) return 'To link it, name it in link(...) instead.';
  if (/\.(?:ld|lds|def|map|ver|sym|exp)$/.test(file))
    return 'If it is for the linker, name it in ldflags(...) instead. If a source includes it, just take it out of the list.';
  const kind = extension(file) ? `${extension(file)} files` : 'such a file';
  return `Lana has no compiler for ${kind}. Make its object with build_cmds under [dependencies], and name that in link(...). If the build only reads it, name it in inputs(...).`;
}

/** `taken` are the files that the list has selected from the absolute `base`, by their paths from the project. */
export function uncompiled(
  { disk, project }: ProjectFiles,
  base: string,
  list: readonly Located<string>[],
  { taken, hasGenerators }: { taken: readonly string[]; hasGenerators: boolean },
): Problem[] {
  const isUsed = (file: string): boolean =>
    isSource(file) ||
    isIncluded(file) ||
    project.settings.platform.namedSources.includes(extension(file)) ||
    (hasGenerators && generatorOf(file) !== undefined);
  const filled = (file: string): string => project.configured.find(({ template }) => template === file)?.path ?? file;
  const unused = taken.filter((file) => !isUsed(hasGenerators ? filled(file) : file));
  return (unused.length > 0 ? list : []).flatMap(({ value, at }) =>
    unquoted(disk, base, value).flatMap((name) => {
      const file = disk.resolve(base, name);
      if (!disk.isFile(file) || !unused.some((one) => one === file || one === relative(project.root, file))) return [];
      return { at, warning: true, message: `${name} is not compiled. ${adviceOn(name)}` };
    }),
  );
}
