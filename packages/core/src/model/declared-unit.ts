// From directives to a unit, whether they stood in a source's comments or in a section of config.ini.
import { unique } from '../collections';
import type { Directives } from '../config/directives';
import { expand, matcher } from '../disk/globs';
import { escapes, isAbsolute, join, relative } from '../paths';
import type { UnitKind } from '../platforms/platform';
import { guarded, type Located, type Location, type Problem } from '../problem';
import { generatorOf, isHeader, isSource } from '../sources/languages';
import { readDeclarations } from '../sources/read';
import type { ProjectFiles } from './files';
import { namedByEnding, platformSources } from './named-files';
import { newUnit, SCRATCH, type Role, type TestSettings, type Unit } from './project';
import { unquoted } from './quoted';
import { uncompiled } from './uncompiled';

interface Declaration {
  directives: Directives;
  /** The absolute folder that the directives' paths start in. */
  base: string;
  /** The file that the unit is declared in, or for. */
  file?: string;
  /** The name and the kind that hold unless a directive says otherwise. */
  name: string;
  kind: UnitKind;
  role: Role;
  at: Location;
  problems: Problem[];
}

/** A unit whose `when` does not hold is `absent`. It still keeps its files from being common sources. */
export type DeclaredUnit = Unit & { absent?: Located<string> };

function values<T>(list: Located<T>[] = []): T[] {
  return list.map((item) => item.value);
}

const MARKED_KINDS: Record<string, UnitKind> = { library: 'shared', addon: 'module', benchmark: 'executable' };

function kindOf({ directives: { kind, shared }, problems, kind: usual }: Declaration): UnitKind {
  const given = kind && (MARKED_KINDS[kind.value] ?? (kind.value as UnitKind));
  if (kind && shared && shared.value !== (given === 'shared')) {
    problems.push({ at: shared.at, message: `shared(${shared.value}) contradicts kind(${kind.value}). Keep one.` });
  }
  return given ?? (shared?.value ? 'shared' : usual);
}

function fileFlagsOf(
  { disk, project }: ProjectFiles,
  { directives, base, problems }: Declaration,
  sources: string[],
): Unit['fileCflags'] {
  const bySource: Unit['fileCflags'] = new Map();
  for (const { value, at } of directives['file-cflags'] ?? []) {
    const wanted = value.globs.filter((glob) => !glob.startsWith('!'));
    const unwanted = value.globs.filter((glob) => glob.startsWith('!')).map((glob) => glob.slice(1));
    const [takes, leaves] = [matcher(base, wanted), matcher(base, unwanted)];
    const chosen = sources.filter((source) => takes(join(project.root, source)) && !leaves(join(project.root, source)));
    for (const source of chosen) bySource.set(source, [...(bySource.get(source) ?? []), ...value.flags]);
    // A file that is there may be a source under another condition.
    if (chosen.length === 0 && wanted.every((glob) => expand(disk, base, glob).length === 0))
      problems.push({ at, warning: true, message: `file-cflags: no file matches ${wanted.join(', ')}` });
  }
  return bySource;
}

function testSettingsOf({ disk, project }: ProjectFiles, { directives, base }: Declaration): TestSettings {
  const { 'test-dir': dir, 'test-program': program } = directives;
  // A test runs in the project's folder otherwise, so people also write its paths from there.
  const found = (path: string): string | undefined =>
    [base, project.root].map((from) => disk.resolve(from, path)).find((place) => disk.stat(place));
  const located = (path: string): string =>
    isAbsolute(path) ? path : relative(project.root, found(path) ?? join(base, path));
  const script = program && disk.isFile(found(program.value) ?? '') ? located(program.value) : undefined;
  return {
    args: values(directives['test-args']),
    env: values(directives['test-env']),
    dir: dir && { ...dir, value: dir.value === SCRATCH ? SCRATCH : located(dir.value) },
    fails: directives['test-fails']?.value,
    prints: directives['test-prints']?.value,
    neverPrints: directives['test-never-prints']?.value,
    timeout: directives.timeout?.value,
    program: program && { ...program, script },
  };
}

function checkKind({ directives, problems }: Declaration, kind: UnitKind, sources: string[]): void {
  const refuse = (at: Location | undefined, message: string): unknown => problems.push({ at, message });
  if (kind === 'headers' && sources.length > 0)
    refuse(directives.kind?.at, 'kind(headers) belongs in a header, with no sources. Use kind(static).');
  if (directives['test-program'] && sources.length > 0)
    refuse(directives['test-program'].at, 'A test with a test-program runs that, so it can have no sources.');
  if (kind === 'test') return;
  for (const name of Object.keys(directives).filter((one) => /^test-|^timeout$/.test(one)) as (keyof Directives)[]) {
    const at = [directives[name] ?? []].flat()[0]?.at;
    if (at) problems.push({ at, warning: true, message: `${name} is for tests. Give this unit kind(test).` });
  }
}

