// `.proto` files among a unit's sources.
import { groupBy, postOrder, remember, unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import { splitGlob } from '../../disk/globs';
import { asArgument, dirname, escapes, isInside, join, relative, withoutExtension } from '../../paths';
import type { Located, Problem } from '../../problem';
import { decodeText } from '../../text/decode';
import { dependenciesOf } from '../../model/links';
import { isLibrary, type Project, type Unit } from '../../model/project';
import type { Job, Rule } from './rule';

/** Protobuf's library has the code for the well-known types. */
const WELL_KNOWN = /^google\/protobuf\//;

function importsIn(bytes: Buffer): string[] {
  const code = decodeText(bytes).replace(/"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|\/\/.*|\/\*[^]*?\*\//g, (token) =>
    token.startsWith('/') ? ' ' : token,
  );
  const imports = code.matchAll(/\bimport\s*(?:(?:public|weak)\s*)?["']([^"'\n]+)["']/g);
  const names = [...imports].map(([, name = '']) => name);
  return names.filter((name) => !WELL_KNOWN.test(name) && !escapes(name));
}

interface Imports {
  found: { file: string; root: string }[];
  missing: string[];
}

/**
 * protoc knows a file by its path from a *root*, and that path is part of the generated code. So a file has one root in
 * all units: the one from which it is imported. All paths here are absolute.
 */
export class Protos {
  private readonly roots = new Map<string, string>();
  private readonly imports = new Map<string, Imports>();
  private readonly generated = new Map<Unit, string[]>();

  constructor(private readonly disk: Disk) {}

  /** Follows the imports of all the files that these units name. `jobsFor` needs them. */
  read(units: Unit[]): void {
    for (const unit of units) {
      const libraries = postOrder([unit], dependenciesOf);
      const folders = unique([...libraries.flatMap(includeFolders), ...libraries.flatMap(protoFiles).map(dirname)]);
      const others = unique(
        libraries.flatMap((one) => protoFiles(one).flatMap((file) => foldersAbove(file, one.project))),
      );
      const next = (file: string): string[] =>
        remember(this.imports, file, () =>
          this.resolve(file, [...foldersAbove(file, unit.project), ...folders, ...others]),
        ).found.map((one) => one.file);
      postOrder(protoFiles(unit), next);
    }
  }

  /** A unit's imports are generated for it too, unless one of its libraries has them. Ask for the libraries first. */
  jobsFor(unit: Unit, { folder }: Rule): Job[] {
    const { root } = unit.project;
    const libraries = postOrder([unit], (one) => dependenciesOf(one).filter(isLibrary));
    const peers = unit.peers.flatMap(protoFiles);
    const present = new Set([...peers, ...libraries.flatMap((one) => this.generated.get(one) ?? [])]);
    const named = protosOf(unit);
    const reach = (file: string): string[] => postOrder([file], (one) => this.importedBy(one).map((next) => next.file));
    const wanted = new Map(
      named.flatMap(({ value, at }) =>
        reach(value).flatMap((file) => (file === value || !present.has(file) ? [[file, at] as const] : [])),
      ),
    );
    this.generated.set(unit, [...wanted.keys()]);
    const here = (path: string): string => relative(root, path);
    return [...wanted].map(([file, at]): Job => {
      const read = reach(file).reverse();
      const own = this.rootOf(file, unit);
      const roots = unique([own, ...read.flatMap((one) => this.importedBy(one).map((next) => next.root))]);
      const stem = `${folder}/${withoutExtension(relative(own, file))}`;
      return {
        command: '{protoc} {roots} {out} {in}',
        words: {
          roots: roots.map((one) => `-I${asArgument(here(one))}`),
          out: [`--cpp_out=${folder}`],
          in: [asArgument(here(file))],
        },
        inputs: read.map(here),
        missing: read.flatMap((one) => this.imports.get(one)?.missing ?? []).map(here),
        outputs: [`${stem}.pb.cc`, `${stem}.pb.h`],
        generator: { value: 'protoc', at },
      };
    });
  }

  /** Protobuf ends a program that has loaded one file's code twice. `libraries` are the program and all that it links. */
  twiceIn({ project, at }: Unit, libraries: Unit[]): Problem[] {
    const copies = libraries.flatMap((unit) => (this.generated.get(unit) ?? []).map((file) => ({ unit, file })));
    return [...groupBy(copies, ({ file }) => file)].flatMap(([file, all]) => {
      if (all.length < 2 || !all.some(({ unit }) => unit.kind === 'shared')) return [];
      const names = all.map(({ unit }) => unit.name).join(' and ');
      const message = `${names} each have the code of ${relative(project.root, file)}. Give it a library that both link.`;
      return { at, warning: true, message };
    });
  }

  private importedBy(file: string): Imports['found'] {
    return this.imports.get(file)?.found ?? [];
  }

  private resolve(file: string, folders: string[]): Imports {
    const imports: Imports = { found: [], missing: [] };
    for (const name of this.disk.derive(file, 'imports', importsIn) ?? []) {
      const places = unique(folders).map((root) => ({ root, file: join(root, name) }));
      const index = places.findIndex((place) => place.file !== file && this.disk.holds(place.file));
      imports.missing.push(...places.slice(0, index < 0 ? undefined : index).map((place) => place.file));
      const found = places[index];
      if (!found) continue;
      imports.found.push(found);
      remember(this.roots, found.file, () => found.root);
    }
    return imports;
  }

  /** For a file that none imports: the first to hold it of the include folders, a `**` glob's folder and its imports' roots. */
  private rootOf(file: string, unit: Unit): string {
    const own = this.importedBy(file).map(({ root }) => root);
    return (
      this.roots.get(file) ??
      [...includeFolders(unit), ...globFolders(unit), ...own.sort()].find((folder) => isInside(folder, file)) ??
      dirname(file)
    );
  }
}

function protosOf({ project, generatorInputs }: Unit): Located<string>[] {
  return generatorInputs.flatMap(({ value, at }) =>
    value.endsWith('.proto') ? { value: join(project.root, value), at } : [],
  );
}

function protoFiles(unit: Unit): string[] {
  return protosOf(unit).map(({ value }) => value);
}

function includeFolders({ project, includeDirs, publicIncludeDirs }: Unit): string[] {
  return [...includeDirs, ...publicIncludeDirs, ...project.settings.include_dirs].map((folder) =>
    join(project.root, folder),
  );
}

function globFolders({ sourceGlobs: { base, globs } }: Unit): string[] {
  return globs.filter((glob) => /^[^!]*\*\*.*proto/.test(glob)).map((glob) => join(base, splitGlob(glob).folder));
}

/** The folders from a file's own up to the project's. */
function foldersAbove(file: string, project: Project): string[] {
  const folder = dirname(file);
  return folder !== project.root && isInside(project.root, folder)
    ? [folder, ...foldersAbove(folder, project)]
    : [folder];
}
