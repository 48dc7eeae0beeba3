// Which linker a link uses.
import type { Flags, Option } from '../flags/flags';
import type { Project } from '../model/project';
import { join } from '../paths';
import { libraryFiles } from '../platforms';
import type { Driver } from '../toolchain/driver';
import type { Toolchain } from '../toolchain/toolchain';

/** Scripts, maps and a few options mean something else to each linker, though all accept them. */
function isTiedToLinker({ role, name, value }: Option): boolean {
  if (role === 'operand') return !/\.(?:o|a|so(?:\.\d+)*)$/.test(value);
  if (role === 'script') return name !== '-version-script' && name !== '-dynamic-list';
  return role === 'map' || name === '-copy-dt-needed-entries';
}

/** GNU ld has folders of its own, such as /usr/local/lib. The others look only where the compiler tells them to. */
function needsOwnFolders(toolchain: Toolchain, driver: Driver, line: Flags): boolean {
  const { root, settings } = driver.project;
  const { passed, folders } = toolchain.linker(driver);
  const named = [...line.values('library-dir').map((folder) => join(root, folder)), ...passed];
  const isIn = (places: string[], name: string): boolean =>
    places.some((place) =>
      libraryFiles(settings.platform, name).some((file) => toolchain.hasPrebuilt(join(place, file))),
    );
  return line.values('library').some((name) => !isIn(named, name) && isIn(folders, name));
}

/** `driver` has the link's flags and no linker. `line` is all that the user adds to it. */
function fastLinker(toolchain: Toolchain, driver: Driver, line: Flags): string[] | undefined {
  const { root, settings } = driver.project;
  const { fastLinkers } = settings.platform.linking;
  if (line.has('linker') || line.options.some(isTiedToLinker)) return undefined;
  const installed = Object.keys(fastLinkers).filter((name) => toolchain.locate(`ld.${name}`, root));
  if (installed.length === 0 || !toolchain.locate(driver.program[0] ?? '', root)) return undefined;
  if (needsOwnFolders(toolchain, driver, line)) return undefined;
  const lto = toolchain.librarySearch(driver, line.words).findsLto ? ['-flto'] : [];
  const flagsOf = (name: string): string[] => [`-fuse-ld=${name}`, ...(fastLinkers[name] ?? [])];
  const chosen = installed.find((name) => toolchain.linksWith(driver, name, [...flagsOf(name), ...lto]));
  return chosen === undefined ? undefined : flagsOf(chosen);
}

export function linkerFlags(toolchain: Toolchain, project: Project, line: Flags, plain: () => Driver): string[] {
  const { linker } = project.settings;
  const chosen = linker === 'auto' ? fastLinker(toolchain, plain(), line) : linker && [`-fuse-ld=${linker}`];
  const hidden = chosen || line.has('linker') ? undefined : toolchain.hiddenLinker(project);
  return chosen ?? (hidden ? [`--ld-path=${hidden}`] : []);
}
