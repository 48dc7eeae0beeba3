// What a door asks of a build, and what it gets back.
import type { Disk } from '../disk/disk';
import type { Project } from '../model/project';
import type { PlainTask, Task } from '../plan/task';
import type { Problem } from '../problem';
import type { LockOptions } from '../run/lock';
import type { RunOptions, TaskResult } from '../run/runner';
import type { Session } from '../run/session';

export interface Goals<T = undefined> {
  tasks: Task[];
  /** Replaces the tasks' own `needs`, when Nx runs the rest. */
  needs?: (task: Task) => Task[];
  /** Plain data for what the caller does afterwards, such as how to start a program. */
  next?: T;
}

export interface BuildOrder<T> {
  /** The absolute file in which this build is remembered. Its name stands for all that the order's functions do. */
  file?: string;
  /** Brings what the projects are read from up to date. Says whether it may have written anything. */
  setUp?: () => Promise<boolean>;
  view: () => Disk;
  /** The first project gives the number of jobs. */
  read: (disk: Disk) => readonly Project[];
  plan: (session: Session, projects: readonly Project[]) => Goals<T>;
  /** Called after the tasks of a new plan have run. Returns warnings. */
  finish?: (session: Session, projects: readonly Project[], tasks: Task[]) => Problem[];
}

export interface RoundOptions extends Omit<RunOptions, 'signal' | 'dryRun' | 'earlier' | 'tools' | 'confirm'> {
  dryRun?: boolean;
  /** The only paths that have changed since the last run of this order, as far as a watcher knows. */
  suspects?: readonly string[];
  /** The process that goes on to use the programs. Until that ends, a watcher builds no other variant over them. */
  usedBy?: number;
  /** Whether a task that has ended is left as it is in later rounds, since others have been told of it. */
  resultsStand?: boolean;
  onWait?: LockOptions['onWait'];
  /** Told at the start of each round, with the problems of the whole plan. */
  onRound?: (tasks: PlainTask[], problems: Problem[]) => void;
  onProblems?: (problems: Problem[]) => void;
}

export interface BuildOutcome<T> {
  ok: boolean;
  /** The tasks that were looked at. */
  results: TaskResult[];
  next: T;
  session: Session;
}
