// Qt's generators: uic and rcc for the files among a unit's sources, and moc for the files that need it.
import { groupBy, remember, unique } from '../../collections';
import { digest } from '../../digest';
import type { Disk } from '../../disk/disk';
import { walk } from '../../disk/walk';
import { host } from '../../host';
import { asArgument, basename, dirname, inShell, isInside, join, relative, withoutExtension } from '../../paths';
import type { Located } from '../../problem';
import { generatorOf, isHeader } from '../../sources/languages';
import { readSource } from '../../sources/read';
import { decodeText } from '../../text/decode';
import { generatedFolders, isGenerated } from '../../model/files';
import { ownScanner } from '../../model/own-scanner';
import { isLibrary, reachedFrom, type Project, type Unit } from '../../model/project';
import { stemOf, type Job, type Rule } from './rule';

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

export function librariesBelow(unit: Unit): Unit[] {
  return reachedFrom(unit, isLibrary);
}

export function isQtPackage({ value }: Located<string>): boolean {
  return /^Qt[56]|^cmake:.*\bQt[56]::/.test(value);
}

/** The first of Qt's packages that a unit is compiled with. */
export function qtPackageOf(unit: Unit): Located<string> | undefined {
  const { settings, config } = unit.project;
  const at = settings.places.pkg_config ?? { file: config.file };
  const offered = librariesBelow(unit).flatMap((one) => (one.kind === 'headers' ? one.packages : one.publicPackages));
  return [...unit.packages, ...settings.pkg_config.map((value) => ({ value, at })), ...offered].find(isQtPackage);
}

function resourcesIn(bytes: Buffer): string[] {
  const files = decodeText(bytes)
    .replace(/<!--[^]*?-->/g, '')
    .matchAll(/<file\b[^>]*>([^<]*)<\/file\s*>/g);
  return [...files].map(([, name = '']) =>
    name.trim().replace(/&(\w+);/g, (all, entity: string) => ENTITIES[entity] ?? all),
  );
}

function pluginFilesIn(bytes: Buffer): string[] {
  return decodeText(bytes).match(/(?<=\bQ_PLUGIN_METADATA\s*\([^)]{0,500}\bFILE\s*")[^"]+/g) ?? [];
}

/** rcc's newer formats hold the files' times. */
export function formJobs(disk: Disk, { project: { root }, generatorInputs }: Unit, rule: Rule): Job[] {
  return generatorInputs.flatMap(({ value: file, at }): Job | [] => {
    const program = generatorOf(file);
    if (program !== 'uic' && program !== 'rcc') return [];
    const output = `${rule.folder}/${program === 'uic' ? `ui_${stemOf(file)}.h` : `qrc_${stemOf(file)}.cpp`}`;
    const named = program === 'rcc' ? (disk.derive(join(root, file), 'resources', resourcesIn) ?? []) : [];
    const places = named.map((name) => disk.resolve(dirname(join(root, file)), name));
    const held = places
      .flatMap((path) => (disk.isFolder(path) ? walk(disk, path) : path))
      .map((path) => relative(root, path));
    rule.globs.globs.push(...places.filter((path) => disk.isFolder(path)).map((path) => relative(root, path)));
    const flags = program === 'rcc' ? ['--format-version', '1', '--name', stemOf(file)] : [];
    return {
      command: `{${program}} {flags} -o {out} {in}`,
      words: { flags, out: [asArgument(output)], in: [asArgument(file)] },
      inputs: unique([file, ...held]),
      outputs: [output],
      generator: { value: program, at },
    };
  });
}

/** Decides which unit runs moc on which header. Paths are absolute. */
export class Mocs {
  private readonly taken = new Map<Unit, string[]>();
  private readonly namesakes = new Map<Project, Map<string, string[]>>();

  constructor(private readonly disk: Disk) {}

