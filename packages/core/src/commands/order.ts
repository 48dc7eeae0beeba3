// A build as the lana command orders it: of one project, after its setup, and with its compilation database.
import type { BuildOrder, Goals } from '../build/order';
import { unique } from '../collections';
import { digest } from '../digest';
import { Disk } from '../disk/disk';
import { host } from '../host';
import { withUsed, type Project } from '../model/project';
import { join } from '../paths';
import { stateFolder } from '../plan/layout';
import { isError } from '../problem';
import { openSettings, readProject, type Opened, type Request } from '../run/open';
import { isCalledByHook, reportToHook } from '../setup/built-units';
import { observeHooks, type SetupOptions } from '../setup/hook';
import { leftovers } from './clean';
import { writeCompileCommands } from './compile-commands';
import { fileCacheOf, requireBuildable, setUpAll } from './open';

export interface Wish<T> {
  /** All that decides `plan` besides the project, if the build is to be remembered. */
  question?: unknown;
  plan: (opened: Opened) => Goals<T>;
}

/** With `watches`, the build also rests on all that setup reads. */
export function orderOf<T>(
  request: Request,
  { question, plan }: Wish<T>,
  setup: Omit<SetupOptions, 'env' | 'cache'>,
  watches = false,
): BuildOrder<T> {
  const { env, ...asked } = request;
  const settings = openSettings(request);
  const cache = fileCacheOf(settings);
  const name = digest(JSON.stringify([asked, question]));
  // A hook must be told of the units.
  const isRemembered = question !== undefined && !setup.dryRun && !isCalledByHook(env);
  return {
    file: isRemembered ? join(request.root, `${stateFolder(settings)}/builds/${name}`) : undefined,
    setUp: () => setUpAll(watches ? openSettings(request) : settings, request, { ...setup, cache, env: host.env }),
    view: () => new Disk(cache, env),

    read(disk) {
      const project = readProject(request, disk);
      for (const one of watches ? withUsed(project) : []) observeHooks(disk, one, host.env);
      requireBuildable(project, disk);
      // A verbose build shows the units each time.
      disk.sufficient &&= !project.settings.verbose;
      return [project];
    },

    plan(session, [project]) {
      const goals = plan({ session, project: project as Project });
      reportToHook(request, goals.tasks);
      return goals;
    },

    finish(session, projects, tasks) {
      const isSound = ({ problems }: Project): boolean => !problems.some(isError);
      const built = unique([...projects, ...tasks.map(({ project }) => project)]).filter(isSound);
      return [
        ...built.flatMap((one) => writeCompileCommands(session, one)),
        ...projects.filter(isSound).flatMap((one) => leftovers(session, one)),
      ];
    },
  };
}
