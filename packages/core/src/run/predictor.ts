import { remember } from '../collections';
import { locksOf, stateFolder } from '../plan/layout';
import type { Task } from '../plan/task';
import { guarded } from '../problem';
import { kindOf } from '../steps/kinds';
import { preprocessStep } from '../steps/preprocess';
import type { Step } from '../steps/step';
import { digestOfFiles, type Prediction } from '../toolchain/search';
import { lock } from './lock';
import { runTasks } from './runner';
import type { Session } from './session';

/** Predicts what tasks will read, for their keys. Where a scan cannot tell, it has the tools find out. */
export class Predictor {
  /** Whether any task needed a tool to be run. */
  scouted = false;
  private readonly scanned = new Map<Task, Prediction>();
  private readonly scouts = new Map<Task, Step[]>();

  constructor(private readonly session: Session) {}

  /** Runs the scouts of these tasks, side by side. Each has a record, and so runs only after a change. */
  async scout(tasks: readonly Task[], signal: AbortSignal): Promise<void> {
    const { session } = this;
    const scouting = tasks.flatMap((task): Task[] => {
      if ((task.rules && session.toolchain.hides) || guarded([], () => this.scan(task))?.sure !== false) return [];
      const folder = `${stateFolder(task.project)}/scouts`;
      const steps = task.steps.flatMap((step) =>
        session.predict([step]).sure ? [] : (preprocessStep(step, folder) ?? []),
      );
      this.scouts.set(task, steps);
      return [{ ...task, steps, mayGroup: false }];
    });
    if (scouting.length === 0) return;
    this.scouted = true;
    const release = await lock(
      scouting.map(({ project }) => locksOf(project)),
      { run: session.run, signal },
    );
    const graph = new Map(scouting.map((task) => [task, []]));
    const { results } = await runTasks(session, graph, { signal, viewer: '/', keepGoing: true }).finally(release);
    // Nothing says which new file would mend a failure.
    session.disk.sufficient &&= results.every(({ status }) => status === 'success');
  }

  /** It covers the built-in profiles too. */
  predict(task: Task): Pick<Prediction, 'files' | 'system'> {
    const { toolchain, disk } = this.session;
    const searches = task.steps.flatMap((step) => kindOf(step).searchesUnderProfiles?.(step, this.session) ?? []);
    const parts = [this.scan(task), ...searches.map((search) => search.predict([]))];
    const [files, system] = [parts.flatMap((part) => part.files), parts.flatMap((part) => part.system)];
    for (const scout of this.scouts.get(task) ?? []) {
      const records = this.session.records(scout.project);
      if (records.whyRun(scout)) continue;
      const read = records.dependenciesOf(scout, records.observedOf(scout));
      files.push(...read.own.read.filter((path) => disk.holds(path)), ...read.unforeseen);
      system.push(digestOfFiles(disk, read.system.read));
    }
    return { files: toolchain.hides ? files.filter((path) => !toolchain.hides?.(path)) : files, system };
  }

  private scan(task: Task): Prediction {
    return remember(this.scanned, task, () => this.session.predict(task.steps));
  }
}
