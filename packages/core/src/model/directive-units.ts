// Units that a file declares, by its directives or by defining `main`.
import { dirname, join, relative, withoutExtension } from '../paths';
import type { Problem } from '../problem';
import { parseDirectives } from '../sources/directives';
import { isSource } from '../sources/languages';
import { readDeclarations } from '../sources/read';
import { declaredUnit, type DeclaredUnit } from './declared-unit';
import type { ProjectFiles } from './files';
import type { Role } from './project';

export interface Candidate {
  file: string;
  role: Role;
  /** The folder that default names are relative to. */
  top: string;
}

export function unitFromFile(files: ProjectFiles, { file, role, top }: Candidate): DeclaredUnit {
  const { root, conditions } = files.project;
  const path = join(root, file);
  const problems: Problem[] = [];
  const lines = readDeclarations(files.disk, path).directives;
  const directives = parseDirectives(path, lines, conditions, problems);
  const isProgram = isSource(file) || directives.sources !== undefined;
  return declaredUnit(files, {
    directives,
    file,
    role,
    problems,
    base: dirname(path),
    name: withoutExtension(relative(join(root, top), path)),
    kind: directives['test-program'] || (isProgram && role === 'tests') ? 'test' : isProgram ? 'executable' : 'headers',
    at: { file: path, line: lines?.[0]?.[0] ?? 1 },
  });
}
