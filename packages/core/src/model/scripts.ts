// The commands under [scripts]. Each is read when it is asked for, so a mistake in one stops nothing else.
import { unique } from '../collections';
import type { Line } from '../config/sections';
import { host } from '../host';
import { substitute } from '../host/processes';
import { asProgram } from '../paths';
import { asProblem, LanaError, type Location, type Problem } from '../problem';
import { didYouMean } from '../text/nearest';
import { NAMING_PLACEHOLDER } from '../text/shell';
import { parseText } from '../text/values';
import { foundInBraces, slipIn } from './braces';
import { qualify } from './links';
import { artifactOf } from './outputs';
import { hasOutput, rebase, type Project, type Unit } from './project';
import { findUnit, requireUnit } from './unit-index';

interface Script {
  /** The line for the shell, which runs in the project's folder. */
  line: string;
  /** The units that the script names, which are built first. */
  units: Unit[];
  warnings: Problem[];
}

/** An option wins over a unit. In single quotes a short name is none either, since awk and sed have such braces. */
export function mayNameUnit({ conditions }: Project, word: string, quote: string): boolean {
  return conditions.textOf(word) === undefined && (quote !== "'" || /[/:]/.test(word));
}

/** A name with no `/` and no `:` need not be a unit. */
function unitNamed(own: Project, reference: string, quote: string): Unit | undefined {
  const unit = foundInBraces(quote, () => {
    const { project, name, qualified } = qualify(own, reference);
    return qualified || name.includes('/') ? requireUnit(project, name) : findUnit(project, name);
  });
  if (unit && !hasOutput(unit))
    throw new LanaError(`${unit.name} builds no file, so {${reference}} stands for nothing.`);
  return unit;
}

/** After a `;` or a `&`, the shell would run the arguments. */
function withArguments(command: string, args: readonly string[]): string {
  if (args.length === 0) return command;
  const open = command.replace(/(?<!\\);$/, '');
  if (/[&|]$/.test(open)) throw new LanaError(`This command ends in ${open.at(-1)}, so it can take no arguments.`);
  return `${open} ${args.map(host.shell.word).join(' ')}`;
}

function located<T>(at: Location, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new LanaError(asProblem(error).message, at);
  }
}

/** `args` follow the script's last command. Throws for a mistake in it. */
export function scriptOf(project: Project, name: string, args: readonly string[] = []): Script {
  const { config, conditions } = project;
  const lines = config.scripts.get(name.toLowerCase());
  if (!lines) {
    const hint = didYouMean(name, config.scripts.keys(), '. Add it under [scripts] in config.ini.');
    throw new LanaError(`Script not found: ${name}${hint}`);
  }
  const [units, warnings]: [Unit[], Problem[]] = [[], []];
  const chosen = lines.filter(({ condition, value, at }) => {
    const { holds, open } = located(at, () => conditions.test(condition));
    return (holds || open) && parseText(value);
  });
  if (chosen.length === 0) throw new LanaError(`The script ${name} has no command for this build.`, lines[0]?.at);
  const commandOf = (line: Line): string => {
    const command = substitute(parseText(line.value).trim(), NAMING_PLACEHOLDER, (written, quote) => {
      const word = written.slice(1, -1);
      if (!mayNameUnit(project, word, quote)) return conditions.textOf(word);
      const unit = unitNamed(project, word, quote);
      if (!unit) {
        const message = slipIn(project, word, hasOutput);
        if (message) warnings.push({ at: line.at, warning: true, message });
        return undefined;
      }
      units.push(unit);
      return asProgram(rebase(unit.project, artifactOf(unit).path, project));
    });
    return withArguments(command, line === chosen.at(-1) ? args : []);
  };
  const commands = chosen.map((line) => located(line.at, () => commandOf(line)));
  return { line: host.shell.inTurn(commands), units: unique(units), warnings };
}