  /**
   * A header belongs to the unit that names it, or has the source of its name. Any other goes to the lowest unit that
   * includes it. `below` stand for the common sources that a unit gets. They and its libraries must have been asked first.
   */
  jobsFor(unit: Unit, below: Unit[], rule: Rule): { jobs: Job[]; included: string[] } {
    const { disk } = this;
    const { project, qt } = unit;
    const { root } = project;
    const sources = unit.sources.filter((source) => !isGenerated(project, source)).map((source) => join(root, source));
    const needsMoc = (file: string): boolean => readSource(disk, file).qt === true;
    const named = unit.namedHeaders.map((header) => join(root, header));
    const beside = sources.flatMap((source) =>
      ['.h', '.hpp', '_p.h'].map((ending) => withoutExtension(source) + ending).filter((path) => disk.holds(path)),
    );
    const lower = new Set([...librariesBelow(unit), ...below].flatMap((one) => this.taken.get(one) ?? []));
    const isMine = (header: string): boolean => {
      const owners = this.ownersOf(unit, header);
      return owners.length > 0 ? owners.some((file) => sources.includes(file)) : !lower.has(header);
    };
    const reached = [...ownScanner(disk, unit, librariesBelow(unit)).reach([...sources, ...named]).files].filter(
      (file) => isInside(root, file) && !generatedFolders(project).some((folder) => isInside(folder, file)),
    );
    const headers = unique([
      ...named,
      ...beside,
      ...reached.filter((file) => isHeader(file) && needsMoc(file) && isMine(file)),
    ]).filter(needsMoc);
    this.taken.set(unit, headers);
    const includes = new Set(
      sources.flatMap((source) => readSource(disk, source).includes.map((name) => name.slice(1))),
    );
    const byStem = groupBy(headers, stemOf);
    const jobs = [...headers, ...sources.filter(needsMoc)].map((file): Job => {
      const path = relative(root, file);
      const apart = (byStem.get(stemOf(file))?.length ?? 0) > 1 ? `${digest(path).slice(0, 8)}/` : '';
      const name = headers.includes(file) ? `${apart}moc_${stemOf(file)}.cpp` : `${stemOf(file)}.moc`;
      const message = `This source needs moc. End it with: #include "${name}"`;
      if (name.endsWith('.moc') && !includes.has(name)) rule.problems.push({ at: { file }, warning: true, message });
      const output = `${rule.folder}/${name}`;
      const pluginFiles = disk.derive(file, 'plugin files', pluginFilesIn) ?? [];
      const data = pluginFiles.map((one) => disk.resolve(dirname(file), one));
      return {
        command: `{predefine} > {macros} && {moc} -nn --include {macros} {cflags} -o {out} {in} && ${host.shell.remove('{macros}')}`,
        words: { macros: [inShell(`${output}.macros`)], out: [asArgument(output)], in: [asArgument(path)] },
        inputs: [path, ...data.filter((one) => disk.holds(one)).map((one) => relative(root, one))],
        outputs: [output],
        generator: { value: 'moc', at: qt?.at ?? unit.at },
      };
    });
    return { jobs, included: [...includes].map((name) => `${rule.folder}/${name}`) };
  }

  /** The sources that own a header: its namesakes that a unit can link, and the first of each library that names it. */
  private ownersOf({ project, role }: Unit, header: string): string[] {
    const { root, units, common } = project;
    const libraries = units.filter(isLibrary);
    const byStem = remember(this.namesakes, project, () =>
      groupBy([...libraries.flatMap(({ sources }) => sources), ...common.src], stemOf),
    );
    const stem = stemOf(header).replace(/_p$/, '');
    const naming = libraries.filter(({ namedHeaders }) => namedHeaders.includes(relative(root, header)));
    const namesakes = [...(byStem.get(stem) ?? []), ...common[role].filter((source) => stemOf(source) === stem)];
    const includes = (source: string): boolean =>
      readSource(this.disk, join(root, source)).includes.some((name) => basename(name.slice(1)) === basename(header));
    return [...namesakes.filter(includes), ...naming.flatMap(({ sources }) => sources.slice(0, 1))].map((path) =>
      join(root, path),
    );
  }
}
