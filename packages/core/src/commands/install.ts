import { mkdirSync, rmSync, symlinkSync } from 'node:fs';
import { postOrder, unique } from '../collections';
import { copyFile, moveFile, writeFile } from '../disk/store';
import { walk } from '../disk/walk';
import { artifactOf } from '../model/outputs';
import { isProgram, type Project, type Unit } from '../model/project';
import { basename, isAbsolute, isInside, join, relative } from '../paths';
import { stateFolder } from '../plan/layout';
import { shaderSteps } from '../plan/shaders';
import { librariesOf } from '../plan/usage';
import { LanaError } from '../problem';
import { noteOutputs } from '../records/manifest';
import type { Session } from '../run/session';
import { mayBeIncluded } from '../sources/scanner';
import { predict } from '../steps/predict';
import { pkgConfigFile } from './pkg-config-file';

type Item = { copy: string } | { link: string } | { text: string };

/** The installed tree, by path below the prefix. */
class Tree {
  readonly items = new Map<string, Item>();

  constructor(private readonly session: Session) {}

  add(path: string, item: Item): void {
    const content = (one: Item): unknown => ('copy' in one ? this.session.disk.hash(one.copy) : JSON.stringify(one));
    const earlier = this.items.get(path);
    if (earlier && content(earlier) !== content(item)) {
      const origins = [earlier, item].flatMap((one) => ('copy' in one ? one.copy : [])).join(' and ');
      throw new LanaError(`Two files would be installed as ${path}${origins && `: ${origins}`}. Rename one.`);
    }
    this.items.set(path, item);
  }

  addHeaders(folder: string): void {
    for (const header of walk(this.session.disk, folder).filter(mayBeIncluded))
      this.add(`include/${relative(folder, header)}`, { copy: header });
  }

  addUnit(unit: Unit): void {
    const { root, settings } = unit.project;
    const { file, links } = artifactOf(unit);
    const folder = isProgram(unit) || (unit.kind === 'shared' && settings.platform === 'windows') ? 'bin' : 'lib';
    if (unit.kind !== 'headers') this.add(`${folder}/${basename(file)}`, { copy: join(root, file) });
    for (const link of links) this.add(`${folder}/${basename(link)}`, { link: basename(file) });
    // Libraries that were fetched or checked in go along; those of the system do not.
    const { files } = predict(this.session.toolchain, this.session.planner.link(unit).steps);
    for (const path of files.filter((one) => isInside(root, one) && /\.(?:so|dylib)\b/.test(basename(one))))
      this.add(`lib/${basename(path)}`, { copy: path });
    if (isProgram(unit)) return;
    for (const { argument, isFile } of unit.kind === 'shared' ? [] : unit.libraries) {
      if (isFile && !isAbsolute(argument)) this.add(`lib/${basename(argument)}`, { copy: join(root, argument) });
    }
    for (const dir of unit.publicIncludeDirs) if (!isAbsolute(dir)) this.addHeaders(join(root, dir));
    this.add(`lib/pkgconfig/${basename(unit.name)}.pc`, { text: pkgConfigFile(unit) });
  }
}

/** Copies a built project, with the libraries that it takes from others, below `prefix`. Returns what it wrote. */
export function install(session: Session, project: Project, prefix: string): string[] {
  const { root, settings } = project;
  const tree = new Tree(session);
  const units = postOrder(
    project.units.filter((unit) => unit.role === 'src' && unit.kind !== 'test'),
    librariesOf,
  );
  for (const unit of units) tree.addUnit(unit);
  for (const owner of unique(units.filter((unit) => !isProgram(unit)).map((unit) => unit.project))) {
    if (owner.includeDir) tree.addHeaders(join(owner.root, owner.includeDir));
  }
  for (const { output } of shaderSteps(project)) {
    const name = relative(join(root, settings.shaders_dir ?? '.'), join(root, output));
    tree.add(`share/${project.name}/shaders/${name}`, { copy: join(root, output) });
  }
  for (const [path, item] of tree.items) {
    const target = join(prefix, path);
    if ('copy' in item) copyFile(item.copy, target);
    else if ('text' in item) writeFile(target, item.text);
    else {
      rmSync(target, { force: true });
      symlinkSync(item.link, target);
    }
  }
  return [...tree.items.keys()].sort();
}

/** Writes the installed tree as one archive, and returns its absolute path. The same build gives the same bytes. */
export async function pack(session: Session, project: Project): Promise<string> {
  const { create } = await import('tar');
  const name = basename(project.name);
  const archive = join(project.settings.bin_dir, `${name}.tar.gz`);
  const stage = join(project.root, `${stateFolder(project)}/tmp/${process.pid}`);
  try {
    mkdirSync(`${stage}/${name}`, { recursive: true });
    const files = install(session, project, `${stage}/${name}`).map((path) => `${name.replace(/^@/, './@')}/${path}`);
    if (files.length === 0) throw new LanaError('This project has nothing to pack: it has only tests and examples.');
    await create({ file: `${stage}/.archive`, cwd: stage, gzip: true, portable: true, mtime: new Date(0) }, files);
    moveFile(`${stage}/.archive`, join(project.root, archive));
    noteOutputs(project, [archive]);
  } finally {
    rmSync(stage, { recursive: true, force: true });
  }
  return join(project.root, archive);
}
