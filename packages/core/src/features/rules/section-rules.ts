// The rules that config.ini declares, under [generate.name].
import { remember, unique } from '../../collections';
import type { RuleSection } from '../../config/config';
import { parseReplacing } from '../../config/placeholders';
import type { Disk } from '../../disk/disk';
import { isGlob, matcher, splitGlob } from '../../disk/globs';
import { host } from '../../host';
import {
  basename,
  escapes,
  inShell,
  isAbsolute,
  isInside,
  join,
  normalize,
  relative,
  withoutExtension,
} from '../../paths';
import { guarded, isError, LanaError, type Located } from '../../problem';
import { didYouMean } from '../../text/nearest';
import { NAMING_PLACEHOLDER } from '../../text/shell';
import { parseList, parseText } from '../../text/values';
import { foundInBraces, slipIn } from '../../model/braces';
import { awaitsSetup, ProjectFiles } from '../../model/files';
import { qualify } from '../../model/links';
import { hasOutput, isProgram, type Project, type Unit } from '../../model/project';
import { findUnit, suggestUnit } from '../../model/unit-index';
import { dropClashes, newRule, outputsOfRule, stemOf, titleOf, type Job, type Rule, type Tool } from './rule';

/** The placeholder for another rule's folder. */
const OTHER_RULE = /\{generate\.([\w.+-]+)\}/g;

function isTool(unit: Unit): boolean {
  return isProgram(unit) && hasOutput(unit);
}

/** Whether a word in a command's braces is a tool even if the rule does not list it. */
function isFullName(project: Project, word: string): boolean {
  return (
    /^[\w.+:-]+\/[\w./+-]+$/.test(word) || [project, ...project.uses].some(({ name }) => word.startsWith(`${name}:`))
  );
}

/** A placeholder of Lana's and an option both win over a tool that the rule has `listed`. */
export function namesTool(project: Project, word: string, listed: boolean): boolean {
  const isTaken = /^(?:in|out|dir|stem|path|depfile)$/.test(word) || project.conditions.textOf(word) !== undefined;
  return isFullName(project, word) || (listed && !isTaken);
}

class SectionReader {
  private readonly rules = new Map<string, Rule>();
  private readonly open: Rule[] = [];
  private readonly files: ProjectFiles;

  constructor(
    private readonly disk: Disk,
    private readonly project: Project,
  ) {
    // `exclude` says what is no source, which a generator's inputs often are not.
    this.files = new ProjectFiles(disk, { ...project, settings: { ...project.settings, exclude: [] } });
  }

  rule(name: string): Rule {
    const { rules } = this.project.config;
    const section = rules.get(name.toLowerCase());
    if (!section) throw new LanaError(`Rule not found: ${name}${didYouMean(name, [...rules.keys()])}`);
    const start = this.open.findIndex((rule) => rule.name === section.name);
    if (start >= 0) throw cycleError([...this.open.slice(start), ...this.open.slice(start, start + 1)].map(titleOf));
    return remember(this.rules, section.name, () => {
      const rule = newRule(this.project, section.name, section.at);
      this.open.push(rule);
      guarded(rule.problems, () => this.fill(rule, section), section.at);
      return this.open.pop() as Rule;
    });
  }

  /** The lines of a key whose conditions hold. Where every branch is wanted, those that may. */
  private linesOf(rule: Rule, { lines }: RuleSection, key: string): Located<string>[] {
    return lines.filter(({ name, condition, value, at }) => {
      const verdict =
        name === key && value && guarded(rule.problems, () => this.project.conditions.test(condition), at);
      return verdict && (verdict.holds || verdict.open);
    });
  }

  private list(rule: Rule, lines: Located<string>[], own: Record<string, string> = {}): Located<string>[] {
    const lookup = (name: string): string | undefined =>
      Object.hasOwn(own, name) ? own[name] : this.project.conditions.textOf(name);
    return lines.flatMap(({ value: text, at }) => {
      const parse = (): string[] => parseReplacing(parseList, text, { lookup, whole: Object.keys(own) });
      return (guarded(rule.problems, parse, at) ?? []).map((value) => ({ value, at }));
    });
  }

