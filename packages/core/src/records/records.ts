import { remember, unique } from '../collections';
import { digest } from '../digest';
import { readText, writeFile } from '../disk/store';
import type { Project } from '../model/project';
import { join } from '../paths';
import { stateFolder } from '../plan/layout';
import type { Step } from '../steps/step';
import { formatDepfile, parseDepfile } from '../toolchain/depfile';
import { NO_PATHS } from '../toolchain/search';
import type { Toolchain } from '../toolchain/toolchain';
import { CACHE_VERSION } from '../version';
import { Facts, type Fact, type FactGroup } from './facts';
import { commandChange, factChange, toolChange } from './reasons';
import { RecordStore, type StepRecord } from './store';

function commandOf(step: Step): string {
  return [...step.command, ...step.followUp().commands].join('\0');
}

/** The last line of a depfile: a digest of the record. */
function sealOf({ command, tool, outputs, inputs, system }: StepRecord): string {
  return `# lana ${digest([CACHE_VERSION, command, tool, outputs.digest, inputs.digest, system.digest].join('\n'))}\n`;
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
  readonly store: RecordStore;
  private changes = new Map<FactGroup, Fact | undefined>();
  private holds = new Map<Fact, boolean>();

  constructor(
    private readonly toolchain: Toolchain,
    project: Project,
  ) {
    const { root, settings } = project;
    this.facts = new Facts(toolchain.disk, project);
    this.store = new RecordStore(root, join(root, `${stateFolder(project)}/records-${settings.profile}`));
  }

  /** Why a step must run; nothing if it is current. */
  whyRun(step: Step): string | undefined {
    if (step.alwaysRuns) return `a ${step.kind} runs whenever it is asked for`;
    const reason = this.compare(step, this.store.get(step.output));
    return reason && this.adopt(step) ? undefined : reason;
  }

  /** The record of a run that read `reads` (absolute), by the files as they are now. */
  recordOf(step: Step, reads: readonly string[], milliseconds: number): StepRecord {
    const { toolchain, facts } = this;
    const { own = NO_PATHS, system = NO_PATHS } = step.search(toolchain)?.explain(step.sources(), reads) ?? {};
    const known = [...step.built, ...step.inputs].map((path) => step.at(path));
    return {
      command: commandOf(step),
      tool: step.tool(toolchain),
      outputs: facts.about({ ...NO_PATHS, read: step.outputs().map((path) => step.at(path)) }),
      inputs: facts.about({ ...own, read: [...own.read, ...known, ...step.optionalInputs(toolchain)] }),
      system: facts.about(system),
      milliseconds,
    };
  }

  /** Notes a finished step. */
  commit(step: Step, reads: readonly string[], record: StepRecord): void {
    const listed = unique([...reads.map((path) => this.facts.portable(path)), ...step.built, ...step.inputs]);
    writeFile(step.at(step.depfile), formatDepfile(step.output, listed) + sealOf(record));
    this.toolchain.disk.wrote(step.at(step.depfile));
    this.store.set(step.output, record);
  }

  /** What a current step read, by its depfile, as absolute paths. */
  readsOf(step: Step, depfile: string | undefined = readText(step.at(step.depfile))): string[] {
    const known = new Set([...step.built, ...step.inputs]);
    return parseDepfile(depfile ?? '').flatMap((path) => (known.has(path) ? [] : step.at(path)));
  }

  /** Drops the verdicts on facts, after a file turned out to have changed. */
  recheck(): void {
    this.changes = new Map();
    this.holds = new Map();
  }

  private compare(step: Step, record: StepRecord | undefined): string | undefined {
    const tool = step.tool(this.toolchain);
    if (!record) return 'it has not been built here';
    const command = commandOf(step);
    if (record.command !== command) return commandChange(record.command, command);
    if (record.tool !== tool) return toolChange(record.tool, tool, step.command[0] ?? '');
    // Outputs come last: a changed input is the better reason.
    for (const group of [record.inputs, record.system, record.outputs]) {
      const fact = remember(this.changes, group, () => group.facts.find((one) => !this.isTrue(one)));
      if (fact) return factChange(fact, this.facts.state(fact[0], fact[1]), group === record.outputs);
    }
    return this.newInput(step, record);
  }

  private newInput(step: Step, { inputs }: StepRecord): string | undefined {
    // The command names these.
    const unnamed = [...step.built, ...step.inputs].filter((path) => path !== step.subject);
    if (unnamed.length === 0) return undefined;
    const known = new Set(inputs.facts.map(([path, aspect]) => aspect === 'content' && path));
    const added = unnamed.find((path) => !known.has(path) && !known.has(this.facts.portable(step.at(path))));
    return added && `${added} is a new input`;
  }

  private isTrue(fact: Fact): boolean {
    return remember(this.holds, fact, () => this.facts.state(fact[0], fact[1]) === fact[2]);
  }

  /** Makes a step's record again from its depfile, and keeps it if it is the one that the depfile was sealed with. */
  private adopt(step: Step): boolean {
    const path = step.at(step.depfile);
    const depfile = this.toolchain.disk.isFile(path) ? readText(path) : undefined;
    if (!depfile) return false;
    const record = this.recordOf(step, this.readsOf(step, depfile), this.store.get(step.output)?.milliseconds ?? 0);
    if (!depfile.endsWith(sealOf(record))) return false;
    this.store.set(step.output, record);
    return true;
  }
}
