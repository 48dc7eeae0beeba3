// One probe as a command, with all that its answer rests on.
import type { Check } from '../../config/declared';
import { digest } from '../../digest';
import type { Option } from '../../flags/flags';
import { COUNTING } from '../../flags/options';
import { newUnit, type Project } from '../../model/project';
import { asArgument, join, relative } from '../../paths';
import { packagesOf, type Context } from '../../plan/context';
import { compileFlags, driverFor } from '../../plan/flags';
import type { Problem } from '../../problem';
import { filesReadBy } from '../../steps/flag-files';
import { dialectOf } from '../../toolchain/dialects';
import type { TrialOrder } from '../../toolchain/dialects/dialect';
import type { Probe } from './probes';

export interface Trial {
  /** `source` and `output` are files of the caller's choice. */
  command: (source: string, output: string) => string[];
  /** A digest of the command, the tools and the files that they can reach. None if that cannot be known. */
  state?: string;
  /** Those of the files that are not the system's, and the places at which one would count. */
  places: string[];
}

/** Warnings must not fail a probe, nothing may be written beside it, and with LTO an object holds no data. */
function spoils({ role, name, reader }: Option): boolean {
  const writes = ['output', 'side-files', 'depfile', 'map', ...COUNTING, 'lto'];
  return writes.includes(role) || (reader === 'compiler' && /^-(?:W|w$|pedantic|g$)/.test(name));
}

/** Whether a link flag says where libraries come from. The others are about the project's own outputs. */
function findsLibraries({ role, steers }: Option): boolean {
  return steers === true || ['library', 'library-dir', 'linker', 'static', 'dynamic', 'sysroot'].includes(role);
}

/** A probe gets the flags that a common source gets, and the outside libraries that every unit links. */
export function trialOf(
  context: Context,
  project: Project,
  { headers }: Check,
  probe: Probe,
  problems: Problem[],
): Trial {
  const { toolchain } = context;
  const { root, settings } = project;
  const { language, source, links } = probe;
  const unit = newUnit(project, { name: 'checks', kind: 'executable', file: '.', at: { file: project.config.file } });
  const usual = toolchain.flags(root, compileFlags(context, unit, language, problems)).without(spoils);
  const driver = driverFor(context, project, language, [...usual, ...probe.flags]);
  const search = toolchain.includeSearch(driver);
  const starts =
    'file' in source
      ? [join(root, source.file)]
      : [...headers, 'stddef.h', 'stdint.h', 'sys/types.h'].flatMap(
          (name) => search.scanner.lookUp(`<${name}`, '').found,
        );
  const predictions = [search.predict(starts)];
  const tools = [toolchain.compilerIdentity(driver)];
  let linking: TrialOrder['linking'];
  if (links) {
    const own = [
      ...toolchain.flags(root, dialectOf(project).readFlags(settings.ldflags, 'link')).select(findsLibraries),
      ...(settings.linker && settings.linker !== 'auto' ? [`-fuse-ld=${settings.linker}`] : []),
      ...[toolchain.hiddenLinker(project) ?? []].flat().map((path) => `--ld-path=${path}`),
      ...(settings.static_link && settings.platform.linking.canBeStatic ? ['-static'] : []),
      ...settings.lib_search_paths.map((folder) => `-L${asArgument(folder)}`),
    ];
    const linker = driverFor(context, project, language, [...driver.flags, ...own]);
    const isThere = (option: string): boolean => toolchain.librarySearch(linker, [...own, option]).finds(option);
    // The project's own libraries are among these names, and are not built yet.
    const libraries = settings.libraries.map((name) => name.replace(/^(?:-l)?/, '-l')).filter(isThere);
    const linkFlags = [...own, ...libraries, ...packagesOf(context, unit, settings.static_link, problems).libs];
    linking = {
      words: [...linkFlags, ...(settings.platform.tools.kit?.checkFlags ?? [])],
      linker: toolchain.linker(linker),
    };
    predictions.push(toolchain.librarySearch(linker, [...probe.flags, ...linkFlags]).predict());
    tools.push(toolchain.linker(linker).identity + toolchain.linkVariables(project));
  }
  const plain = driverFor(context, project, language, usual);
  const command = (file: string, output: string): string[] =>
    dialectOf(project).trial({ driver: plain, source: file, output, probe: probe.flags, linking });
  const named = filesReadBy(driver.parsed).map((path) => toolchain.disk.resolve(root, path));
  const files = [...named, ...predictions.flatMap((one) => one.files)].filter((file) => toolchain.disk.holds(file));
  const hashes = files.map((file) => [relative(root, file), toolchain.disk.hash(file)]);
  const state = digest(
    JSON.stringify([source, command('', ''), tools, hashes, predictions.map(({ system }) => system)]),
  );
  const places = [...files, ...predictions.flatMap(({ missing }) => missing)];
  return { command, places, state: predictions.every(({ sure }) => sure) ? state : undefined };
}
