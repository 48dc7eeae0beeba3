// What Nx Console and `nx show project` say of the targets.
import type { ProjectConfiguration, TargetConfiguration } from '@nx/devkit';

type About = [group: string, description: string, example?: string];

const LINK = '-c release';

const ABOUT: Record<string, About> = {
  'lana:compile': ['Build', 'Compile the sources', '--optimize'],
  'lana:link-exe': ['Build', 'Link the program', LINK],
  'lana:link-shared': ['Build', 'Link the library or module', LINK],
  'lana:archive': ['Build', 'Make the static library', LINK],
  'lana:generate': ['Build', 'Generate code'],
  'lana:moc': ['Build', 'Generate code'],
  'lana:shaders': ['Build', 'Compile the shaders'],
  'lana:all': ['Build', 'Build all but tests and examples', LINK],
  'lana:setup': ['Build', 'Fetch and generate the dependencies'],
  'lana:clean': ['Build', 'Remove what Lana made', '--dry-run'],
  'lana:run': ['Run', 'Run the program', '--with "gdb --args"'],
  'lana:watch': ['Run', 'Build again on every save', '--run'],
  'lana:test': ['Check', 'Run the test', '--junit=report.xml'],
  'lana:script': ['Run', 'Run a script of config.ini'],
  'lana:bench': ['Check', 'Build optimized, and run the benchmark'],
  'lana:coverage': ['Check', 'Run the tests, and report the lines that they reach'],
  'lana:pgo': ['Build', 'Run a program, and optimize it for what it did', '--unit=tools/main'],
  'lana:lint': ['Check', 'Run clang-tidy'],
  'lana:format': ['Check', 'Run clang-format', '--check'],
  'lana:install': ['Ship', 'Install below a prefix', '--prefix=dist'],
  'lana:uninstall': ['Ship', 'Remove what was installed', '--prefix=dist'],
  'lana:pack': ['Ship', 'Pack an installed tree', LINK],
};

const PACKAGES: About = ['Build', 'Lets nx affected see an npm upgrade'];

function about({ executor = '', dependsOn, cache }: TargetConfiguration): About | undefined {
  if (executor !== 'nx:noop' && executor !== 'lana:all') return ABOUT[executor];
  // Of the two targets that stand for a project's units, `bench` is the one that is not cached.
  return dependsOn ? ABOUT[cache ? 'lana:all' : 'lana:bench'] : PACKAGES;
}

/** The metadata follows from the executors alone, so the stored graph does without it. */
export function describeTargets(config: ProjectConfiguration): void {
  if (!config.metadata) return;
  const groups: Record<string, string[]> = {};
  for (const [name, target] of Object.entries(config.targets ?? {})) {
    const [group, description, example] = about(target) ?? [];
    if (!group) continue;
    (groups[group] ??= []).push(name);
    const help = { command: 'npx lana help', example: example ? { args: [example] } : {} };
    target.metadata = { description, help };
  }
  config.metadata.targetGroups = groups;
}
