// A group's code is all in the object of its first source, so a linker script that picks objects by name would miss it.
import { remember } from '../../collections';
import { isBuilt } from '../../model/files';
import type { Project } from '../../model/project';
import { dirname, join } from '../../paths';
import { libraryFiles } from '../../platforms';
import type { Toolchain } from '../../toolchain/toolchain';
import { readReferences } from '../../toolchain/library-file';

const BINARY = /\.(?:o|obj|a|lib|dll|dylib|so(?:\.\d+)*)$/;
/** These options take a file that lists symbols. */
const SYMBOL_LISTS = ['-version-script', '-dynamic-list'];

/** Whether some link flags may lead to such a script. One that cannot be read before the build counts as one. */
export function mayNameObjects(toolchain: Toolchain, project: Project, words: string[]): boolean {
  const { disk } = toolchain;
  const { root, settings } = project;
  const flags = toolchain.flags(root, words);
  const folders = [root, ...flags.values('library-dir').map((folder) => join(root, folder))];
  const answers = new Map<string, boolean>();
  const follows = (path: string): boolean => {
    // Scripts may include each other.
    answers.set(path, false);
    const { namesObjects, inputs = [], folders: more = [] } = readReferences(disk, path);
    folders.push(...more.map((folder) => join(root, folder)));
    return namesObjects === true || inputs.some((name) => leads(name, [dirname(path)], true));
  };
  const leads = (name: string, beside: string[], isNeeded: boolean): boolean => {
    const isLibrary = name.startsWith('-l');
    const names = isLibrary ? libraryFiles(settings.platform, name.slice(2)) : [name];
    const paths = [...beside, ...folders].flatMap((folder) => names.map((file) => disk.resolve(folder, file)));
    const found = paths.filter((path) => !isBuilt(project, path) && disk.holds(path));
    if (found.length > 0) return found.some((path) => remember(answers, path, () => follows(path)));
    return !isLibrary && !BINARY.test(name) && (isNeeded || paths.some((path) => isBuilt(project, path)));
  };
  return flags.options.some(({ role, name, value, steers }) => {
    if (role === 'script') return !SYMBOL_LISTS.includes(name) && leads(value, [], true);
    if (role === 'library' || role === 'operand') return leads(role === 'library' ? `-l${value}` : value, [], false);
    // A file of specs or options for the compiler can add a script of its own.
    const specs = role === 'input' && steers && disk.holds(join(root, value)) && disk.read(join(root, value));
    return specs && /-T|-script/.test(specs.toString());
  });
}
