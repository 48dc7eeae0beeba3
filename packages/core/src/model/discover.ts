import { remember } from '../collections';
import { modulesIn, noteModules } from '../features/modules/links';
import { isInside, join } from '../paths';
import { guarded } from '../problem';
import { isHeader, isSource, languageOf, shaderStage } from '../sources/languages';
import { readDeclarations, type Declarations } from '../sources/read';
import type { DeclaredUnit } from './declared-unit';
import { unitFromFile, type Candidate } from './directive-units';
import { unitsFromEntries } from './entry-units';
import { holdsProject, type ProjectFiles } from './files';
import { hasOutput, newUnit, ROLES, type Project, type Role, type Unit } from './project';
import { unitsFromSections } from './section-units';

function findCandidates(files: ProjectFiles): Candidate[] {
  const { src_dir } = files.project.settings;
  const isCode = (file: string): boolean => isSource(file) || isHeader(file);
  const places: [folder: string, role: Role, top: string, wanted: (file: string) => boolean][] = [
    [src_dir, 'src', src_dir, isCode],
    ['include', 'src', 'include', isHeader],
    ['tests', 'tests', '.', isCode],
    ['examples', 'examples', '.', isCode],
  ];
  const folders = places.map(([folder]) => folder);
  return places
    .filter(([folder], index) => folders.indexOf(folder) === index)
    .flatMap(([folder, role, top, wanted]) =>
      files
        .below(folder, folders)
        .filter(wanted)
        .map((file) => ({ file, role, top })),
    );
}

/** A folder of benchmarks may hold anything, such as other people's. So only a file that says it is one counts. */
function findBenchmarks(files: ProjectFiles, factsOf: (file: string) => Declarations): Candidate[] {
  const says = (file: string): boolean =>
    factsOf(file).directives?.some(([, text]) => /^kind\b.*\bbenchmark\b/i.test(text)) === true;
  const isOwnFolder = (path: string): boolean => files.disk.isFolder(path) && !holdsProject(files.disk, path);
  return ['benchmarks', 'bench']
    .flatMap((folder) => (isOwnFolder(join(files.project.root, folder)) ? files.below(folder) : []))
    .filter((file) => isSource(file) && !isInside(files.project.settings.src_dir, file) && says(file))
    .map((file) => ({ file, role: 'src', top: '.' }));
}

/** A project with no directives is one program or one library, named after the project. */
function nameSoleUnit(project: Project, units: Unit[]): void {
  const { settings, common } = project;
  const name = settings.project_name ?? 'project';
  const programs = units.filter((unit) => unit.role === 'src' && !unit.benchmark);
  const [first] = common.src;
  if (programs.length === 1) {
    Object.assign(programs[0] ?? {}, { name, sole: true, out: join(settings.bin_dir, name) });
  } else if (programs.length === 0 && first) {
    const at = { file: project.config.file, line: 1 };
    const sourceGlobs = { base: join(project.root, settings.src_dir), globs: ['**/*'] };
    const library = newUnit(project, {
      name: `lib/${name}`,
      kind: 'shared',
      sole: true,
      file: first,
      at,
      sources: common.src,
      sourceGlobs,
    });
    common.src = [];
    for (const unit of units) if (hasOutput(unit)) unit.dependencies.push({ unit: library, at, whole: false });
    units.push(library);
  }
}

/** Fills in a project's units, common sources and shaders. */
export function discover(files: ProjectFiles): void {
  const { disk, project } = files;
  const { root, settings } = project;
  const read = new Map<string, Declarations>();
  const facts = (file: string): Declarations =>
    remember(read, file, () => {
      const path = join(root, file);
      return guarded(project.problems, () => readDeclarations(disk, path), { file: path }) ?? {};
    });
  const sections = unitsFromSections(files);
  const entries: DeclaredUnit[] = [...unitsFromEntries(files), ...sections.units];
  const entrySources = new Set(entries.flatMap((unit) => unit.sources));
  const entryNames = new Set(entries.flatMap((unit) => (unit.absent ? [] : unit.name)));
  // A template is no source, whatever it is called.
  const taken = (file: string): boolean =>
    entrySources.has(file) || project.configured.some(({ template }) => template === file);
  const candidates = [...findCandidates(files), ...findBenchmarks(files, facts)].filter(({ file }) => !taken(file));
  for (const { file } of candidates) {
    for (const line of facts(file).misspelt ?? []) {
      const message = 'This comment is no directive. One starts with: // build-directive:';
      project.problems.push({ at: { file: join(root, file), line }, warning: true, message });
    }
  }
  const marked = new Set(candidates.filter(({ file }) => facts(file).directives));
  const declared = [...marked].map((candidate) => unitFromFile(files, candidate));
  const explicit = [...entries, ...declared];
  const claimed = new Set([...explicit.flatMap((unit) => [...unit.sources, ...unit.elsewhere]), ...sections.passed]);
  // A library that leaves out tests/ says nothing of what the tests share.
  const excluded = new Set(explicit.flatMap(({ role, excluded }) => excluded.map((file) => `${role} ${file}`)));
  const plain: Unit[] = [];
  for (const candidate of settings.discover ? candidates : []) {
    const { file, role } = candidate;
    if (marked.has(candidate) || claimed.has(file) || !isSource(file)) continue;
    if (facts(file).main) plain.push(unitFromFile(files, candidate));
    else if (!excluded.has(`${role} ${file}`)) project.common[role].push(file);
  }
  const all: DeclaredUnit[] = [...entries, ...[...declared, ...plain].filter((unit) => !entryNames.has(unit.name))];
  const units = all.filter(({ absent }) => !absent);
  for (const { name, absent } of all) if (absent) project.absent.set(name, absent);
  project.absentSources = all.flatMap(({ absent, sources }) => (absent ? sources : []));
  // Older code keeps inline functions in `.ixx` and `.mpp` files.
  const isCompiled = (file: string): boolean => !/\.(?:ixx|mpp)$/.test(file) || facts(file).modules !== undefined;
  for (const role of ROLES) project.common[role] = project.common[role].filter(isCompiled);
  for (const unit of units) if (!unit.sources.every(isCompiled)) unit.sources = unit.sources.filter(isCompiled);
  const headers = candidates.flatMap(({ file }) => (isHeader(file) ? file : []));
  const compiled = [...headers, ...units.flatMap(({ sources }) => sources), ...Object.values(project.common).flat()];
  const inCxx = compiled.filter((file) => languageOf(file) !== 'c');
  noteModules(
    project,
    inCxx.flatMap((file) => (read.has(file) ? facts(file).modules : modulesIn(disk, project, file)) ?? []),
  );
  if (!explicit.some((unit) => unit.role === 'src' && !unit.benchmark)) nameSoleUnit(project, units);
  project.units = units.sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
  if (settings.shaders_dir) project.shaders = files.below(join(settings.src_dir, 'shaders')).filter(shaderStage);
}
