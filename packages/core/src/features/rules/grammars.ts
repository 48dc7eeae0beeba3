// `.l` and `.y` files among a unit's sources: flex and bison.
import { unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import { host } from '../../host';
import {
  asArgument,
  dirname,
  escapes,
  extension,
  inShell,
  join,
  normalize,
  relative,
  withoutExtension,
} from '../../paths';
import { LanaError, type Located } from '../../problem';
import { generatorOf, isHeader, isSource } from '../../sources/languages';
import { readSource } from '../../sources/read';
import { decodeText } from '../../text/decode';
import type { Unit } from '../../model/project';
import { stemOf, type Job, type Rule } from './rule';

interface Grammar {
  cxx: boolean;
  /** The files that the grammar names for itself, whatever the command says. */
  source?: string;
  header?: string;
  locations?: string;
}

/** Makes the `#line` directives name the grammar from the project's folder. Only a POSIX system is sure to have sed. */
const MENDING_LINES = ' && sed {lines} {source} > {draft} && mv {draft} {source}';

const CXX_SKELETON = /^%(?:language\s*"c\+\+"|skeleton\s*"[^"]*\.cc")/im;
const CXX_CODE = /^%option\b.*\bc\+\+|^[ \t]*#[ \t]*include[ \t]*(?:<[a-z_]+>|".*\.(?:hpp|hh|hxx)")|\bstd::\w/m;

function readGrammar(bytes: Buffer): Grammar {
  const text = decodeText(bytes).replace(/\/\*[^]*?\*\/|(?<=^|\s)\/\/.*/g, '');
  const hasOwnLocations = /^%define\s+api\.location\.(?:type\b|file\s+none)/m.test(text);
  const needsFile = CXX_SKELETON.test(text) && /^%locations\b|@[$\d]/m.test(text) && !hasOwnLocations;
  return {
    cxx: CXX_SKELETON.test(text) || CXX_CODE.test(text),
    source: /^%(?:output\s*=?|option\b.*\boutfile\s*=)\s*"([^"\n]+)"/m.exec(text)?.[1],
    header: /^%(?:defines|header|option\b.*\bheader(?:-file)?\s*=)\s*"([^"\n]+)"/m.exec(text)?.[1],
    locations: needsFile
      ? (/^%define\s+api\.location\.file\s+"([^"\n]+)"/m.exec(text)?.[1] ?? 'location.hh')
      : undefined,
  };
}

/** The names in quoted includes, in a unit's files and the headers beside its grammars, that lead to no file nearby. */
function openIncludes(
  disk: Disk,
  { project, sources, includeDirs, publicIncludeDirs }: Unit,
  grammars: string[],
): string[] {
  const { root, settings } = project;
  const beside = unique(grammars.map(dirname)).flatMap((folder) =>
    disk.list(join(root, folder)).flatMap((name) => (isHeader(name) ? join(folder, name) : [])),
  );
  const folders = [...includeDirs, ...publicIncludeDirs, ...settings.include_dirs, 'include', ...grammars.map(dirname)];
  return [...sources, ...grammars, ...beside].flatMap((file) =>
    readSource(disk, join(root, file))
      .includes.flatMap((include) => (include.startsWith('"') ? include.slice(1) : []))
      .filter((name) => ![dirname(file), ...folders].some((folder) => disk.holds(join(join(root, folder), name)))),
  );
}

/** Build tools differ on the names of a grammar's headers, so the unit's includes decide. The first is the real one. */
function headersFor(file: string, usual: string, { header }: Grammar, open: string[]): string[] {
  const stem = stemOf(file);
  const stems =
    generatorOf(file) === 'bison'
      ? [stem, `${stem}.tab`, 'y.tab']
      : [stem, `${stem}.yy`, `${stem}.lex`, `lex.${stem}`, 'lex.yy'];
  const wanted = open.filter((name) => isHeader(name) && stems.includes(withoutExtension(name)));
  const names = unique([...(header ? [normalize(header)] : []), ...wanted]);
  return names.length > 0 ? names : usual ? [usual] : [];
}

