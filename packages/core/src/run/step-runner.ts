import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { remember, unique } from '../collections';
import { digest } from '../digest';
import { moveFile, readText, writeFile } from '../disk/store';
import type { Project } from '../model/project';
import { basename, dirname, join, slashes } from '../paths';
import { stateFolder } from '../plan/layout';
import { productsOf, type Step } from '../plan/task';
import { LanaError } from '../problem';
import type { Session } from '../session';
import { readInterface } from '../toolchain/elf';
import { parseDepfile } from './depfile';
import { ABSENT, lintSettings, type FactGroup } from './evidence';
import { invocation, writesDepfile, writesInPlace } from './invocation';
import { noteOutputs } from './manifest';
import { isAlive, runProcess, type Exit, type ProcessOptions } from './processes';
import { ShellPool } from './shell-pool';

const MOST_ATTEMPTS = 3;
/** Below every system's limit for a command line. */
const LONGEST_COMMAND = process.platform === 'win32' ? 30_000 : 100_000;

export interface StepOptions {
  signal: AbortSignal;
  color?: boolean;
  /** Told of each command, and of each shell command after it. */
  onCommand?: (step: Step, command: readonly string[]) => void;
}

/** Runs single steps so that an output is whole or absent, and is recorded only if its inputs held still. */
export class StepRunner {
  private readonly scratch = new Map<Project, string>();
  private readonly env: NodeJS.ProcessEnv;
  private readonly shells: ShellPool;
  private count = 0;

  constructor(
    private readonly session: Session,
    private readonly options: StepOptions,
  ) {
    // Apple's ar has no flag for leaving out time stamps.
    this.env = { ...session.childEnv(), ZERO_AR_DATE: '1' };
    this.shells = new ShellPool(this.env, options.signal);
  }

  /** `pch` is the precompiled header's step, if that is current. */
  async run(step: Step, pch?: Step): Promise<Exit> {
    const { disk } = this.session;
    const ledger = this.session.ledger(step.project);
    for (let attempt = 1; ; attempt++) {
      const started = Date.now() + 1;
      const { reads, ...exit } = await this.attempt(step, pch);
      if (!exit.ok) return exit;
      const groups = ledger.evidence.gather(step, reads, step.kind === 'test' ? [] : productsOf(step));
      const moved = this.watched(step, groups).filter((path) => disk.changedSince(path, started));
      // Warnings from lint are shown on every run, so such a result is not kept.
      const keep = step.kind !== 'test' && !(step.kind === 'lint' && exit.output);
      if (moved.length === 0) {
        if (keep) ledger.commit(step, reads, groups, Date.now() - started);
        return exit;
      }
      this.session.rescan();
      const name = ledger.evidence.portable(moved[0] ?? '');
      if (step.kind === 'test') return { ...exit, ok: false, failure: `${name} changed while the test ran` };
      if (attempt === MOST_ATTEMPTS)
        throw new LanaError(`${name} keeps changing while ${step.subject} is built. Build again when it is saved.`);
      pch = undefined;
    }
  }

  /** Ends the shells and removes the temporary files. */
  close(): void {
    this.shells.close();
    for (const [{ root }, folder] of this.scratch) rmSync(join(root, folder), { recursive: true, force: true });
  }

  /** The files to look at again after a step. System headers are many, and a later build would notice a change. */
  private watched(step: Step, groups: FactGroup[]): string[] {
    return groups
      .slice(1, step.source ? 2 : undefined)
      .flatMap((group) =>
        group.facts.filter(
          ([path, aspect, state]) => aspect !== 'listing' && state !== ABSENT && !path.startsWith('/usr/'),
        ),
      )
      .map(([path]) => join(step.project.root, path));
  }

  private async attempt(step: Step, pch: Step | undefined): Promise<Exit & { reads: string[] }> {
    const { disk } = this.session;
    const { project, stub } = step;
    const at = (path: string): string => join(project.root, path);
    const { evidence } = this.session.ledger(project);
    if (step.kind === 'test') {
      this.options.onCommand?.(step, step.command);
      return { ...(await runProcess(step.command, this.processOptions(step))), reads: [] };
    }

    if (stub) disk.write(at(stub.path), stub.text);
    // The temporary output has the real one's name, since some formats hold their own name. An object's does not.
    const stage = `${this.scratchFolder(project)}/${this.count++}`;
    const inPlace = writesInPlace(step);
    const output = inPlace ? step.output : step.kind === 'compile' ? `${stage}.o` : `${stage}/${basename(step.output)}`;
    if (inPlace || step.kind !== 'compile') mkdirSync(at(dirname(output)), { recursive: true });
    if (inPlace)
      for (const old of [step.receipt, step.output.replace(/\.o$/, '.gcda')]) rmSync(at(old), { force: true });

    const depfile = `${stage}.d`;
    const command = invocation(step, {
      output,
      depfile,
      root: project.root,
      color: this.options.color,
      usePch: pch !== undefined,
    });
    const exit = await this.spawn(
      step,
      step.kind === 'lint' ? this.strictLint(step, command) : command,
      `${stage}.rsp`,
    );
    if (step.kind === 'lint')
      exit.output = exit.output.replace(/^\d+ warnings?(?: and \d+ errors?)? generated\.\n/gm, '');
    if (!exit.ok) return { ...exit, reads: [] };
    if (step.kind === 'lint') writeFileSync(at(output), '');
    if (!existsSync(at(output))) {
      const hint = existsSync(at(`${output}.exe`))
        ? ' For a MinGW compiler, set platform = windows in config.ini.'
        : '';
      throw new LanaError(`${step.command[0]} succeeded but did not write ${step.output}.${hint}`);
    }
    const reads = writesDepfile(step) ? this.readDepfile(step, at(depfile), pch) : evidence.predictedReads(step);
    if (!inPlace) moveFile(at(output), at(step.output));
    const finished = await this.finish(step);
    for (const product of productsOf(step)) disk.wrote(at(product));
    return { ...finished, output: exit.output + finished.output, reads };
  }

