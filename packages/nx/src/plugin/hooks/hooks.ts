import { checkOptions, Memo, RUN_VARIABLE, Session } from '@lana/core';
import { asProblem, basename, digest, dirname, formatProblem, host, isError, LanaError, unique } from '@lana/core/base';
import { finishRestored } from '@lana/core/commands';
import { CONFIG_FILE } from '@lana/core/model';
import type { PostTasksExecutionContext, PreTasksExecutionContext } from '@nx/devkit';
import { DATA_FOLDER } from '../../data-folder';
import { ARGUMENTS_VARIABLE, CONFIGURATION_VARIABLE, COVERAGE_VARIABLE } from '../../keys/inputs';
import { digestsOf, makeKeys, type KeyDigests, type Keys } from '../../keys/make-keys';
import { obstaclesTo } from '../../keys/obstacles';
import {
  buildVariables,
  guardText,
  readRunFile,
  removeRunFiles,
  renewKeys,
  writeGuardFile,
  writeKeys,
  writeRunFile,
} from '../../keys/run-file';
import { configuredFor } from '../../keys/variants';
import { sharesProjectNode, unitName } from '../../names';
import { variantOf } from '../../options';
import { cachedGraph, currentOutline, rememberedProjects } from '../../project-list';
import { stackless } from '../../stackless';
import { namesFor, optionsIn } from '../../target-names';
import { needsSetup, openDisk, Reader, realRoot } from '../../workspace';
import { readCommandLine } from './command-line';
import { flagsFor } from './flag-scope';
import { nodeNames, refuseCutOff, refuseTypo } from './request-checks';
import { writeTestReport } from './test-report';

/** The start of the latest run. Its end can use what it read, and a second entry in nx.json need not repeat it. */
let latest: { run: string; started: Promise<Reader | undefined> } | undefined;

type MadeKeys = Pick<Keys, 'counting' | 'restorable' | 'scouted'> & { keys: KeyDigests };

/** The keys of the last run, if they hold, or differ only by the content of some files. */
function storedKeys(memo: Memo<MadeKeys>, workspaceRoot: string): MadeKeys | undefined {
  const disk = openDisk(workspaceRoot, host.env);
  const found = memo.recall(disk);
  if (!found?.isTouched) return found?.answer;
  const [answer, edited] = [found.answer, [...found.edited]];
  const keys = answer.scouted && edited.length > 0 ? undefined : renewKeys(disk, workspaceRoot, answer.keys, edited);
  if (keys) memo.keep(disk, { ...answer, keys }, undefined, found);
  return keys && { ...answer, keys };
}

async function start(run: string, context: PreTasksExecutionContext): Promise<Reader | undefined> {
  const started = Date.now();
  const { argv, nxJsonConfiguration: nxJson } = context;
  const workspaceRoot = realRoot(context.workspaceRoot);
  const list = rememberedProjects(workspaceRoot);
  const { projectDirs, common } = currentOutline(list);
  if (projectDirs.length === 0) return undefined;
  const line = readCommandLine(argv, nxJson, host.env);
  const { configuration, projects: named = [], jobs } = line;
  refuseCutOff(line, nxJson);
  const stack = configuration?.includes(',') ? configuration.toLowerCase() : undefined;
  const flags = flagsFor(line, list?.units ?? [], nxJson, cachedGraph).map((given) =>
    stack ? { ...given, stack } : given,
  );
  const joined = flags[0]?.define?.find(
    (setting) => argv.includes(`-D${setting}`) && !line.rest.includes(`-D${setting}`),
  );
  if (joined) throw new LanaError(`Nx reads -D${joined} as a row of one-letter flags. Write -D ${joined}`);
  const request = { projectDirs, common, flags, asked: configuration === undefined ? [] : [configuration] };
  const memo = new Memo<MadeKeys>(`${workspaceRoot}/${DATA_FOLDER}/keys-made`, [
    workspaceRoot,
    request,
    nxJson.targetDefaults,
    configuration && named,
  ]);
  let reader: Reader | undefined;
  let answer = storedKeys(memo, workspaceRoot);
  if (!answer) {
    reader = new Reader(workspaceRoot, host.env);
    const open = reader.project.bind(reader);
    if (configuration)
      refuseTypo(
        workspaceRoot,
        projectDirs.map((dir) => open(dir, flags[0] ?? {})),
        named,
        configuration,
      );
    // Where the flags may be another project's, an executor finds out.
    if (flags.length === 1)
      checkOptions(
        projectDirs.map((dir) => open(dir, flags[0] ?? {})),
        variantOf(flags[0] ?? {}),
      );
    const keys = await makeKeys(reader, { ...request, nxJson });
    writeKeys(reader.disk, workspaceRoot, keys, true);
    answer = { keys: digestsOf(keys), counting: keys.counting, restorable: keys.restorable, scouted: keys.scouted };
    memo.keep(reader.disk, answer);
    reader.disk.cache.save();
  }
  writeRunFile(workspaceRoot, {
    started,
    hooked: true,
    request,
    jobs,
    style: line.style,
    dropped: line.beforeRest && { targets: line.targets, options: line.beforeRest },
    warnings: host.env.NX_DAEMON_PROCESS ? unique(optionsIn(nxJson).flatMap(({ warnings }) => warnings)) : undefined,
    env: buildVariables(host.env),
    keys: answer.keys,
  });
  writeGuardFile(workspaceRoot, guardText(flags, obstaclesTo(workspaceRoot, answer.restorable, host.env)));
  host.env[ARGUMENTS_VARIABLE] =
    namesFor(nxJson, 'test').some((name) => line.targets.includes(name)) && line.rest.length > 0
      ? JSON.stringify(line.rest)
      : '';
  host.env[CONFIGURATION_VARIABLE] = configuration ?? '';
  host.env[COVERAGE_VARIABLE] = answer.counting ? run : '';
  return reader;
}

