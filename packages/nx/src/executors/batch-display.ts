// Nx passes on what a batch prints. It also prints each task's header and output, if the batch reports its tasks one by
// one. Only one of the two may reach the same screen.
import { isatty } from 'node:tty';
import { host } from '@lana/core/base';
import type { Printing } from './task-output';

export interface Display {
  printing: Printing;
  /** Whether to report each task when it ends, and not all of them together. */
  oneByOne: boolean;
}

function hasTerminal(): boolean {
  try {
    host.fs.closeSync(host.fs.openSync('/dev/tty', 'r'));
    return true;
  } catch {
    return isatty(0);
  }
}

/** `styleOf` gives the output style that the command line names. */
export function displayFor(tasks: number, env: NodeJS.ProcessEnv, styleOf: () => string | undefined): Display {
  // The terminal UI has a pane for the batch, and one for each task.
  if (env.NX_STREAM_OUTPUT === 'true') return { printing: 'counting', oneByOne: env.NX_TUI === 'true' };
  const folds = Boolean(env.GITHUB_ACTIONS) && env.NX_SKIP_LOG_GROUPING !== 'true';
  // Nx's spinner would rub out what a batch prints.
  const maySpin = (): boolean => hasTerminal() && !/static/.test(styleOf() ?? env.NX_DEFAULT_OUTPUT_STYLE ?? '');
  // For a batch of one, Nx has printed the task's header already.
  const prints = tasks === 1 && !folds && !maySpin();
  return { printing: prints ? 'at the end' : 'never', oneByOne: !prints };
}