  private readDepfile(step: Step, depfile: string, pch: Step | undefined): string[] {
    const { root } = step.project;
    const text = readText(depfile);
    if (text === undefined)
      throw new LanaError(`${step.command[0]} wrote no depfile for ${step.subject}. Remove any -M option from cflags.`);
    const reads = parseDepfile(text).map((path) =>
      this.session.disk.resolve(root, process.platform === 'win32' ? slashes(path) : path),
    );
    // GCC leaves out what it took from a precompiled header.
    const precompiled = pch ? this.session.ledger(step.project).readsOf(pch) : [];
    const derived = [step.stub?.path, pch?.stub?.path, pch?.output].flatMap((path) => (path ? join(root, path) : []));
    return unique([...reads, ...precompiled]).filter((path) => !derived.includes(path));
  }

  /** What follows a link: its symlinks, the user's commands, and the summary of what it exports. */
  private async finish(step: Step): Promise<Exit> {
    const at = (path: string): string => join(step.project.root, path);
    if (step.kind === 'link' || step.kind === 'archive' || step.kind === 'shader')
      noteOutputs(step.project, productsOf(step));
    for (const link of step.links ?? []) {
      rmSync(at(link), { force: true });
      symlinkSync(basename(step.output), at(link));
    }
    let output = '';
    for (const command of step.postLink ?? []) {
      this.options.onCommand?.(step, ['sh', '-c', command]);
      const exit = await runProcess([command], { ...this.processOptions(step), shell: true });
      output += exit.output;
      if (exit.ok) continue;
      rmSync(at(step.output), { force: true });
      return { ...exit, output };
    }
    if (step.interface) {
      const bytes = readFileSync(at(step.output));
      writeFile(at(step.interface), `${digest(readInterface(bytes) ?? bytes)}\n`);
    }
    return { ok: true, output };
  }

  /** A finding fails the lint, unless a .clang-tidy says itself which ones do. */
  private strictLint(step: Step, command: string[]): string[] {
    const settings = lintSettings(join(step.project.root, step.subject));
    const decided = settings.some((file) => /^\s*WarningsAsErrors\s*:/m.test(readText(file) ?? ''));
    return decided ? command : command.toSpliced(1, 0, '--warnings-as-errors=*');
  }

  private spawn(step: Step, command: string[], responseFile: string): Promise<Exit> {
    this.options.onCommand?.(step, command);
    if (command.reduce((length, word) => length + word.length + 1, 0) < LONGEST_COMMAND) {
      return this.shells.run(command, step.project.root);
    }
    const head =
      command.indexOf(step.command[0] ?? '') + (step.kind === 'lint' ? 1 : (step.driver?.program.length ?? 1));
    const lines = command.slice(head).map((word) => `"${word.replace(/["\\]/g, '\\$&')}"\n`);
    writeFileSync(join(step.project.root, responseFile), lines.join(''));
    return this.shells.run([...command.slice(0, head), `@${responseFile}`], step.project.root);
  }

  private processOptions({ project, libraryPath = [] }: Step): ProcessOptions {
    const env = { ...this.env, PWD: project.root, PATH: [...libraryPath, this.env.PATH].join(delimiter) };
    return { cwd: project.root, env, signal: this.options.signal };
  }

  /** This process's folder for temporary files. Those of processes that were killed go now. */
  private scratchFolder(project: Project): string {
    return remember(this.scratch, project, () => {
      const parent = `${stateFolder(project)}/tmp`;
      const all = join(project.root, parent);
      mkdirSync(all, { recursive: true });
      for (const name of readdirSync(all)) {
        if (Number(name) === process.pid || !isAlive(Number(name)))
          rmSync(`${all}/${name}`, { recursive: true, force: true, maxRetries: 3 });
      }
      mkdirSync(`${all}/${process.pid}`);
      return `${parent}/${process.pid}`;
    });
  }
}
