// Projects that nobody here wrote, with their tests, from Debian's source packages. CMake gets the very sources and
// flags that Lana has, in a CMakeLists.txt with no checks, since their own ones build more or less than the ports do.
import { cpSync, readFileSync } from 'node:fs';
import { Checkout, LANA } from './contenders';
import type { Workload } from './workloads';

interface Described {
  name: string;
  kind: string;
  sources: string[];
  dependencies: string[];
  link: string[];
}

export const REAL_PROJECTS = {
  'yaml-cpp': { debian: 'yaml-cpp', port: 'yaml-cpp' },
  ninja: { debian: 'ninja-build' },
  fmt: { debian: 'fmtlib' },
  libuv: { debian: 'libuv1', port: 'libuv' },
} satisfies Record<string, { debian: string; port?: string }>;

function download(name: string): Checkout {
  const checkout = new Checkout();
  // apt may need the caller's proxy.
  Object.assign(checkout.env, { ...process.env, ...checkout.env });
  checkout.run([
    'bash',
    '-ec',
    `mkdir -p ../apt/{lists/partial,cache}; top=$PWD; cd ../apt; . /etc/os-release
    apt-get indextargets --no-release-info --format 'deb-src $(REPO_URI) $(RELEASE) main' | grep " $VERSION_CODENAME " | sort -u > sources.list
    apt="apt-get -qq -o Dir::Etc::SourceList=$PWD/sources.list -o Dir::Etc::SourceParts=- -o Dir::State::Lists=$PWD/lists -o Dir::Cache=$PWD/cache"
    $apt update; $apt source ${name}; source=$(dirname */debian); cp -a $source/. $top; rm -r $source`,
  ]);
  return checkout;
}

function cmakeLists(checkout: Checkout, units: Described[]): string {
  const commands = JSON.parse(readFileSync(`${checkout.root}/compile_commands.json`, 'utf8')) as {
    arguments: string[];
    output: string;
  }[];
  const target = (name: string): string => name.replaceAll('/', '_');
  const built = units.filter(({ sources }) => sources.length > 0);
  const targets = built.flatMap(({ name, kind, sources, dependencies, link }) => {
    const flags = sources.map((source) => {
      const words = commands.find(({ output }) => output.endsWith(`/${name}.objects/${source}.o`))?.arguments ?? [];
      return words.slice(1, -4).map((word) => `[=[${word.replace(/^-I(?!\/)/, '-I../')}]=]`);
    });
    const shared = flags.reduce((fewest, own) => (own.length < fewest.length ? own : fewest));
    const libraries = dependencies.filter((other) => built.some((unit) => unit.name === other)).map(target);
    const whole = link.includes('-Wl,--whole-archive');
    const type = kind === 'static' ? 'STATIC' : 'SHARED';
    return [
      `add_${['executable', 'test'].includes(kind) ? `executable(${target(name)}` : `library(${target(name)} ${type}`} ${sources.join(' ')})`,
      `target_compile_options(${target(name)} PRIVATE ${shared.join(' ')})`,
      ...sources.flatMap((source, index) => {
        const own = flags[index]?.filter((word) => !shared.includes(word)) ?? [];
        return own.map((word) => `set_property(SOURCE ${source} APPEND PROPERTY COMPILE_OPTIONS ${word})`);
      }),
      `target_link_libraries(${[
        target(name),
        ...(whole ? ['-Wl,--whole-archive', ...libraries, '-Wl,--no-whole-archive'] : libraries),
        ...link.filter((word) => /^-(?:l|pthread)/.test(word)),
      ].join(' ')})`,
    ];
  });
  const languages = built.some(({ sources }) => sources.some((source) => source.endsWith('.c'))) ? 'C' : 'CXX';
  return ['cmake_minimum_required(VERSION 3.20)', `project(all ${languages})`, ...targets, ''].join('\n');
}

export function real(name: keyof typeof REAL_PROJECTS): Workload {
  const { debian, port }: { debian: string; port?: string } = REAL_PROJECTS[name];
  const checkout = download(debian);
  if (port) cpSync(`examples/ports/${port}.ini`, `${checkout.root}/config.ini`);
  else checkout.run([...LANA, 'import', 'cmake']);
  const { units } = JSON.parse(checkout.run([...LANA, 'list', '--json'])) as { units: Described[] };
  // The smallest build runs the hooks and writes compile_commands.json.
  checkout.write({ 'none.c': 'int main(void) { return 0; }' });
  checkout.run([...LANA, 'build', '--tool', 'none', 'none.c', 'tools/none']);
  const cmake = cmakeLists(checkout, units);
  checkout.remove('build', 'bin', 'none.c', 'debian', '.pc', '.gitignore');
  return {
    name: `${name} with its tests`,
    units: [],
    files: {},
    includeDirs: [],
    fetch: (folder) => cpSync(checkout.root, folder, { recursive: true }),
    own: { config: readFileSync(`${checkout.root}/config.ini`, 'utf8'), cmake, goals: units.map((unit) => unit.name) },
  };
}
