import { groupBy, remember, unique } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import type { Project } from '../model/project';
import { Planner } from '../plan/planner';
import { LanaError } from '../problem';
import type { Prediction, Search } from '../toolchain/search';
import type { Toolchain } from '../toolchain/toolchain';
import type { Invocation, Setting } from './kind';
import { kindOf } from './kinds';
import { filesIn, providedTo, type Step } from './step';

interface StepAnswers {
  tool?: string;
  signature?: string;
  optionalInputs?: string[];
  search?: { value?: Search };
}

/** Puts questions about steps to their kinds, each once. It is also all that a kind has to work with. */
export class Workbench {
  readonly disk: Disk;
  private planned?: Planner;
  private readonly known = new WeakMap<Step, StepAnswers>();

  /** `read` gives the projects. A build from a stored plan seldom needs them, so they are read on first use. */
  constructor(
    readonly toolchain: Toolchain,
    private readonly read: () => readonly Project[],
  ) {
    this.disk = toolchain.disk;
  }

  get planner(): Planner {
    return (this.planned ??= new Planner(this.toolchain, this.read()));
  }

  tool(step: Step): string {
    return (this.about(step).tool ??= kindOf(step).tool(step, this));
  }

  invoke(step: Step, setting: Setting): Invocation {
    return kindOf(step).invoke(step, setting, this);
  }

  stub(step: Step): { path: string; text: string } | undefined {
    const { stubFile: path, stubText } = step;
    return path === undefined ? undefined : { path, text: stubText ?? kindOf(step).stubText?.(step, this) ?? '' };
  }

  /** Throws if a step's imports cannot be resolved. */
  imports(step: Step): Step[] {
    const { imports = [], problem } = kindOf(step).resolve?.(step, this) ?? { imports: step.imports };
    if (problem) throw new LanaError(problem.message, problem.at);
    return imports;
  }

  /** Sums up the commands of a step's imports. */
  signature(step: Step): string {
    const { imports, problem } = kindOf(step).resolve?.(step, this) ?? { imports: step.imports };
    if (!imports) return '';
    const parts = (): unknown[] => [imports.map((one) => [one.command, this.signature(one)]), problem !== undefined];
    return (this.about(step).signature ??= digest(JSON.stringify(parts())));
  }

  optionalInputs(step: Step): string[] {
    return (this.about(step).optionalInputs ??= kindOf(step).optionalInputs?.(step, this) ?? []);
  }

  mayWrite(step: Step): string[] {
    return kindOf(step).mayWrite?.(step, this) ?? [];
  }

  search(step: Step): Search | undefined {
    return (this.about(step).search ??= { value: kindOf(step).search?.(step, this) }).value;
  }

  /** At least all that the steps will read, apart from what other steps build. */
  predict(steps: readonly Step[]): Prediction {
    const named = steps.flatMap((step) => filesIn(step, step.inputs));
    const optional = unique(steps.flatMap((step) => this.optionalInputs(step)));
    const isThere = (path: string): boolean => this.disk.holds(path);
    // Sources with the same search path reach much the same headers, so they are followed together.
    const found = [...groupBy(steps, (step) => this.search(step))].flatMap(
      ([search, group]) => search?.predict(group.flatMap((step) => filesIn(step, step.sources))) ?? [],
    );
    const provided = new Set(steps.flatMap(providedTo));
    const isGiven = (path: string): boolean => !provided.has(path);
    return {
      files: unique([...named, ...optional.filter(isThere), ...found.flatMap(({ files }) => files)]).filter(isGiven),
      missing: [...optional.filter((path) => !isThere(path)), ...found.flatMap(({ missing }) => missing)].filter(
        isGiven,
      ),
      folders: found.flatMap(({ folders }) => folders),
      system: unique(found.flatMap(({ system }) => system)),
      sure: found.every(({ sure }) => sure),
    };
  }

  private about(step: Step): StepAnswers {
    return remember(this.known, step, () => ({}));
  }
}
