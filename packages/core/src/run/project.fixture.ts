// For tests: a project in /work/app on the fake host, built as the lana command builds it.
import type { Variant } from '../config/settings';
import { Disk } from '../disk/disk';
import { FileCache } from '../disk/file-cache';
import { fake } from '../host/fake.fixture';
import { formatProblem } from '../problem';
import { openProject } from './open';
import { runTasks, type RunOptions } from './runner';

export const ROOT = '/work/app';

export const unit = (...directives: string[]) => directives.map((one) => `// build-directive: ${one}\n`).join('');

/** Paths start in the project. `null` deletes. */
export function write(files: Record<string, string | null>, root = ROOT) {
  const absolute = (path: string) => (path.startsWith('/') ? path : `${root}/${path}`);
  fake.write(Object.fromEntries(Object.entries(files).map(([path, text]) => [absolute(path), text])));
}

export function rename(from: string, to: string) {
  fake.tick();
  fake.fs.renameSync(`${ROOT}/${from}`, `${ROOT}/${to}`);
  fake.tick();
}

export const has = (path: string) => fake.fs.existsSync(`${ROOT}/${path}`);

/** The words that a file holds. */
export const wordsIn = (path: string) => fake.fs.readFileSync(`${ROOT}/${path}`, 'utf8').match(/[\w=]+/g) ?? [];

export function open(variant: Variant = {}, root = ROOT) {
  return openProject({ root, variant, env: fake.env }, new Disk(new FileCache(`${root}/build/.lana/files`)));
}

/** `ran` has the subject of each step that started, and `reasons` has why. */
export async function build({
  variant,
  root,
  ...options
}: Partial<RunOptions> & { variant?: Variant; root?: string } = {}) {
  const { session, project } = open(variant, root);
  const [ran, restored, outputs]: string[][] = [[], [], []];
  const reasons: Record<string, string> = {};
  let total = 0;
  const results = await runTasks(session, session.planner.whole(project), {
    signal: new AbortController().signal,
    viewer: project.root,
    onRecount: (change) => (total += change),
    onStart: ({ subject }, reason, isRestored) => {
      (isRestored ? restored : ran).push(subject);
      reasons[subject] = reason;
    },
    onStep: ({ output }) => output && outputs.push(output),
    ...options,
  });
  if (!options.dryRun) session.save();
  total += results.reduce((sum, { task }) => sum + task.steps.length, 0);
  const named = (status: string) =>
    results.flatMap(({ task, ...result }) => (result.status === status ? `${task.kind} ${task.name}` : []));
  const problems = results.flatMap((result) => result.problems.map((one) => formatProblem(one, project.root)));
  return {
    disk: session.disk,
    ran,
    restored,
    reasons,
    outputs,
    problems,
    total,
    failed: named('failure'),
    skipped: named('skipped'),
  };
}

/** Runs `work` once, while the first step whose command has `word` runs. */
export function during(word: string, work: () => unknown) {
  fake.meanwhile = (command) => {
    if (!command.includes(word)) return undefined;
    fake.meanwhile = () => undefined;
    return work();
  };
}
