// Which files an installed tree holds.
import { postOrder, remember, unique } from '../../collections';
import { walk } from '../../disk/walk';
import { shaderSteps } from '../../features/shaders/step';
import { HEADER_FOLDERS } from '../../flags/options';
import { generatedFolders, userFiles } from '../../model/files';
import { archivePathOf, artifactOf, linkedFileOf } from '../../model/outputs';
import { isLibrary, isProgram, type Project, type Unit } from '../../model/project';
import { basename, isInside, join, relative, withoutExtension } from '../../paths';
import { packagesOf } from '../../plan/context';
import { findLibrary, isSharedLibrary } from '../../plan/externals';
import { mirrored } from '../../plan/layout';
import { neededByArchive, offeredCflags } from '../../plan/passed-flags';
import { librariesOf } from '../../plan/usage';
import { hasDlls } from '../../platforms';
import { LanaError } from '../../problem';
import type { Session } from '../../run/session';
import { isHeader } from '../../sources/languages';
import { readSource } from '../../sources/read';
import { mayBeIncluded } from '../../sources/scanner';
import type { LinkStep } from '../../steps/link';
import type { Step } from '../../steps/step';
import { cmakePackage, type Exported } from './cmake-package';
import { addConfigured, namedFiles } from './named-files';
import { LinkNames } from './names';
import { pkgConfigFile } from './pkg-config-file';
import { select } from './selection';
import { installedUsage, isShipped } from './usage';

export type Item = { copy: string; runs?: boolean } | { link: string } | { text: string | Buffer };

const INCLUDED_PARTS = /\.(?:inc|inl|ipp|tpp|tcc|txx|def)$/;

/** The libraries and flags of a link, in GCC's words whatever its dialect. */
function linkWords(step: Step | undefined): string[] {
  const { leading = [], libraries = [] } = (step ?? {}) as Partial<LinkStep>;
  return [...leading, ...libraries];
}

class Tree {
  readonly items = new Map<string, Item>();
  readonly exported: Exported[] = [];
  private readonly prebuilt = new Map<Unit, string[]>();

  constructor(
    private readonly session: Session,
    private readonly prefix: string,
    private readonly names: LinkNames,
    private readonly present: ReadonlySet<Unit>,
  ) {}

  add(path: string, item: Item): void {
    const content = (one: Item): unknown => ('copy' in one ? this.session.disk.hash(one.copy) : JSON.stringify(one));
    const earlier = this.items.get(path);
    if (earlier && content(earlier) !== content(item)) {
      const origins = [earlier, item].flatMap((one) => ('copy' in one ? one.copy : [])).join(' and ');
      throw new LanaError(`Two files would be installed as ${path}${origins && `: ${origins}`}. Rename one.`);
    }
    this.items.set(path, item);
  }

  /** A folder of headers goes in whole. From one that holds sources too, only files with a header's name do. */
  addHeaders(project: Project, folder: string): void {
    const mixed = userFiles(project).some((file) => isInside(folder, file) && !isHeader(file));
    const skipped = [
      this.prefix,
      ...generatedFolders(project),
      ...['tests', 'examples'].map((name) => join(project.root, name)),
    ];
    const wanted = (file: string): boolean =>
      mixed ? isHeader(file) || INCLUDED_PARTS.test(file) : mayBeIncluded(file);
    for (const header of walk(this.session.disk, folder, (path) => skipped.includes(path)).filter(wanted))
      this.add(`include/${relative(folder, header)}`, { copy: header });
  }

