// For tests: a project in /work/app on the fake host, built as the lana command builds it.
import { Build } from '../build/build';
import type { RoundOptions } from '../build/order';
import { orderOf } from '../commands/order';
import type { Variant } from '../config/settings';
import { Disk } from '../disk/disk';
import { FileCache } from '../disk/file-cache';
import { fake } from '../host/fake.fixture';
import { asProblem, formatProblem, type Problem } from '../problem';
import { openProject } from './open';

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
  return openProject({ root, variant, env: fake.env }, new Disk(new FileCache(`${root}/build/.lana/files`), fake.env));
}

interface Choices extends Partial<RoundOptions> {
  variant?: Variant;
  root?: string;
  signal?: AbortSignal;
  /** For builds that follow each other in one process. */
  builder?: Build;
}

/** `ran` has the subject of each step that started, and `reasons` has why. `plans` counts how often it was planned. */
export async function build({
  variant = {},
  root = ROOT,
  signal = new AbortController().signal,
  builder = new Build(signal),
  ...options
}: Choices = {}) {
  const [ran, restored, outputs]: string[][] = [[], [], []];
  const reasons: Record<string, string> = {};
  const problems: Problem[] = [];
  let [total, plans] = [0, 0];
  const order = orderOf(
    { root, variant, env: fake.env },
    { question: 'all', plan: ({ session, project }) => (plans++, { tasks: session.planner.whole(project) }) },
    { signal, write: () => undefined, dryRun: options.dryRun },
  );
  const { results = [] } =
    (await builder
      .run(order, {
        viewer: root,
        onRound: (tasks, planned) => {
          total += tasks.reduce((sum, { steps }) => sum + steps.length, 0);
          problems.push(...planned.filter(({ warning }) => warning));
        },
        onRecount: (change) => (total += change),
        onStart: ({ subject }, reason, isRestored) => {
          (isRestored ? restored : ran).push(subject);
          reasons[subject] = reason;
        },
        onStep: ({ output }) => output && outputs.push(output),
        ...options,
      })
      .catch((error) => void problems.push(asProblem(error)))) ?? {};
  const named = (status: string) =>
    results.flatMap(({ task, ...result }) => (result.status === status ? `${task.kind} ${task.name}` : []));
  return {
    /** Whether a watcher would build again. */
    hasMoved: () => builder.latest!.hasMoved(new Disk()),
    tasks: results.map(({ task }) => `${task.kind} ${task.name}`),
    ran,
    restored,
    reasons,
    outputs,
    problems: [
      ...new Set([...problems, ...results.flatMap((result) => result.problems)].map((one) => formatProblem(one, root))),
    ],
    total,
    plans,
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
