import { relative } from './paths';
import { describeSystemError } from './system-error';

export interface Location {
  /** Absolute. */
  file: string;
  line?: number;
}

export interface Located<T> {
  value: T;
  at: Location;
}

/** Something wrong in what the user wrote: where, what, and what to do next. */
export interface Problem {
  at?: Location;
  message: string;
  warning?: boolean;
}

/** A failure that the user can act on. It is shown without a stack trace. */
export class LanaError extends Error {
  constructor(
    message: string,
    readonly at?: Location,
  ) {
    super(message);
  }
}

/** Turns a user's mistake or a failed system call into a problem. Anything else is a bug, and is thrown on. */
export function asProblem(error: unknown, at?: Location): Problem {
  if (error instanceof LanaError) return { at: error.at ?? at, message: error.message };
  if (errorCode(error) && (error as NodeJS.ErrnoException).syscall)
    return { at, message: describeSystemError(error as Error) };
  throw error;
}

/** Runs `work`. A problem that stops it is added to `problems`, and the result is then nothing. */
export function guarded<T>(problems: Problem[], work: () => T, at?: Location): T | undefined {
  try {
    return work();
  } catch (error) {
    problems.push(asProblem(error, at));
    return undefined;
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function isError(problem: Problem): boolean {
  return !problem.warning;
}

export function throwFirstError(problems: Problem[]): void {
  const error = problems.find(isError);
  if (error) throw new LanaError(error.message, error.at);
}

/** One line, whose path opens from the folder `from`. */
export function formatProblem({ at, message, warning }: Problem, from: string): string {
  const place = at ? `${relative(from, at.file)}${at.line ? `:${at.line}` : ''}: ` : '';
  return `${place}${warning ? 'warning: ' : ''}${message}`;
}
