// CMake's File API, as far as an import reads it. See cmake-file-api(7).
import { host } from '../../host';
import { join } from '../../paths';

export interface CompileGroup {
  language: string;
  sourceIndexes: number[];
  compileCommandFragments?: { fragment: string }[];
  includes?: { path: string; isSystem?: boolean }[];
  defines?: { define: string }[];
}

export interface CMakeTarget {
  name: string;
  id: string;
  type: 'EXECUTABLE' | `${'STATIC' | 'SHARED' | 'MODULE' | 'OBJECT' | 'INTERFACE'}_LIBRARY` | 'UTILITY';
  /** All paths of a target start at the top of the sources or of the build, unless they lie outside. */
  paths: { source: string; build: string };
  nameOnDisk?: string;
  artifacts?: { path: string }[];
  install?: { destinations: { path: string }[] };
  link?: { commandFragments?: { fragment: string; role: string }[]; lto?: boolean };
  dependencies?: { id: string }[];
  sources: { path: string }[];
  compileGroups?: CompileGroup[];
}

export interface Installer {
  type: string;
  destination?: string;
  paths?: (string | { from: string; to: string })[];
}

export interface Directory {
  source: string;
  build: string;
  parentIndex?: number;
  jsonFile?: string;
}

interface CMakeToolchain {
  language: string;
  compiler: { path?: string; implicit?: { linkDirectories?: string[] } };
}

export interface FileApiReply {
  name: string;
  targets: CMakeTarget[];
  directories: Directory[];
  installers: Installer[];
  cache: Map<string, string>;
  toolchains: CMakeToolchain[];
}

/** The absolute files that a target builds. */
export function artifactsOf(build: string, { artifacts = [] }: CMakeTarget): string[] {
  return artifacts.map(({ path }) => join(build, path));
}

/** A target's compile groups, each with its absolute sources. */
export function groupsOf(source: string, target: CMakeTarget): (CompileGroup & { files: string[] })[] {
  return (target.compileGroups ?? []).map((group) => ({
    ...group,
    files: group.sourceIndexes.map((index) => join(source, target.sources[index]?.path ?? '')),
  }));
}

const OBJECTS = ['codemodel-v2', 'cache-v2', 'toolchains-v1'];

/** Call this before CMake configures `build`. */
export function askForReply(build: string): void {
  host.fs.mkdirSync(`${build}/.cmake/api/v1/query`, { recursive: true });
  for (const name of OBJECTS) host.fs.writeFileSync(`${build}/.cmake/api/v1/query/${name}`, '');
}

export function readReply(build: string): FileApiReply {
  const folder = `${build}/.cmake/api/v1/reply`;
  const read = <T>(name: string): T => JSON.parse(host.fs.readFileSync(`${folder}/${name}`, 'utf8')) as T;
  const index =
    host.fs
      .readdirSync(folder)
      .filter((name) => name.startsWith('index-'))
      .sort()
      .at(-1) ?? '';
  const { reply } = read<{ reply: Record<string, { jsonFile?: string }> }>(index);
  const object = <T>(name: string): Partial<T> => (reply[name]?.jsonFile ? read<T>(reply[name].jsonFile) : {});
  type Configuration = { projects: { name: string }[]; directories: Directory[]; targets: { jsonFile: string }[] };
  const [{ projects = [], directories = [], targets = [] } = {}] =
    object<{ configurations: Configuration[] }>('codemodel-v2').configurations ?? [];
  const { entries = [] } = object<{ entries: { name: string; value: string }[] }>('cache-v2');
  return {
    name: projects[0]?.name ?? 'project',
    directories,
    targets: targets.map(({ jsonFile }) => read<CMakeTarget>(jsonFile)),
    installers: directories.flatMap(({ jsonFile }) =>
      jsonFile ? read<{ installers: Installer[] }>(jsonFile).installers : [],
    ),
    cache: new Map(entries.map(({ name, value }) => [name, value])),
    toolchains: object<{ toolchains: CMakeToolchain[] }>('toolchains-v1').toolchains ?? [],
  };
}
