import { remember } from '../collections';
import { stateFolder } from '../plan/layout';
import type { Task } from '../plan/task';
import { guarded } from '../problem';
import { predict } from '../steps/predict';
import type { Step } from '../steps/step';
import { digestOfFiles, type Prediction } from '../toolchain/search';
import { runTasks } from './runner';
import type { Session } from './session';

/** Predicts what tasks will read, for their keys. Where a scan cannot tell, it has the tools find out. */
export class Predictor {
  /** Whether any task needed a tool to be run. */
  scouted = false;
  /** False if such a tool failed. Nothing says which new file would mend that, so no stamp may rest on the result. */
  complete = true;
  private readonly scanned = new Map<Task, Prediction>();
  private readonly scouts = new Map<Task, Step[]>();

  constructor(private readonly session: Session) {}

  /** Runs the scouts of these tasks, side by side. Each has a record, and so runs only after a change. */
  async scout(tasks: readonly Task[], signal: AbortSignal): Promise<void> {
    const { toolchain } = this.session;
    const scouting = tasks.flatMap((task): Task[] => {
      if ((task.rules && toolchain.hides) || guarded([], () => this.scan(task))?.sure !== false) return [];
      const folder = `${stateFolder(task.project)}/scouts`;
      const steps = task.steps.flatMap((step) => (predict(toolchain, [step]).sure ? [] : (step.scout(folder) ?? [])));
      this.scouts.set(task, steps);
      return [{ ...task, steps, needs: () => [] }];
    });
    if (scouting.length === 0) return;
    this.scouted = true;
    const results = await runTasks(this.session, scouting, { signal, viewer: '/', keepGoing: true });
    this.complete &&= results.every(({ status }) => status === 'success');
  }

  /** It covers the built-in profiles too. */
  predict(task: Task): Pick<Prediction, 'files' | 'system'> {
    const { toolchain, disk } = this.session;
    const searches = task.steps.flatMap((step) => step.searchesUnderProfiles(toolchain));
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
    return remember(this.scanned, task, () => predict(this.session.toolchain, task.steps));
  }
}