  private folderOf(rule: Rule, name: string): string {
    const other = this.rule(name);
    if (!rule.after.includes(other)) rule.after.push(other);
    return other.folder;
  }

  /** The user's files that a list names, and then those of other rules. */
  private select(rule: Rule, items: Located<string>[]): { inputs: string[]; built: string[] } {
    const { root } = this.project;
    const [own, built]: [Located<string>[], string[]] = [[], []];
    for (const { value, at } of items) {
      const withFolders = (): string => value.replace(OTHER_RULE, (_, name: string) => this.folderOf(rule, name));
      const glob = guarded(rule.problems, withFolders, at);
      if (glob === value) own.push({ value, at });
      if (glob === value || glob === undefined) continue;
      const matches = matcher(root, [glob]);
      const found = rule.after.flatMap(outputsOfRule).filter((path) => matches(join(root, path)));
      if (found.length === 0 && !isGlob(glob)) rule.problems.push({ at, message: `No rule writes ${value}.` });
      built.push(...found);
    }
    rule.globs.globs.push(...own.map(({ value }) => value));
    return { inputs: this.files.select(root, own, rule.problems), built };
  }

  private toolOf({ value, at }: Located<string>): Tool {
    const { project, name, qualified } = qualify(this.project, value);
    const unit = findUnit(project, name, isTool);
    const absent = [...project.absent.keys()].find((one) => one === name || basename(one) === name);
    const own = unit?.name ?? absent;
    if (own !== undefined) return { value, at, unit, of: { project, name: own } };
    const path = join(project.root, name);
    const isPath = name.includes('/') && !isAbsolute(name);
    if (qualified || (isPath && !this.disk.isFile(path) && !awaitsSetup(this.disk, project, path))) {
      const hint = suggestUnit(project, name);
      throw new LanaError(`Tool not found: ${value} is no program of a project, and no file${hint}`);
    }
    return { value, at };
  }

  private toolsNamedIn(rule: Rule, { value, at }: Located<string>): Tool[] {
    const command = parseText(value);
    return [...command.matchAll(NAMING_PLACEHOLDER)].flatMap(({ 0: written, index }) => {
      const word = written.slice(1, -1);
      if (!isFullName(this.project, word)) return [];
      const quote = host.shell.quoteAt(command, index);
      const tool = guarded(rule.problems, () => foundInBraces(quote, () => this.toolOf({ value: word, at })), at);
      const message = !tool && quote === "'" && slipIn(this.project, word, isTool);
      if (message) rule.problems.push({ at, warning: true, message });
      return tool ?? [];
    });
  }

  /** `{stem}` and `{path}` of a file that `each` has matched. */
  private namesOf(file: string, globs: Located<string>[]): Record<string, string> {
    const tops = globs.map(({ value }) => (isGlob(value) ? splitGlob(value).folder : value));
    const top = tops.map(normalize).find((folder) => folder !== file && isInside(folder, file));
    const path =
      top === undefined ? basename(file) : relative(join(this.project.root, top), join(this.project.root, file));
    return { stem: stemOf(file), path: withoutExtension(path) };
  }

  private written(rule: Rule, items: Located<string>[]): string[] {
    return unique(
      items.map(({ value, at }) => {
        const path = normalize(value);
        if (!escapes(path) && path !== '.' && !isInside('.steps', path)) return `${rule.folder}/${path}`;
        throw new LanaError(`${value} must be a file in the rule's own folder.`, at);
      }),
    );
  }

