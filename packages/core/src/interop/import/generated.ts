// The sources and headers that are not in the user's folder: those that configuring wrote, and those that a build would.
import { unique } from '../../collections';
import { walk } from '../../disk/walk';
import { basename, dirname, isInside, join, relative } from '../../paths';
import { guarded } from '../../problem';
import { isHeader, isSource } from '../../sources/languages';
import { readSource } from '../../sources/read';
import { decodeText } from '../../text/decode';
import type { Configured } from './configure';
import { rulesIn, type CustomCommand } from './custom-commands';
import { groupsOf } from './file-api';
import { KEPT, type Places } from './places';
import type { Plan } from './plan';
import { agrees, checksIn, valuesBehind } from './templates';
import { callsTo } from './trace';

export class Generated {
  readonly rules: CustomCommand[];
  /** The rules that write what a compile reads. */
  readonly wanted: CustomCommand[];
  /** What config.ini names in place of each configured file, by its absolute path: its template, or a copy. */
  private readonly standIns = new Map<string, string>();
  readonly kept: string[] = [];

  constructor(
    private readonly cmake: Configured,
    private readonly places: Places,
    private readonly plan: Plan,
  ) {
    const { source, build, targets, root } = cmake;
    const { disk } = plan;
    const skip = (folder: string): boolean =>
      ['CMakeFiles', 'Testing'].includes(basename(folder)) || folder.endsWith('-subbuild');
    const all = [...walk(disk, source, skip), ...walk(disk, build, skip)];
    const texts = all.filter((file) => isSource(file) || isHeader(file) || /\.h(?:pp)?\.\w+$/.test(file));
    const groups = targets.flatMap((target) => groupsOf(source, target));
    const included = new Set(
      texts.flatMap((file) => guarded([], () => readSource(disk, file).includes) ?? []).map((name) => name.slice(1)),
    );
    const compiled = new Set(groups.flatMap(({ files }) => files));
    const folders = unique(groups.flatMap(({ includes = [] }) => includes.map(({ path }) => join(source, path))));
    const flags = JSON.stringify(groups.map((group) => group.compileCommandFragments));
    const namesOf = (file: string): string[] => {
      const names = folders.filter((folder) => isInside(folder, file)).map((folder) => relative(folder, file));
      return unique([...names, ...(isInside(source, file) ? [basename(file)] : [])]).filter((name) =>
        included.has(name),
      );
    };
    const isRead = (file: string): boolean => compiled.has(file) || namesOf(file).length > 0 || flags.includes(file);
    this.rules = rulesIn(cmake, plan);
    this.wanted = this.rules.filter(({ outputs }) =>
      outputs.some((file) => isRead(file) || included.has(basename(file))),
    );
    const isNew = (file: string): boolean =>
      isInside(source, file) ? !disk.stat(join(root, relative(source, file))) : places.isGenerated(file);
    const made = all.filter((file) => isNew(file) && isRead(file));
    // A template's result is on every unit's include path, so no other header may have its name.
    const isAlone = (name: string): boolean => folders.filter((folder) => disk.isFile(join(folder, name))).length < 2;
    for (const file of made) {
      const names = flags.includes(file) ? [] : namesOf(file).filter(isAlone);
      const name = compiled.has(file) ? basename(file) : names.length === 1 ? names[0] : undefined;
      if (!name || !this.addTemplate(file, name)) this.keep(file);
    }
    for (const path of walk(disk, root, skip).filter(isHeader)) {
      const file = relative(root, path);
      if (!disk.stat(join(source, file)) && disk.isFolder(join(source, dirname(file))))
        plan.lost.push(`CMake moves ${file} out of the way. Delete it if it hides a configured file.`);
    }
  }

  /** The path that config.ini has for an absolute source or other file. */
  file(path: string): string {
    return this.standIns.get(path) ?? this.places.of(path);
  }

  /** Whether config.ini has a template or a copy for this absolute path. */
  has(path: string): boolean {
    return this.standIns.has(path);
  }

  /** The folders that take the place of an absolute include folder. Templates are on the include path anyway. */
  folders(path: string): string[] {
    const built = this.wanted.some(({ outputs }) => outputs.some((output) => isInside(path, output)));
    return [
      ...(built || !this.places.isGenerated(path) ? [this.places.of(path)] : []),
      ...(this.kept.some((file) => isInside(path, file)) ? [this.keptPath(path)] : []),
    ];
  }

  /** Has the import write a copy of an absolute file that CMake made, and returns the copy's path. */
  keep(file: string): string {
    const path = this.keptPath(file);
    if (!this.kept.includes(file)) this.kept.push(file);
    this.standIns.set(file, path);
    this.plan.files.set(path, Buffer.from(this.places.inText(this.plan.disk.read(file).toString('latin1')), 'latin1'));
    return path;
  }

  private keptPath(path: string): string {
    const { build, source } = this.cmake;
    return join(KEPT, relative(isInside(build, path) ? build : source, path));
  }

  /** Has Lana fill the template behind an absolute file, as `name`. Returns false if that would not give the same. */
  private addTemplate(file: string, name: string): boolean {
    const { cmake, places, plan } = this;
    const call = callsTo(cmake.calls, 'configure_file').findLast(
      ({ args, build }) => join(build, args[1] ?? '') === file,
    );
    if (!call) return false;
    const template = join(call.source, call.args[0] ?? '');
    const isOwn = isInside(cmake.source, template) && plan.disk.isFile(join(cmake.root, places.of(template)));
    if (!isOwn || plan.configure.some((item) => item.endsWith(`:${name}`))) return false;
    const values = valuesBehind(decodeText(plan.disk.read(template)), decodeText(plan.disk.read(file)));
    if (!values) return false;
    for (const [key, value] of values) if (typeof value === 'string') values.set(key, places.inText(value));
    if (!agrees(values, plan.options)) return false;
    const checks = checksIn(cmake.calls);
    for (const [key, value] of values) {
      plan.options.set(key, value);
      const check = checks.get(key);
      if (check) plan.checks.set(key, check);
    }
    this.standIns.set(file, places.of(template));
    plan.configure.push(`${places.of(template)}:${name}`);
    return true;
  }
}