  /** The files that it takes to run or to link it. */
  addFiles(unit: Unit): { file?: string; prebuilt: string[] } {
    const { project, kind } = unit;
    const { root, settings } = project;
    const { file, links } = artifactOf(unit);
    const folder = isProgram(unit) || (kind !== 'static' && hasDlls(settings.platform)) ? 'bin' : 'lib';
    const path = kind === 'headers' ? undefined : `${folder}/${basename(file)}`;
    if (path)
      this.add(path, { copy: kind === 'static' ? this.archiveOf(unit) : join(root, file), runs: kind !== 'static' });
    if (kind === 'shared' && linkedFileOf(unit) !== file)
      this.add(`lib/${basename(linkedFileOf(unit))}`, { copy: join(root, linkedFileOf(unit)) });
    // A script finds its WebAssembly code beside it.
    const [step] = settings.platform.scripted && !isLibrary(unit) ? this.session.planner.link(unit).steps : [];
    for (const other of step?.flagOutputs.filter((one) => withoutExtension(one).startsWith(withoutExtension(file))) ??
      [])
      if (this.session.disk.isFile(join(root, other)))
        this.add(`${folder}/${basename(other)}`, { copy: join(root, other) });
    const alias = this.names.aliasOf(unit);
    for (const link of [...links, ...(alias ? [alias] : [])])
      this.add(`${folder}/${basename(link)}`, { link: basename(file) });
    const prebuilt = postOrder([unit], (one) =>
      one.kind === 'shared' && one !== unit ? [] : librariesOf(one),
    ).flatMap((one) => remember(this.prebuilt, one, () => this.addPrebuilt(one)));
    return { file: path, prebuilt };
  }

  addUnit(unit: Unit): void {
    const { project, kind } = unit;
    const { root } = project;
    const { file, prebuilt } = this.addFiles(unit);
    if (!isLibrary(unit)) {
      this.exported.push({ unit, file, type: isProgram(unit) ? 'EXECUTABLE' : 'MODULE' });
      return;
    }
    const { toolchain, planner } = this.session;
    const flags = toolchain.flags(root, [
      ...offeredCflags(unit),
      ...unit.publicLdflags,
      ...neededByArchive(planner.context, unit, undefined),
    ]);
    const named = flags.values(...HEADER_FOLDERS);
    for (const { role, value } of flags.all('forced-include', 'script'))
      if (isShipped(unit, value) && toolchain.disk.holds(join(root, value)))
        this.add(`${role === 'script' ? 'lib' : 'include'}/${basename(value)}`, { copy: join(root, value) });
    for (const dir of [...unit.publicIncludeDirs, ...named].filter((one) => isShipped(unit, one)))
      this.addHeaders(project, join(root, dir));
    for (const source of project.modules ? unit.sources : [])
      if (readSource(toolchain.disk, join(root, source)).modules?.provides)
        this.add(`share/${project.name}/modules/${mirrored(unit.name, source)}`, { copy: join(root, source) });
    // Those of uic are for the library's own sources.
    for (const { project: owner, folder, jobs } of unit.rules)
      for (const header of jobs.flatMap(({ outputs, generator }) =>
        generator?.value === 'uic' ? [] : outputs.filter(isHeader),
      ))
        this.add(`include/${header.slice(folder.length + 1)}`, { copy: join(owner.root, header) });
    const company = {
      names: this.names,
      present: this.present,
      shared: prebuilt.some(isSharedLibrary),
      archives: prebuilt.some((one) => one.endsWith('.a')),
    };
    const usage = installedUsage(planner.context, unit, company);
    const ofArchive = unit.archived ? installedUsage(planner.context, unit, company, true) : undefined;
    this.add(`lib/pkgconfig/${basename(unit.name)}.pc`, { text: pkgConfigFile(unit, usage, ofArchive) });
    const soname = kind === 'shared' ? artifactOf(unit).soname : undefined;
    this.exported.push({ unit, file, soname, usage, type: soname ? 'SHARED' : file ? 'STATIC' : 'INTERFACE' });
    if (ofArchive) this.exported.push({ unit, file: this.addArchive(unit), usage: ofArchive, type: 'STATIC' });
  }

  addArchive(unit: Unit): string {
    const [archive, alias] = [archivePathOf(unit), this.names.archiveAliasOf(unit)];
    this.add(`lib/${basename(archive)}`, { copy: this.archiveOf(unit) });
    if (alias) this.add(`lib/${alias}`, { link: basename(archive) });
    return `lib/${basename(archive)}`;
  }

