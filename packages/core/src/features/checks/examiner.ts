// Answers a project's checks. The memo's question holds the content of all that an answer rests on, so going back to a
// branch or a compiler asks nothing.
import { isMicrosofts } from '../../config/compiler-choice';
import { COMPILERS, MICROSOFT, PROCESSORS } from '../../config/conditions';
import { nameKey, parseCheck, type Check } from '../../config/declared';
import { digest } from '../../digest';
import { Disk } from '../../disk/disk';
import { Interval } from '../../disk/interval';
import { Shelf } from '../../disk/shelf';
import { temporaryFolder, userCache } from '../../disk/store';
import { unnoted } from '../../disk/variables';
import { host } from '../../host';
import { Memo } from '../../memo/memo';
import type { Answer, Examiner } from '../../model/examine';
import type { Project, Unit } from '../../model/project';
import { join } from '../../paths';
import { newContext, type Context } from '../../plan/context';
import { compileFlags, driverFor, globalCflags } from '../../plan/flags';
import { guarded, LanaError, type Problem } from '../../problem';
import { readSource } from '../../sources/read';
import { dialectOf } from '../../toolchain/dialects';
import { Toolchain } from '../../toolchain/toolchain';
import { probesOf, SIZE_NOTE, type Probe } from './probes';
import { trialOf, type Trial } from './trial';

/** How many answers are kept for a project. */
const MOST_KEPT = 5000;
const LONGEST_OUTPUT = 2000;

/** What a compiler says when the machine fails it. That is no answer. */
const MISHAP =
  /No space left on device|Cannot allocate memory|out of memory|Killed signal|Disk quota|cannot execute|vfork/;

interface CheckQuestion {
  check: Check;
  probe: Probe;
  trial: Trial;
}

/** Runs the compiler once for each question, side by side. */
function runAll(project: Project, env: NodeJS.ProcessEnv, questions: CheckQuestion[]): Answer[] {
  if (questions.length === 0) return [];
  const { root, settings } = project;
  const folder = temporaryFolder();
  try {
    const commands = questions.map(({ probe: { source }, trial }, index) => {
      if ('text' in source) host.fs.writeFileSync(`${folder}/${index}.c`, source.text);
      return trial.command('text' in source ? `${folder}/${index}.c` : source.file, `${folder}/${index}.o`);
    });
    const jobs = settings.parallel_compilation ? (settings.jobs ?? host.cores()) : 1;
    const replies = host.askAll(commands, { cwd: root, env: { ...env, LC_ALL: 'C' }, jobs, folder });
    return questions.map(({ check }, index) => {
      const { status, output = '' } = replies[index] ?? {};
      if (status === undefined || status > 125 || (status !== 0 && MISHAP.test(output)))
        throw new LanaError(`The check ${check.name} could not be run. ${output.trim()}`.trim(), check.at);
      if (status !== 0 || (check.kind === 'flag' && dialectOf(project).ignoredFlag?.(output)))
        return { value: false, output: output.replaceAll(`${folder}/${index}.c`, 'check').slice(0, LONGEST_OUTPUT) };
      if (check.kind !== 'sizeof') return { value: true, output: '' };
      const size = SIZE_NOTE.exec(host.fs.readFileSync(`${folder}/${index}.o`, 'latin1'))?.[1];
      if (!size) throw new LanaError(`The compiler's object does not show the size for ${check.name}.`, check.at);
      return { value: String(Number(size)), output: '' };
    });
  } finally {
    host.fs.rmSync(folder, { recursive: true, force: true });
  }
}

export class CompilerExaminer implements Examiner {
  private readonly context: Context;

  constructor(
    private readonly disk: Disk,
    private readonly env: NodeJS.ProcessEnv,
  ) {
    this.context = newContext(new Toolchain(disk, env));
  }

  machine(project: Project): string[] {
    const { toolchain } = this.context;
    // A project of C alone may have no C++ compiler.
    const language = toolchain.locateTool(project, project.settings.compiler.words[0] ?? '') ? 'c++' : 'c';
    const macros = toolchain.macros(driverFor(this.context, project, language, globalCflags(project, language)));
    const first = (names: Record<string, string>): string[] =>
      Object.keys(names)
        .filter((name) => macros.includes(names[name] ?? ''))
        .slice(0, 1);
    return [...first(COMPILERS), ...first(PROCESSORS), ...(isMicrosofts(project.settings.compiler) ? [MICROSOFT] : [])];
  }

