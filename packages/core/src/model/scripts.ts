// The commands under [scripts]. Each is read when it is asked for, so a mistake in one stops nothing else.
import { unique } from '../collections';
import { asProgram } from '../paths';
import { asProblem, LanaError, type Location } from '../problem';
import { didYouMean } from '../text/nearest';
import { NAMING_PLACEHOLDER, shellLine, substitute } from '../text/shell';
import { parseText } from '../text/values';
import { qualify } from './links';
import { artifactOf } from './outputs';
import { hasOutput, rebase, type Project, type Unit } from './project';
import { findUnit, requireUnit } from './unit-index';

export interface Script {
  /** For the shell, in the project's folder. */
  line: string;
  /** Those that it names, which are built first. */
  units: Unit[];
}

/** A name with no `/` and no `:` may be the shell's or awk's own text, so it need not be a unit. */
function unitNamed(own: Project, reference: string): Unit | undefined {
  const { project, name, qualified } = qualify(own, reference);
  const unit = qualified || name.includes('/') ? requireUnit(project, name) : findUnit(project, name);
  if (unit && !hasOutput(unit))
    throw new LanaError(`${unit.name} builds no file, so {${reference}} stands for nothing.`);
  return unit;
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
  const units: Unit[] = [];
  const valueOf = (written: string): string | undefined => {
    const word = written.slice(1, -1);
    const option = conditions.textOf(word);
    const unit = option === undefined ? unitNamed(project, word) : undefined;
    if (!unit) return option;
    units.push(unit);
    return asProgram(rebase(unit.project, artifactOf(unit).path, project));
  };
  const commands = lines.flatMap(({ condition, value, at }) =>
    located(at, () => {
      const { holds, open } = conditions.test(condition);
      return (holds || open) && parseText(value) ? substitute(parseText(value), NAMING_PLACEHOLDER, valueOf) : [];
    }),
  );
  const last = commands.pop();
  if (last === undefined) throw new LanaError(`The script ${name} has no command for this build.`, lines[0]?.at);
  const all = [...commands, args.length > 0 ? `${last} ${shellLine(args)}` : last];
  return { line: all.length > 1 ? all.map((text) => `(${text}\n)`).join(' && ') : all.join(), units: unique(units) };
}