/** A grammar is C++ by its extension or its text. One that is makes the unit's others so too, since they call each other. */
export function grammarJobs(disk: Disk, unit: Unit, rule: Rule): Job[] {
  const files = unit.generatorInputs.filter(({ value }) => ['flex', 'bison'].includes(generatorOf(value) ?? ''));
  if (files.length === 0) return [];
  const paths = files.map(({ value }) => value);
  const read = (path: string): Grammar =>
    disk.derive(join(unit.project.root, path), 'grammar', readGrammar) ?? { cxx: false };
  const cxx = paths.some((path) => extension(path).length > '.y'.length || read(path).cxx);
  let open = openIncludes(disk, unit, paths);
  rule.quoteDirs.push(...unique(paths.map(dirname)));
  const inFolder = (name: string): string => `${rule.folder}/${name}`;
  const job = ({ value: file, at }: Located<string>): Job => {
    const [stem, grammar, program = ''] = [stemOf(file), read(file), generatorOf(file)];
    const isParser = program === 'bison';
    const letters = extension(file).slice('.y'.length);
    const [source, usual] = letters.length > 1 ? [`c${letters}`, `h${letters}`] : cxx ? ['cc', 'hh'] : ['c', 'h'];
    const names = headersFor(file, isParser ? `${stem}.tab.${usual}` : '', grammar, open);
    open = open.filter((name) => !names.includes(name));
    const [header, ...copies] = names.map(inFolder);
    const stray = [grammar.source, grammar.header, grammar.locations].find((name) => name && escapes(normalize(name)));
    if (stray ?? (grammar.source && !isSource(grammar.source)))
      throw new LanaError(`${file} names the output ${stray ?? grammar.source}. Give it a plain name, or none.`, at);
    const output = inFolder(normalize(grammar.source ?? `${stem}.${isParser ? 'tab' : 'yy'}.${source}`));
    // flex defines functions that a scanner need not call.
    if (!isParser) unit.fileCflags.set(output, ['-Wno-unused-function', '-Wno-sign-compare']);
    if (header && dirname(header) !== rule.folder) rule.quoteDirs.push(dirname(header));
    // The tools take a name in the grammar from their own folder.
    const isInside = Boolean(grammar.source ?? grammar.header);
    const { root } = unit.project;
    const seen = (path: string): string => (isInside ? relative(join(root, rule.folder), join(root, path)) : path);
    const run = `{${program}} -o {made} {flags} {in}`;
    const literal = (text: string): string => text.replace(/[\\|&.*[\]^$]/g, '\\$&');
    return {
      command: host.shell.inTurn([
        isInside ? `(cd {dir} && ${run})${host.shell.name === 'sh' ? MENDING_LINES : ''}` : run,
        ...copies.map((_, index) => host.shell.copy('{header}', `{copy${index}}`)),
      ]),
      runsInside: isInside,
      words: {
        dir: [inShell(rule.folder)],
        lines: [`/^#line/s|"${literal(seen(file))}"|"${literal(file)}"|`],
        source: [asArgument(output)],
        draft: [asArgument(`${output}.new`)],
        made: [asArgument(seen(output))],
        flags: header ? [`${isParser ? '--defines' : '--header-file'}=${seen(header)}`] : [],
        in: [asArgument(seen(file))],
        header: [inShell(header ?? '')],
        ...Object.fromEntries(copies.map((copy, index) => [`copy${index}`, [inShell(copy)]])),
      },
      inputs: [file],
      outputs: [output, ...names.map(inFolder), ...(grammar.locations ? [inFolder(grammar.locations)] : [])],
      generator: { value: program, at },
    };
  };
  // A parser has the first claim on a name that it shares with its scanner.
  const isParser = ({ value }: Located<string>): boolean => generatorOf(value) === 'bison';
  return [...files.filter(isParser), ...files.filter((file) => !isParser(file))].map(job);
}
