import { remember, unique } from '../collections';
import { digest } from '../digest';
import { readText, writeFile } from '../disk/store';
import { host } from '../host';
import type { BareProject } from '../model/project';
import { fileIn, filesIn, outputsOfStep, type Step } from '../steps/step';
import type { Workbench } from '../steps/workbench';
import { formatDepfile, parseDepfile } from '../toolchain/depfile';
import { NO_PATHS, type Dependencies, type Search } from '../toolchain/search';
import { CACHE_VERSION } from '../version';
import type { Basis } from './basis';
import { ABSENT, Facts } from './facts';
import { commandChange, factChange, toolChange } from './reasons';
import type { ReadFacts, RecordStore, StepRecord } from './store';
import { Verdicts } from './verdicts';

export function commandOf({ command, after = {} }: Step): string {
  const { commands = [], outputs = [], blanks = [] } = after;
  return [...command, ...commands, ...outputs.map(({ value }) => value), ...blanks].join('\0');
}

/** What a run of a step was seen to read and write, as absolute paths. */
export interface Observed {
  reads: readonly string[];
  writes: readonly string[];
}

function writesOf(step: Step, { writes }: Observed): string[] {
  return unique([...filesIn(step, outputsOfStep(step)), ...writes]);
}

const NO_DEPENDENCIES: Dependencies = { own: NO_PATHS, system: NO_PATHS, unforeseen: [] };

/** The last line of a depfile: a digest of the record. */
function sealOf({ command, tool, signature, outputs, inputs, system }: StepRecord): string {
  return `# lana ${digest([CACHE_VERSION, command, tool, signature, outputs.digest, inputs.digest, system.digest].join('\n'))}\n`;
}

/**
 * Decides whether a project's steps are current, says why not, and notes those that ran.
 *
 * A step's record is local, quick to check and able to say what changed. Its depfile lies beside the output and travels
 * with it through Nx's cache. A record can be made again from a depfile, so an output that was restored, or finished
 * by a build that was then killed, is recognised too.
 */
export class Records {
  readonly facts: Facts;
  private readonly verdicts: Record<'own' | 'system', Verdicts>;
  private readonly orders = new WeakMap<Search, string>();

  constructor(
    private readonly bench: Workbench,
    project: BareProject,
    readonly store: RecordStore,
  ) {
    this.facts = new Facts(bench.disk, project);
    this.verdicts = { own: new Verdicts(this.facts), system: new Verdicts(this.facts) };
  }

  /** Why a step must run; nothing if it is current. */
  whyRun(step: Step): string | undefined {
    if (step.alwaysRuns) return `a ${step.kind} runs whenever it is asked for`;
    const reason = this.compare(step, this.store.get(step.output));
    return reason && this.adopt(step) ? undefined : reason;
  }

  /** What a step depends on besides its known inputs, given what it was seen to read. */
  dependenciesOf(step: Step, { reads, writes }: Observed): Dependencies {
    const read = writes.length > 1 ? reads.filter((path) => !writes.includes(path)) : reads;
    return this.bench.search(step)?.explain(filesIn(step, step.sources), read) ?? NO_DEPENDENCIES;
  }

  basisOf(step: Step, observed: Observed): Basis {
    const { own, system } = this.dependenciesOf(step, observed);
    const known = filesIn(step, [...step.built, ...step.inputs]);
    const optional = this.bench.optionalInputs(step);
    const writes = optional.length > 0 ? writesOf(step, observed) : [];
    const read = [...own.read, ...known, ...optional.filter((path) => !writes.includes(path))];
    return { own: { ...own, read }, system };
  }

  /** The facts about what a run read, by the files as they are now. */
  readFacts({ own, system }: Basis): ReadFacts {
    return { inputs: this.facts.about(own), system: this.facts.about(system) };
  }

  /** The record of a run, by the outputs as they are now. */
  recordOf(step: Step, observed: Observed, read: ReadFacts, milliseconds: number): StepRecord {
    const { bench, facts } = this;
    const writes = writesOf(step, observed);
    // Whichever step runs last decides what such a file holds, so it only has to be there.
    const shared = [
      ...step.flagOutputs
        .filter((path) => bench.planner.isWrittenBySeveral(step.project, path))
        .map((path) => fileIn(step, path)),
      ...bench.optionalInputs(step),
    ];
    return {
      command: commandOf(step),
      tool: bench.tool(step),
      signature: bench.signature(step),
      order: this.orderOf(step),
      outputs: facts.about({ read: writes.filter((path) => !shared.includes(path)), probed: writes, listed: [] }),
      inputs: read.inputs,
      system: read.system,
      milliseconds,
    };
  }

