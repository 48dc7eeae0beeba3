// `lana import cmake`: from a CMake project to a config.ini that builds the same.
import { locate } from '../../disk/programs';
import { CompilerExaminer } from '../../features/checks/examiner';
import { unique } from '../../collections';
import { CONFIG_FILE, parseConfig, type Config } from '../../config/config';
import { isTrue, nameKey, spelling } from '../../config/declared';
import { Disk } from '../../disk/disk';
import { lookAt } from '../../disk/entry';
import { walk } from '../../disk/walk';
import { host } from '../../host';
import { catchSignals } from '../../host/interruption';
import { examinedProject } from '../../model/examine';
import { Workspace } from '../../model/workspace';
import { Ownership } from '../../ownership/ownership';
import { absolute, basename, isInside, join } from '../../paths';
import { formatProblem, isError, LanaError } from '../../problem';
import { isHeader, isSource } from '../../sources/languages';
import type { ImportReading } from './compiles';
import { configure, type Configured, type ConfigureOptions } from './configure';
import { addEntries } from './custom-commands';
import { Generated } from './generated';
import { asGlobs } from './globs';
import { readInstalls } from './installs';
import { ImportedPackages } from './packages';
import { KEPT, Places } from './places';
import { freeName, isLibrary, listed, type Plan } from './plan';
import { findPublic, hoist, mergeTwins, reduceLinks } from './simplify';
import { readTargets } from './targets';
import { readTests } from './tests';
import { callsTo } from './trace';
import { configText, quoteItem } from './write';

interface Imported {
  /** The files to write, by path from the project's folder. None of them is there yet. */
  files: Map<string, Buffer>;
  name: string;
  units: string[];
  /** Lines for the user to read. */
  report: string[];
}

const MODES: Record<string, Plan['keys']> = {
  release: { optimize: 'true', 'cflags[!debug]': '-DNDEBUG' },
  relwithdebinfo: { debug: 'false', 'cflags[!debug]': '-g -DNDEBUG' },
  minsizerel: { debug: 'false', 'cflags[!debug]': '-Os -DNDEBUG' },
};

/** A folder to use in place of the usual one, or nothing if that is free. */
function otherThan(usual: string, isTaken: (folder: string) => boolean): string | undefined {
  return isTaken(usual) ? freeName(`${usual}-lana`, isTaken) : undefined;
}

function checkAbsent(file: string): void {
  if (lookAt(file))
    throw new LanaError('An import would write this file. Move it away first. Nothing was changed.', { file });
}

function newPlan({ root, name: own, given, toolchains, env, calls }: Configured): Plan {
  // Other projects know the installed libraries by their namespace.
  const namespaces = callsTo(calls, 'install').flatMap(({ items }) =>
    items.includes('NAMESPACE') ? items[items.indexOf('NAMESPACE') + 1] : [],
  );
  const name = new Set(namespaces).size === 1 ? (namespaces[0]?.replace(/:+$/, '') ?? own) : own;
  const disk = new Disk();
  // A folder of the user's sources cannot take outputs. In bin/ any file may have the name of a program.
  const holdsSources = (folder: string): boolean =>
    disk.isFile(join(root, folder)) ||
    (!disk.stat(join(root, `${folder}/CMakeCache.txt`)) &&
      walk(disk, join(root, folder)).some((file) => isSource(file) || isHeader(file)));
  const build = otherThan('build', holdsSources);
  const ownership = new Ownership({ root, buildDir: build ?? 'build', products: () => [] }, env);
  const bin = otherThan('bin', (folder) =>
    ownership
      .filesInTheWay(folder)
      .some((path) => !basename(path).startsWith('.') && ownership.standing(path) !== 'own'),
  );
  const compiler = (language: string): string | undefined => {
    const path = toolchains.find((one) => one.language === language)?.compiler.path;
    if (!path || !(given.has(`CMAKE_${language}_COMPILER`) || given.has('CMAKE_TOOLCHAIN_FILE'))) return undefined;
    return quoteItem(locate(disk, basename(path), root, env) === path ? basename(path) : path);
  };
  const keys = {
    project_name: name.replace(/[^\p{L}\p{N}_.+-]+/gu, '-'),
    discover: 'false',
    lib_prefix: 'true',
    build_dir: build,
    bin_dir: bin,
    compiler: compiler('CXX'),
    c_compiler: compiler('C'),
    ...MODES[given.get('CMAKE_BUILD_TYPE')?.toLowerCase() ?? ''],
  };
  const lists = { ldflags: [], configure: [], installFiles: [], entries: [], drafts: [], lost: [], notes: [] };
  return {
    ...lists,
    disk,
    keys,
    binDir: bin ?? 'bin',
    flags: new Map(),
    options: new Map(),
    checks: new Map(),
    files: new Map(),
  };
}

