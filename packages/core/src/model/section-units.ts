// Units that config.ini declares, under [unit.name].
import type { UnitSection } from '../config/config';
import { addDirective, type DirectiveLine, type Directives } from '../config/directives';
import { basename, escapes, isInside, join, withoutExtension } from '../paths';
import { asProblem, isError, type Problem } from '../problem';
import { isSource } from '../sources/languages';
import { readDeclarations } from '../sources/read';
import { declaredUnit, type DeclaredUnit } from './declared-unit';
import type { ProjectFiles } from './files';
import { uncompiled } from './uncompiled';

/** `each` is read as the `sources` are. */
function read({ project }: ProjectFiles, lines: DirectiveLine[], problems: Problem[], stem?: string): Directives {
  const directives: Directives = {};
  for (const line of lines) {
    try {
      addDirective(directives, line.name === 'each' ? { ...line, name: 'sources' } : line, project.conditions, stem);
    } catch (error) {
      const { message } = asProblem(error);
      const isOfValue = !/^Unknown condition|^\S+ cannot take \[/.test(message);
      problems.push({ at: line.at, message: isOfValue ? `Bad value for ${line.name}: ${message}` : message });
    }
  }
  return directives;
}

/** The section's one unit, or its unit for one `file` of `each`. */
function unitOf(
  files: ProjectFiles,
  { name, at, lines }: UnitSection,
  problems: Problem[],
  file?: string,
): DeclaredUnit {
  const { root, settings } = files.project;
  const stem = file && withoutExtension(basename(file));
  const own = lines.filter((line) => line.name !== 'each');
  const directives = read(files, own, problems, stem);
  const names = (key: string): boolean => own.some((line) => line.name === key && line.value.includes('{stem}'));
  for (const key of stem ? (['unit-name', 'out'] as const) : []) {
    const given = directives[key];
    if (given && !names(key)) given.value += `/${stem}`;
  }
  const home = join(settings.src_dir, name);
  const hasSources = file !== undefined || own.some((line) => line.name === 'sources');
  const isTest = directives['test-program'] !== undefined || isInside('tests', name);
  const isBuilt = directives.kind?.value !== 'headers' && !directives['test-program'];
  if (!hasSources && isBuilt && !escapes(name) && files.disk.isFolder(join(root, home)))
    directives.sources = [{ value: home, at }];
  if (escapes(name) || name === '.')
    problems.push({ at, message: `${name} leaves ${settings.bin_dir}/. Give another name.` });
  const unit = declaredUnit(files, {
    directives,
    file,
    at,
    problems,
    base: root,
    name: [name.replace(/^\/+|(?<=^|\/)\.\.?(?=\/|$)/g, '_'), ...(stem ? [stem] : [])].join('/'),
    kind: isTest ? 'test' : 'executable',
    role: isTest || directives.kind?.value === 'test' ? 'tests' : 'src',
  });
  return Object.assign(unit, { inConfig: true });
}

function unitsOf(files: ProjectFiles, section: UnitSection): { units: DeclaredUnit[]; passed: string[] } {
  const { disk, project } = files;
  const lines = section.lines.filter((line) => line.name === 'each');
  if (lines.length === 0) return { units: [unitOf(files, section, [])], passed: [] };
  const problems: Problem[] = [];
  const { sources = [], sourcesElsewhere = [] } = read(files, lines, problems);
  const claimable = (path: string): boolean => isSource(path) && !readDeclarations(disk, path).directives;
  const { taken, left } = files.choose(project.root, sources, problems, claimable);
  const passed = [...left, ...files.choose(project.root, sourcesElsewhere, [], claimable).taken];
  const found = taken.filter((file) => isSource(file) && disk.isFile(join(project.root, file)));
  const [first] = sources;
  if (first && found.length + passed.length + problems.length === 0)
    problems.push({ at: first.at, message: `No source file matches ${first.value}.` });
  const units = found.map((file) => unitOf(files, section, [], file));
  units[0]?.problems.push(...uncompiled(files, project.root, sources, { taken, hasGenerators: false }));
  // A mistake in `each` concerns no one file, so a unit of the section's own name has it.
  const broken = problems.some(isError)
    ? [unitOf(files, { ...section, lines: section.lines.filter(({ name }) => name === 'when') }, problems)]
    : [];
  return { units: [...units, ...broken], passed };
}

/** `passed` are the files that an `each` leaves out. They are no units and no common sources. */
export function unitsFromSections(files: ProjectFiles): { units: DeclaredUnit[]; passed: string[] } {
  const all = [...files.project.config.units.values()].map((section) => unitsOf(files, section));
  return { units: all.flatMap(({ units }) => units), passed: all.flatMap(({ passed }) => passed) };
}