/** Writes every task's key, before Nx hashes any. It runs for each command, with the caller's environment. */
export async function preTasksExecution(_options: unknown, context: PreTasksExecutionContext): Promise<void> {
  const run = digest(context.id);
  host.env[RUN_VARIABLE] = run;
  if (latest?.run !== run) latest = { run, started: start(run, context) };
  await latest.started.catch((error: unknown) => {
    throw stackless(formatProblem(asProblem(error), context.workspaceRoot));
  });
}

/** Does what a build must leave behind even when no executor ran, because the cache served it all. */
export async function postTasksExecution(_options: unknown, context: PostTasksExecutionContext): Promise<void> {
  const workspaceRoot = realRoot(context.workspaceRoot);
  const run = digest(context.id);
  const nxJson = context.nxJsonConfiguration;
  const building = namesFor(nxJson, 'compile', 'build', 'link');
  const built = Object.values(context.taskResults)
    .map(({ task }) => ({ ...task.target, root: task.projectRoot }))
    .filter(({ target }) => building.some((name) => target.startsWith(name)));
  try {
    writeTestReport(context);
    const { projectDirs = [], flags = [] } = readRunFile(workspaceRoot, 'all', run)?.request ?? {};
    removeRunFiles(workspaceRoot, run);
    const configurations = new Map<string | undefined, string | undefined>();
    // A no-op has no configuration, and a mixed package's native half has config.ini for its root.
    for (const { project, root = '', configuration } of built)
      for (const name of [project, basename(root) === CONFIG_FILE ? dirname(root) : root])
        configurations.set(name, configurations.get(name) ?? configuration);
    const question = [workspaceRoot, projectDirs, flags, [...configurations].sort()];
    const memo = new Memo<true>(`${workspaceRoot}/${DATA_FOLDER}/finished`, question);
    const own = latest?.run === run ? await latest.started : undefined;
    // A restored link may bring files that no list of outputs has yet.
    const restored = Object.values(context.taskResults).some(({ status }) => /^(?:local|remote)-cache$/.test(status));
    if (
      built.length === 0 ||
      projectDirs.length === 0 ||
      (!own && !restored && memo.recall(openDisk(workspaceRoot, host.env)))
    )
      return;
    const given = flags[0] ?? {};
    // Setup may have written sources since the start.
    const reader =
      own && !projectDirs.some((dir) => needsSetup(own.project(dir, given)))
        ? own
        : new Reader(workspaceRoot, host.env);
    const projects = projectDirs.flatMap((dir) => {
      const plain = reader.project(dir, given);
      const node = [dir, ...nodeNames(plain)].find((name) => configurations.has(name));
      const name = configurations.get(node ?? '');
      const chosen = name && (configuredFor(reader.disk, plain, nxJson).configurations.get(name) ?? { profile: name });
      return node === undefined ? [] : reader.project(dir, { ...(chosen || {}), ...given });
    });
    const session = new Session(reader.disk, () => projects);
    for (const project of projects.filter((one) => !one.problems.some(isError))) {
      const units = project.units.filter((unit) => sharesProjectNode(unit) || configurations.has(unitName(unit)));
      const warnings = finishRestored(session, project, [
        ...units.map((unit) => session.planner.link(unit)),
        session.planner.shaders(project),
      ]);
      for (const warning of warnings) console.warn(formatProblem(warning, workspaceRoot));
    }
    memo.keep(reader.disk, true);
  } catch (error) {
    console.warn(`lana: ${asProblem(error).message}`);
  }
}