  checks(project: Project, problems: Problem[]): Map<string, Answer> {
    if (this.disk.isFolder(`${project.root}/include`)) project.includeDir = 'include';
    const answers = this.answer(project, [...project.config.vocabulary.checks.values()], problems);
    // With a compiler that works for nothing, every answer would be false.
    const [refused] = [...answers].find(([, { value }]) => !value) ?? [];
    const plain = refused && parseCheck(refused.name, 'sizeof(int)', refused.at);
    const { value = true, output = '' } = (plain && this.answer(project, [plain], []).get(plain)) ?? {};
    if (!value)
      problems.push({
        at: plain?.at,
        message: `No check can be answered, since nothing compiles with these flags:\n${output.trimEnd()}`,
      });
    return new Map([...answers].map(([{ name }, answer]) => [nameKey(name), answer]));
  }

  imports(unit: Unit, source: string): string[] | undefined {
    // The unit's libraries are still being settled.
    const context = newContext(this.context.toolchain);
    const { toolchain } = context;
    return guarded([], () => {
      const flags = compileFlags(context, unit, 'c++', [], unit.fileCflags.get(source));
      const driver = driverFor(context, unit.project, 'c++', flags);
      return toolchain.preprocessedModules(driver, source)?.imports;
    });
  }

  /** Each round tries the next probe of every check that none has satisfied yet. */
  private answer(project: Project, checks: Check[], problems: Problem[]): Map<Check, Answer> {
    const answers = new Map<Check, Answer>();
    const probes = checks.map((check) => guarded(problems, () => this.probesFor(project, check), check.at) ?? []);
    for (let round = 0; probes.some((own) => own[round]); round++) {
      const questions = checks.flatMap((check, index) => {
        const probe = probes[index]?.[round];
        return probe && !answers.get(check)?.value
          ? { check, probe, trial: trialOf(this.context, project, check, probe, problems) }
          : [];
      });
      for (const [{ check }, answer] of this.recallOrRun(project, questions))
        if (answer.value || !answers.has(check)) answers.set(check, answer);
    }
    return answers;
  }

  private recallOrRun(project: Project, questions: CheckQuestion[]): [CheckQuestion, Answer][] {
    const folder = `${userCache(this.env)}/answers/${digest(project.root)}`;
    const memoOf = ({ trial: { state } }: CheckQuestion): Memo<Answer> => new Memo(`${folder}/${state}`, state);
    const answers = new Map(questions.map((one) => [one, one.trial.state ? memoOf(one).peek() : undefined]));
    const asked = questions.filter((one) => !answers.get(one));
    if (asked.length > 0 && new Disk().list(folder).length > MOST_KEPT) new Shelf(folder).clear();
    const started = Date.now() + 1;
    const replies = runAll(project, { ...unnoted(this.env), ...this.context.toolchain.additions(project) }, asked);
    // A file that was saved meanwhile may have given an answer that its digest does not stand for.
    const interval = new Interval(this.disk, started);
    const steady = !asked.some(({ trial }) => trial.places.some((path) => interval.hasChanged(path)));
    for (const [index, one] of asked.entries()) {
      answers.set(one, replies[index]);
      if (one.trial.state && steady) memoOf(one).keep(new Disk(), replies[index]);
      else this.disk.sufficient = false;
    }
    return [...answers] as [CheckQuestion, Answer][];
  }

  private probesFor(project: Project, check: Check): Probe[] {
    const { root, settings } = project;
    const file = join(root, check.subject);
    if (check.kind === 'compiles' && !this.disk.isFile(file)) throw new LanaError(`File not found: ${check.subject}`);
    const probes = probesOf(check, check.kind === 'compiles' && readSource(this.disk, file).main === true);
    return this.context.toolchain.locateTool(project, settings.compiler.words[0] ?? '') ? probes : probes.slice(0, 1);
  }
}
