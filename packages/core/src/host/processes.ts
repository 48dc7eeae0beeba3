// Commands for the host that is in use.
import type { Exit, ProcessOptions } from './host';
import { host } from './index';
import { collect } from './output';

/** Runs a command until it exits, or for `timeout` seconds at most, and collects what it prints. */
export function runProcess(command: readonly string[], options: ProcessOptions & { timeout?: number }): Promise<Exit> {
  return collect(host, command, options);
}

/**
 * Puts a value for each `placeholder` in a command for the host's shell, as text, whichever quotes surround it.
 * A list gives a word for each item. A placeholder for which `valueOf` gives nothing stays. That also gets the quote
 * that surrounds it, if any.
 */
export function substitute(
  command: string,
  placeholder: RegExp,
  valueOf: (written: string, quote: string) => string | string[] | undefined,
): string {
  return command.replace(placeholder, (written, ...rest: unknown[]) => {
    const index = rest.at(-2) as number;
    const value = valueOf(written, host.shell.quoteAt(command, index));
    return value === undefined ? written : host.shell.quote(command, index, [value].flat());
  });
}
