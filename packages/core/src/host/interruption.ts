// Node runs a signal's handler only between two pieces of work, and reading or planning a project is one long piece.
// So a signal is left to end the process at once, until there is something to stop or to tidy first.
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const open = new Set<AbortController>();
let isCaught = false;

function abort(cause?: string): void {
  for (const controller of open) controller.abort(cause);
}

/** From now on a signal aborts the open interruptions. Call it before starting what would outlive this process. */
export function catchSignals(): void {
  if (isCaught || open.size === 0) return;
  isCaught = true;
  for (const signal of SIGNALS) process.on(signal, abort);
}

function uncatch(): void {
  isCaught = false;
  for (const signal of SIGNALS) process.off(signal, abort);
}

/** From now on a signal ends the process. Call it before long work, while no step runs. */
export async function releaseSignals(): Promise<void> {
  // A signal that has come is lost with its handler, unless Node has had a whole turn of its loop to deliver it.
  for (let turn = 0; isCaught && turn < 2; turn++) await new Promise(setImmediate);
  uncatch();
}

/** A signal that aborts when this process is asked to stop, or loses the parent that it works for. */
export function interruption(): { signal: AbortSignal; release: () => void } {
  const controller = new AbortController();
  const orphaned = (): void => controller.abort();
  open.add(controller);
  process.on('disconnect', orphaned);
  const release = (): void => {
    open.delete(controller);
    process.off('disconnect', orphaned);
    if (open.size === 0) uncatch();
  };
  return { signal: controller.signal, release };
}