  private fill(rule: Rule, section: RuleSection): void {
    const lines = (key: string): Located<string>[] => this.linesOf(rule, section, key);
    const [commands, outputs, depfiles] = [lines('command'), lines('outputs'), lines('depfile').slice(-1)];
    const lacking = commands.length === 0 ? 'command' : outputs.length === 0 ? 'outputs' : undefined;
    if (lacking) throw new LanaError(`${titleOf(rule)} has no ${lacking}. Add: ${lacking} = ...`);
    const glob = outputs.find(({ value }) => value.includes('*'));
    if (glob) throw new LanaError(`${glob.value} has a glob. Name each output.`, glob.at);
    const texts = commands.map(({ value }) => parseText(value));
    const command = host.shell.inTurn(texts);
    const named = commands.flatMap((line) => this.toolsNamedIn(rule, line));
    const listed = this.list(rule, lines('tools'));
    const found = listed.flatMap((item) => guarded(rule.problems, () => this.toolOf(item), item.at) ?? []);
    rule.tools = [...new Map([...named, ...found].map((tool) => [tool.value, tool])).values()];
    const words: Job['words'] = { dir: [inShell(rule.folder)] };
    for (const [, name = ''] of command.matchAll(/\{([\w.+-]+)\}/g)) {
      const text = name.startsWith('generate.')
        ? host.shell.path(this.folderOf(rule, name.slice('generate.'.length)))
        : this.project.conditions.textOf(name);
      if (text !== undefined) words[name] ??= [text];
    }
    for (const { value, at } of commands) {
      const [written, name = ''] =
        /(?<!\$)\{((?:in|out)(?:put)?s?)\}/i.exec(value.replace(/\{(?:in|out)\}/g, '')) ?? [];
      if (written && !words[name] && !listed.some((item) => item.value === name))
        throw new LanaError(`Unknown placeholder: ${written} (did you mean {${/^i/i.test(name) ? 'in' : 'out'}}?)`, at);
    }
    const each = this.list(rule, lines('each'));
    const shared = this.select(rule, this.list(rule, lines('inputs')));
    const job = (from: typeof shared, names: Record<string, string>): Job => {
      const paths = (given: Located<string>[]): string[] =>
        this.written(rule, this.list(rule, given, { ...names, dir: '.' }));
      const [made, [depfile]] = [paths(outputs), paths(depfiles)];
      const own = { in: [...from.inputs, ...from.built], out: made, ...(depfile && { depfile: [depfile] }) };
      return {
        command,
        words: {
          ...words,
          ...Object.fromEntries(Object.entries(names).map(([name, text]) => [name, [host.shell.path(text)]])),
          ...Object.fromEntries(Object.entries(own).map(([name, files]) => [name, files.map(inShell)])),
        },
        inputs: unique([...from.inputs, ...shared.inputs]),
        built: unique([...from.built, ...shared.built]),
        outputs: made,
        depfile,
      };
    };
    if (!section.lines.some(({ name }) => name === 'each')) {
      const stray = [...commands, ...outputs].find(({ value }) => /(?<!\$)\{stem\}/.test(value));
      if (stray) throw new LanaError('{stem} is the name of a file of each, and this rule has no each.', stray.at);
      rule.jobs = [job(shared, {})];
      return;
    }
    const { inputs, built } = this.select(rule, each);
    const jobFor = (file: string, isBuilt: boolean): Job =>
      job(isBuilt ? { inputs: [], built: [file] } : { inputs: [file], built: [] }, this.namesOf(file, each));
    rule.jobs = [...inputs.map((file) => jobFor(file, false)), ...built.map((file) => jobFor(file, true))];
    const [first] = each;
    const awaited = first && awaitsSetup(this.disk, this.project, join(this.project.root, first.value));
    if (first && !awaited && rule.jobs.length === 0 && !rule.problems.some(isError))
      rule.problems.push({ at: first.at, warning: true, message: `No file matches ${first.value}.` });
    dropClashes(rule, () => 'Put {stem} in the outputs, or {path} to keep the folders.');
  }
}

export function cycleError(members: string[]): LanaError {
  return new LanaError(`Dependency cycle: ${members.join(' -> ')}. A rule cannot need what it writes.`);
}

export function rulesFromSections(disk: Disk, project: Project): Rule[] {
  const names = [...project.config.rules.keys()];
  if (names.length === 0) return [];
  const reader = new SectionReader(disk, project);
  return names.map((name) => reader.rule(name));
}
