// Units that a file declares, by its directives or by defining `main`.
import { unique } from '../collections';
import { dirname, escapes, isAbsolute, join, relative, withoutExtension } from '../paths';
import type { Located, Problem } from '../problem';
import { parseDirectives, type Directives } from '../sources/directives';
import { isSource } from '../sources/languages';
import { readSource } from '../sources/read';
import type { ProjectFiles } from './files';
import { newUnit, type Role, type Unit, type UnitKind } from './project';
import { unquoted } from './quoted';

export interface Candidate {
  file: string;
  role: Role;
  /** The folder that default names are relative to. */
  top: string;
}

function values(list: Located<string>[] = []): string[] {
  return list.map((item) => item.value);
}

function kindOf(directives: Directives, { file, role }: Candidate, problems: Problem[]): UnitKind {
  const { kind, shared } = directives;
  if (kind && shared && shared.value !== (kind.value === 'shared')) {
    problems.push({ at: shared.at, message: `shared(${shared.value}) contradicts kind(${kind.value}). Keep one.` });
  }
  if (kind) return kind.value;
  if (shared?.value) return 'shared';
  if (!isSource(file) && !directives.sources) return 'headers';
  return role === 'tests' ? 'test' : 'executable';
}

export function unitFromFile(files: ProjectFiles, candidate: Candidate): Unit {
  const { disk, project } = files;
  const { root, settings } = project;
  const { file, role, top } = candidate;
  const path = join(root, file);
  const base = dirname(path);
  const problems: Problem[] = [];
  const lines = readSource(disk, path).directives;
  const directives = parseDirectives(path, lines, settings.platform, problems);
  const inside = (given: Located<string> | undefined, what: string): string | undefined => {
    if (!given || !(escapes(given.value) || given.value === '.')) return given?.value;
    problems.push({
      at: given.at,
      message: `${what}(${given.value}) leaves ${settings.bin_dir}/. Give a path below it.`,
    });
    return undefined;
  };
  const name = inside(directives['unit-name'], 'unit-name') ?? withoutExtension(relative(join(root, top), path));
  const kind = kindOf(directives, candidate, problems);
  const folders = (list?: Located<string>[]): string[] =>
    values(list)
      .flatMap((item) => unquoted(disk, base, item))
      .map((folder) => (isAbsolute(folder) ? folder : relative(root, disk.resolve(base, folder))));
  // A glob does not take a file that declares a unit of its own.
  const claimable = (match: string): boolean => isSource(match) && !readSource(disk, match).directives;
  const { taken: claimed, left } = files.choose(base, directives.sources ?? [], problems, claimable);
  if (kind === 'headers' && (isSource(file) || claimed.some(isSource))) {
    problems.push({
      at: directives.kind?.at,
      message: 'kind(headers) belongs in a header, with no sources. Use kind(static).',
    });
  }
  return newUnit(project, {
    name,
    kind,
    role,
    file,
    problems,
    at: directives['unit-name']?.at ?? { file: path, line: lines?.[0]?.[0] ?? 1 },
    out: join(settings.bin_dir, inside(directives.out, 'out') ?? name),
    version: directives.version?.value,
    static: directives.static?.value,
    sources: kind === 'headers' ? [] : unique([file, ...claimed]).filter(isSource),
    sourceGlobs: { base, globs: values(directives.sources) },
    excluded: left,
    elsewhere: files.choose(base, directives.sourcesElsewhere ?? [], [], claimable).taken,
    inputs: directives.inputs ? files.select(base, directives.inputs, problems) : [],
    inputGlobs: { base, globs: values(directives.inputs) },
    includeDirs: folders(directives['include-dirs']),
    publicIncludeDirs: folders(directives['public-include-dirs']),
    cflags: values(directives.cflags),
    cxxflags: values(directives.cxxflags),
    ldflags: values(directives.ldflags),
    publicCflags: values(directives['public-cflags']),
    publicLdflags: values(directives['public-ldflags']),
    packages: directives['pkg-config'] ?? [],
    postLink: values(directives['post-link']),
    postLinkOutputs: directives['post-link-outputs'] ?? [],
    wanted: { depends: directives['depends-units'] ?? [], link: directives.link ?? [] },
  });
}