function noteTheRest({ cmake, places, plan, generated }: ImportReading): void {
  const own = cmake.calls.filter(({ file }) => isInside(cmake.source, file));
  const note = (what: string, names: string[], advice = ''): unknown =>
    names.length > 0 && plan.lost.push(`${what} ${listed(unique(names))}. ${advice}`.trim());
  const named = (command: string): string[] => callsTo(own, command).flatMap(({ items }) => items[0] ?? []);
  const afterLink = callsTo(own, 'add_custom_command').flatMap(({ items: [form, target = ''] }) =>
    form === 'TARGET' ? target : [],
  );
  const optimised = cmake.targets.flatMap(({ name, link }) => (link?.lto ? name : []));
  const byType = own.filter(
    ({ command, items }) =>
      items.some((item) => item.includes('$<CONFIG:') && command !== 'install') ||
      (/^(?:set|string|list)$/.test(command) && /_FLAGS_[A-Z]+$/.test(items[command === 'set' ? 0 : 1] ?? '')),
  );
  note('How CMake makes', generated.kept.map(basename), `${KEPT}/ holds what it made on this machine.`);
  note('The custom targets', named('add_custom_target'));
  note('The commands that run with the link of', afterLink, 'See post-link.');
  note('The precompiled headers of', named('target_precompile_headers'), 'See pch.');
  note('Link-time optimisation of', optimised, 'Add -flto to cflags.');
  note(
    'Settings by build type, in',
    byType.map((call) => places.at(call)),
    'Put them under a profile, or a condition such as cflags[release].',
  );
  const options = named('option').filter((name) => !plan.options.has(name));
  const decided = options.length > 0 ? `, and for its options as they were: ${listed(unique(options))}` : '';
  plan.lost.push(`Conditions. CMake has decided them for this machine${decided}.`);
}

/** CMake's checks can be given flags and headers in ways that no call shows. One that answers otherwise becomes an option. */
function freezeOtherAnswers({ root, env }: Configured, plan: Plan, config: Config): void {
  const answers = examinedProject(root, config, {}, env, {
    disk: new Disk(),
    examiner: new CompilerExaminer(new Disk(), env),
  }).answers();
  for (const [name, check] of [...plan.checks]) {
    const [ours = false, theirs = false] = [answers.get(nameKey(name))?.value, plan.options.get(name)];
    const agree =
      check.startsWith('sizeof') && typeof theirs === 'string' && theirs
        ? spelling(ours) === theirs
        : isTrue(ours) === isTrue(theirs);
    if (agree && answers.has(nameKey(name))) continue;
    plan.checks.delete(name);
    plan.lost.push(`The check for ${name}. It is an option, with CMake's answer.`);
  }
}

function translate(cmake: Configured): Imported {
  const { root } = cmake;
  const plan = newPlan(cmake);
  const places = new Places(cmake, plan);
  const generated = new Generated(cmake, places, plan);
  const reading = { cmake, plan, places, generated, packages: new ImportedPackages(cmake, places) };
  readTargets(reading);
  if (plan.drafts.length === 0)
    throw new LanaError('CMake has no program and no library here, so nothing was written.');
  mergeTwins(plan);
  readTests(reading);
  addEntries(reading);
  findPublic(reading);
  reduceLinks(plan);
  readInstalls(reading);
  hoist(reading);
  noteTheRest(reading);
  if (!plan.drafts.some(isLibrary)) plan.keys.lib_prefix = undefined;
  const text = (): Buffer => Buffer.from(configText(plan, (files) => asGlobs(files, (one) => places.namesIn(one))));
  const config = (): Config => parseConfig(text(), `${root}/${CONFIG_FILE}`);
  if (plan.checks.size > 0) freezeOtherAnswers(cmake, plan, config());
  for (const path of plan.files.keys()) checkAbsent(join(root, path));
  const project = new Workspace(new Disk(), {}, {}).project(root, config());
  const faults = [project, ...project.units]
    .flatMap(({ problems }) => problems)
    .filter((problem) => isError(problem) && !problem.message.includes(`${KEPT}/`))
    .map((problem) => formatProblem(problem, root));
  const section = (title: string, items: string[]): string[] =>
    items.length > 0 ? [title, ...unique(items).map((item) => `  ${item}`)] : [];
  return {
    files: new Map([[CONFIG_FILE, text()], ...plan.files]),
    name: project.name,
    units: plan.drafts.map(({ name }) => name),
    report: [
      ...section('Not carried over:', plan.lost),
      ...section('Notes:', plan.notes),
      ...section('To mend by hand:', faults),
    ],
  };
}

/** `root` is absolute. Nothing is written there: that is for the caller to do. */
export async function importCMake(root: string, options: ConfigureOptions): Promise<Imported> {
  if (!new Disk().isFile(`${root}/CMakeLists.txt`)) throw new LanaError(`There is no CMakeLists.txt in ${root}.`);
  checkAbsent(`${root}/${CONFIG_FILE}`);
  catchSignals();
  const folder = absolute(host.realPath(host.fs.mkdtempSync(join(absolute(host.temporaryFiles()), 'lana-import-'))));
  try {
    return translate(await configure(root, folder, options));
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
}