  /** Notes a finished step. `remark` is a comment for its depfile. */
  commit(step: Step, { reads, writes }: Observed, record: StepRecord, remark: string): void {
    const portable = (paths: readonly string[]): string[] => paths.map((path) => this.facts.portable(path));
    const targets = unique([step.output, ...portable(writes)]);
    const prerequisites = unique([...portable(reads), ...step.built, ...step.inputs]);
    writeFile(fileIn(step, step.depfile), formatDepfile({ targets, prerequisites }) + remark + sealOf(record));
    this.store.set(step.output, record);
  }

  /** What a current step read and wrote, by its depfile. */
  observedOf(step: Step, depfile: string | undefined = readText(fileIn(step, step.depfile))): Observed {
    const known = new Set([...step.built, ...step.inputs]);
    const { targets, prerequisites } = parseDepfile(depfile ?? '');
    return {
      reads: prerequisites.flatMap((path) => (known.has(path) ? [] : fileIn(step, path))),
      writes: filesIn(step, targets),
    };
  }

  /** The files that a step's last run wrote, and that are not in its plan. */
  sideFilesOf(step: Step): string[] {
    const { outputs, command = '' } = this.store.get(step.output) ?? {};
    const facts = outputs?.facts ?? [];
    // If that run was a group's, its command names the other steps' objects, which it left blank.
    const blanks = (): string[] => command.split('\0').filter((word) => word.endsWith('.o'));
    const planned = facts.length > 1 ? filesIn(step, [...outputsOfStep(step), ...blanks()]) : undefined;
    return facts.flatMap(([path, aspect, state]) =>
      planned && aspect === 'content' && state !== ABSENT && !planned.includes(fileIn(step, path)) ? path : [],
    );
  }

  private compare(step: Step, record: StepRecord | undefined): string | undefined {
    const tool = this.bench.tool(step);
    if (!record) return 'it has not been built here';
    const command = commandOf(step);
    if (record.command !== command) return commandChange(record.command, command);
    if (record.tool !== tool) return toolChange(record.tool, tool, step.command[0] ?? '');
    if (record.signature !== this.bench.signature(step))
      return step.imports
        ? 'the common sources are not the same'
        : 'the modules that it imports, or their flags, are not the same';
    const { own, system } = this.verdicts;
    // One step's output is another's input, so a verdict holds only until the next write. No step writes a system file.
    own.keepSince(this.bench.disk.writes);
    // Outputs come last: a changed input is the better reason.
    for (const group of [record.inputs, record.system, record.outputs]) {
      const fact = (group === record.system ? system : own).firstFalse(group);
      if (fact) return factChange(fact, this.facts.state(fact[0], fact[1]), group === record.outputs);
    }
    if (record.order !== this.orderOf(step)) return 'the folders that it searches are not the same';
    return this.newInput(step, record);
  }

  private newInput(step: Step, { inputs, outputs }: StepRecord): string | undefined {
    const named = [...step.built, ...step.inputs]
      .filter((path) => path !== step.subject)
      .map((path) => fileIn(step, path));
    const expected = [...named, ...this.bench.optionalInputs(step)];
    if (expected.length === 0) return undefined;
    const known = new Set(
      [...inputs.facts.filter(([, aspect]) => aspect === 'content'), ...outputs.facts].map(([path]) => path),
    );
    const added = expected.map((path) => this.facts.portable(path)).find((path) => !known.has(path));
    return added && `${added} is a new input`;
  }

  private orderOf(step: Step): string {
    const search = this.bench.search(step);
    return search ? remember(this.orders, search, () => digest(search.order)) : '';
  }

  /** Makes a step's record again from its depfile, and keeps it if it is the one that the depfile was sealed with. */
  private adopt(step: Step): boolean {
    // Not through the disk's view: no depfile makes a step run, so the memo need not look at them.
    const path = fileIn(step, step.depfile);
    const depfile = host.fs.existsSync(path) ? readText(path) : undefined;
    const known = this.store.get(step.output);
    // The record of the same run knows more than a seal can hold, such as the order of the search.
    if (!depfile || (known && depfile.endsWith(sealOf(known)))) return false;
    const observed = this.observedOf(step, depfile);
    const read = this.readFacts(this.basisOf(step, observed));
    const record = this.recordOf(step, observed, read, known?.milliseconds ?? 0);
    if (!depfile.endsWith(sealOf(record))) return false;
    this.store.set(step.output, record);
    return true;
  }
}
