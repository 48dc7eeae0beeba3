import { remember } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { readText, writeFile } from '../disk/store';
import type { Project } from '../model/project';
import { join } from '../paths';
import { stateFolder } from '../plan/layout';
import { productsOf, type Step } from '../plan/task';
import type { Toolchain } from '../toolchain/toolchain';
import { CACHE_VERSION } from '../version';
import { formatDepfile, parseDepfile } from './depfile';
import { Evidence, type Fact, type FactGroup } from './evidence';
import { commandChange, factChange, toolChange } from './reasons';
import { Records, type StepRecord } from './records';

function commandOf({ command, postLink = [] }: Step): string {
  return [...command, ...postLink].join('\0');
}

/**
 * Decides whether a project's steps are current, and notes those that ran.
 *
 * A step leaves two traces. Its record is local, quick to check and able to say what changed. Its receipt lies beside
 * the output and travels with it through Nx's cache, so an output that was restored, or finished by a build that was
 * then killed, is recognised too.
 */
export class Ledger {
  readonly evidence: Evidence;
  readonly records: Records;
  private changes = new Map<FactGroup, Fact | undefined>();
  private holds = new Map<Fact, boolean>();

  constructor(
    private readonly disk: Disk,
    private readonly toolchain: Toolchain,
    private readonly project: Project,
  ) {
    this.evidence = new Evidence(disk, toolchain, project);
    this.records = new Records(
      project.root,
      join(project.root, `${stateFolder(project)}/records-${project.settings.profile}`),
    );
  }

  /** Why a step must run; nothing if it is current. */
  whyRun(step: Step): string | undefined {
    if (step.kind === 'test') return 'a test runs whenever it is asked for';
    const reason = this.compare(step, this.records.get(step.output));
    return reason && this.adopt(step) ? undefined : reason;
  }

  /** Notes a finished step. `reads` are absolute. */
  commit(step: Step, reads: readonly string[], groups: FactGroup[], milliseconds: number): void {
    const record = this.newRecord(step, groups, milliseconds);
    const listed = new Set([...reads.map((path) => this.evidence.portable(path)), ...step.inputs]);
    const receipt = join(this.project.root, step.receipt);
    writeFile(receipt, formatDepfile(step.output, [...listed]) + seal(record));
    this.disk.wrote(receipt);
    this.records.set(step.output, record);
  }

  /** What a current step read, by its receipt, as absolute paths. */
  readsOf(step: Step, receipt: string | undefined = readText(join(this.project.root, step.receipt))): string[] {
    const inputs = new Set(step.inputs);
    return parseDepfile(receipt ?? '')
      .filter((path) => !inputs.has(path))
      .map((path) => join(this.project.root, path));
  }

  /** Drops the verdicts on facts, after a file turned out to have changed. */
  recheck(): void {
    this.changes = new Map();
    this.holds = new Map();
  }

  private compare(step: Step, record: StepRecord | undefined): string | undefined {
    const tool = this.toolchain.identity(step);
    if (!record) return 'it has not been built here';
    const command = commandOf(step);
    if (record.command !== command) return commandChange(record.command, command);
    if (record.tool !== tool) return toolChange(record.tool, tool, step.command[0] ?? '');
    // Products come last: a changed input is the better reason.
    for (const group of [...record.groups.slice(1), ...record.groups.slice(0, 1)]) {
      const fact = remember(this.changes, group, () => group.facts.find((one) => !this.isTrue(one)));
      if (fact) return factChange(fact, this.evidence.state(fact[0], fact[1]), group === record.groups[0]);
    }
    if (step.inputs.length === 1 && step.source) return undefined;
    const known = new Set(record.groups[1]?.facts.map(([path, aspect]) => aspect === 'content' && path));
    const added = step.inputs.find(
      (path) => !known.has(path) && !known.has(this.evidence.portable(join(this.project.root, path))),
    );
    return added && `${added} is a new input`;
  }

  private isTrue(fact: Fact): boolean {
    return remember(this.holds, fact, () => this.evidence.state(fact[0], fact[1]) === fact[2]);
  }

  private adopt(step: Step): boolean {
    const path = join(this.project.root, step.receipt);
    const receipt = this.disk.isFile(path) ? readText(path) : undefined;
    if (!receipt) return false;
    const groups = this.evidence.gather(step, this.readsOf(step, receipt), productsOf(step));
    const record = this.newRecord(step, groups, this.records.get(step.output)?.milliseconds ?? 0);
    if (!receipt.endsWith(seal(record))) return false;
    this.records.set(step.output, record);
    return true;
  }

  private newRecord(step: Step, groups: FactGroup[], milliseconds: number): StepRecord {
    return { command: commandOf(step), tool: this.toolchain.identity(step), groups, milliseconds };
  }
}

function seal({ command, tool, groups }: StepRecord): string {
  return `# lana ${digest([CACHE_VERSION, command, tool, ...groups.map((group) => group.digest)].join('\n'))}\n`;
}