export function declaredUnit(files: ProjectFiles, declaration: Declaration): DeclaredUnit {
  const { disk, project } = files;
  const { root, settings } = project;
  const { directives, base, file, role, problems } = declaration;
  const inside = (given: Located<string> | undefined, what: string): string | undefined => {
    if (!given || !(escapes(given.value) || given.value === '.')) return given?.value;
    const { value, at } = given;
    problems.push({ at, message: `${what}(${value}) leaves ${settings.bin_dir}/. Give a path below it.` });
    return undefined;
  };
  const name = inside(directives['unit-name'], 'unit-name') ?? declaration.name;
  const kind = kindOf(declaration);
  const folders = (list?: Located<string>[]): string[] =>
    values(list)
      .flatMap((item) => unquoted(disk, base, item))
      .map((folder) => (isAbsolute(folder) ? folder : relative(root, disk.resolve(base, folder))));
  // A glob does not take a file that declares a unit of its own.
  const claimable = (match: string): boolean => isSource(match) && !readDeclarations(disk, match).directives;
  const { taken, left } = files.choose(base, directives.sources ?? [], problems, claimable);
  const filled = (path: string): string => project.configured.find(({ template }) => template === path)?.path ?? path;
  const ownKinds = platformSources(files, base, directives.sources ?? []);
  const sources = unique([...[...(file ? [file] : []), ...taken.map(filled)].filter(isSource), ...ownKinds]);
  checkKind(declaration, kind, sources);
  problems.push(...uncompiled(files, base, directives.sources ?? [], { taken, hasGenerators: true }));
  const packages = [...(directives['pkg-config'] ?? []), ...(directives['cmake-package'] ?? [])];
  const publicPackages = [...(directives['public-pkg-config'] ?? []), ...(directives['public-cmake-package'] ?? [])];
  // CMake has other libraries for a debug build.
  if (directives['cmake-package'] || directives['public-cmake-package']) project.conditions.namesProfile = true;
  const { when } = directives;
  const addon = directives.kind?.value === 'addon';
  const verdict = guarded(problems, () => project.conditions.test(when?.value.replace(/^\[(.*)\]$/, '$1')), when?.at);
  const unit = newUnit(project, {
    name,
    kind,
    role,
    problems,
    file: file ?? sources[0] ?? `${name}.unit`,
    at: directives['unit-name']?.at ?? declaration.at,
    out: join(settings.bin_dir, inside(directives.out, 'out') ?? name),
    keepsExtension: kind === 'module' && !addon && directives.out !== undefined,
    addon,
    benchmark: directives.kind?.value === 'benchmark',
    archived: directives.kind?.value === 'library',
    version: directives.version?.value,
    static: directives.static?.value,
    sources: kind === 'headers' ? [] : sources,
    sourceGlobs: { base, globs: values(directives.sources) },
    excluded: left,
    elsewhere: files.choose(base, directives.sourcesElsewhere ?? [], [], claimable).taken,
    inputs: directives.inputs ? files.select(base, directives.inputs, problems) : [],
    inputGlobs: { base, globs: values(directives.inputs) },
    includeDirs: folders(directives['include-dirs']),
    publicIncludeDirs: folders(directives['public-include-dirs']),
    cflags: values(directives.cflags),
    cxxflags: values(directives.cxxflags),
    conlyflags: values(directives.conlyflags),
    fileCflags: fileFlagsOf(files, declaration, sources),
    ldflags: values(directives.ldflags),
    publicCflags: values(directives['public-cflags']),
    publicLdflags: values(directives['public-ldflags']),
    interfaceCflags: values(directives['interface-cflags']),
    packages: [...packages, ...publicPackages],
    publicPackages,
    // A folder may hold the sources that were generated from such files long ago.
    generatorInputs: namedByEnding(files, base, directives.sources ?? [], (path) => generatorOf(path) !== undefined),
    namedHeaders: taken.filter(isHeader),
    wantedRules: directives.generated ?? [],
    npmPackages: directives['npm-package'] ?? [],
    postLink: values(directives['post-link']),
    postLinkOutputs: directives['post-link-outputs'] ?? [],
    test: kind === 'test' ? testSettingsOf(files, declaration) : undefined,
    install: directives.install?.value,
    installFiles: (directives['install-files'] ?? []).map(({ value, at }) => ({ ...value, base, at })),
    wanted: { depends: directives['depends-units'] ?? [], link: directives.link ?? [] },
  });
  if (addon && settings.platform.scripted)
    return Object.assign(unit, { absent: { value: `!${settings.platform.name}`, at: unit.at } });
  return verdict && !verdict.holds && !verdict.open ? Object.assign(unit, { absent: when }) : unit;
}