  /** Absolute. It is for links that Lana does not see, so it holds no groups. */
  private archiveOf(unit: Unit): string {
    return join(unit.project.root, this.session.planner.twin(unit)?.steps[0]?.output ?? archivePathOf(unit));
  }

  /** Libraries that were fetched or checked in go along; those of the system do not. Returns them. */
  private addPrebuilt(unit: Unit): string[] {
    const { project, libraries } = unit;
    const { root, settings } = project;
    const { toolchain, planner } = this.session;
    const isLinked = unit.kind !== 'static' && unit.kind !== 'headers';
    const words = [
      ...neededByArchive(planner.context, unit, undefined),
      ...unit.publicLdflags,
      ...libraries.map(({ argument }) => argument),
      ...(settings.prefix_path.length > 0 ? packagesOf(planner.context, unit, false, []).libs : []),
    ];
    const flags = toolchain.flags(root, isLinked ? linkWords(planner.link(unit).steps[0]) : words);
    const given = flags.values('operand').filter((file) => isShipped(unit, file) && !isInside(settings.bin_dir, file));
    const folders = [...flags.values('library-dir'), ...settings.lib_search_paths].filter((one) =>
      isShipped(unit, one),
    );
    const built = new Set(postOrder([unit], librariesOf).map((one) => join(one.project.root, artifactOf(one).file)));
    const find = (name: string, near: string[] = []): string[] =>
      [findLibrary(planner.context, project, [...near, ...folders], name) ?? []].flat();
    // An archive is in a program or shared library already.
    const isWanted = (file: string): boolean =>
      !built.has(join(root, file)) &&
      toolchain.hasPrebuilt(join(root, file)) &&
      (!isLinked || isSharedLibrary(file) || file.endsWith('.dll'));
    const files = new Set([...given, ...flags.values('library').flatMap((name) => find(name))].filter(isWanted));
    for (const file of files) {
      const copy = join(root, file);
      const { needed = [], soname: [soname = basename(file)] = [] } = toolchain.readPrebuilt(copy) ?? {};
      // The loader asks for the soname, and a later link for the name that this one used.
      const folder = file.endsWith('.dll') ? 'bin' : 'lib';
      this.add(`${folder}/${basename(soname)}`, { copy, runs: isSharedLibrary(file) || folder === 'bin' });
      if (basename(soname) !== basename(file)) this.add(`lib/${basename(file)}`, { link: basename(soname) });
      for (const other of needed.flatMap((name) => find(`:${name}`, [join(file, '..')]))) files.add(other);
    }
    return [...files];
  }
}

/** A built project, with the libraries that it takes from others, by path below the absolute `prefix`. */
export function installedTree(session: Session, project: Project, prefix: string): Map<string, Item> {
  const { root, settings } = project;
  const { offered, needed } = select(project);
  const all = [...offered, ...needed];
  const tree = new Tree(session, prefix, new LinkNames(session.planner.context, all), new Set(all));
  for (const unit of offered) tree.addUnit(unit);
  for (const unit of needed) tree.addFiles(unit);
  if (offered.some(({ archived }) => archived)) for (const unit of needed) if (unit.archived) tree.addArchive(unit);
  const owners = unique(offered.filter(isLibrary).map((unit) => unit.project));
  for (const owner of owners) if (owner.includeDir) tree.addHeaders(owner, join(owner.root, owner.includeDir));
  for (const [path, item] of namedFiles(project, offered)) tree.add(path, item);
  addConfigured(session, owners, offered, tree.items);
  const hasHeaders = [...tree.items.keys()].some((path) => isInside('include', path));
  const exported = tree.exported.filter(({ unit }) => unit.project === project);
  for (const [path, text] of cmakePackage(project, exported, hasHeaders)) tree.add(path, { text });
  for (const { output } of shaderSteps(project)) {
    const name = relative(join(root, settings.shaders_dir ?? '.'), join(root, output));
    tree.add(`share/${project.name}/shaders/${name}`, { copy: join(root, output) });
  }
  return tree.items;
}
