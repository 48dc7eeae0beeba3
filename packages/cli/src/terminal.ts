import { formatProblem, host, type Problem } from '@lana/core/base';
import { createColors } from 'picocolors';

/** Writes to a terminal with one progress line that it redraws, or to a pipe in plain lines. */
export class Terminal {
  readonly interactive: boolean = process.stdout.isTTY === true && host.env.TERM !== 'dumb';
  readonly color: boolean = !host.env.NO_COLOR && (this.interactive || /^[1-3]$/.test(host.env.FORCE_COLOR ?? ''));
  readonly paint: ReturnType<typeof createColors> = createColors(this.color);
  /** Where Lana's own lines go. `run` leaves standard output to the program. */
  out: NodeJS.WriteStream = process.stdout;
  private progressShown = false;

  constructor(readonly cwd: string) {}

  progress(text: string): void {
    if (!this.interactive) return this.line(text);
    const width = (process.stdout.columns || 80) - 1;
    const fitted =
      text.length > width
        ? `${text.slice(0, Math.floor(width / 2) - 3)}...${text.slice(-Math.floor(width / 2))}`
        : text;
    process.stdout.write(`\r${fitted}\x1b[K`);
    this.progressShown = true;
  }

  write(text: string, stream: NodeJS.WriteStream = this.out): void {
    if (this.progressShown) process.stdout.write('\r\x1b[K');
    this.progressShown = false;
    stream.write(text);
  }

  line(text: string): void {
    this.write(`${text}\n`);
  }

  /** Diagnostics, which go to standard error. */
  complain(text: string): void {
    if (text) this.write(text.endsWith('\n') ? text : `${text}\n`, process.stderr);
  }

  problem(problem: Problem): void {
    this.complain((problem.warning ? this.paint.yellow : this.paint.red)(formatProblem(problem, this.cwd)));
  }
}
