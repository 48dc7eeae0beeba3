import type { Conditions } from '../config/conditions';
import {
  addDirective,
  DIRECTIVE_NAMES,
  directiveName,
  type DirectiveLine,
  type Directives,
} from '../config/directives';
import { asProblem, LanaError, type Problem } from '../problem';
import { doubtAbout } from '../text/doubts';
import { didYouMean } from '../text/nearest';
import { unquotedPositions } from '../text/values';
import type { SourceFacts } from './lexer';

const LONGEST_DIRECTIVE = 64 * 1024;

function split(text: string): Omit<DirectiveLine, 'at'> {
  if (text.length > LONGEST_DIRECTIVE)
    throw new LanaError('it is over 64 KiB, the limit. Repeat the directive, or use a glob');
  const [head, name, condition] = /^([\w-]+)\s*(?:\[([^\]]*)\]\s*)?\(/.exec(text) ?? [];
  if (!head || !name) throw new LanaError(`expected name(value), but found "${text.slice(0, 80)}"`);
  const rest = text.slice(head.length);
  let depth = 1;
  for (const i of unquotedPositions(rest)) {
    if (rest[i] === '(') depth++;
    if (rest[i] !== ')' || --depth > 0) continue;
    const after = rest.slice(i + 1).trim();
    if (!/^;?\s*(?:$|\/[/*]|#)/.test(after)) {
      throw new LanaError(`unexpected "${after.slice(0, 80)}" after the ")". Write one directive a line`);
    }
    return { name: directiveName(name), condition: condition?.trim(), value: rest.slice(0, i).trim() };
  }
  throw new LanaError(`${name}( has no closing ")"`);
}

/** Reads the directives in a file's comments. Whatever is wrong goes to `problems`, and the rest still counts. */
export function parseDirectives(
  file: string,
  lines: SourceFacts['directives'],
  conditions: Conditions,
  problems: Problem[],
): Directives {
  const directives: Directives = {};
  for (const [line, text, legacy] of lines ?? []) {
    const at = { file, line };
    try {
      const { name, condition, value } = split(text);
      const doubt = doubtAbout(value, { legacy, shell: name === 'post-link' });
      if (doubt) problems.push({ at, warning: true, message: doubt });
      if (DIRECTIVE_NAMES.includes(name)) addDirective(directives, { name, condition, value, at }, conditions);
      else
        problems.push({ at, warning: true, message: `Unknown directive: ${name}${didYouMean(name, DIRECTIVE_NAMES)}` });
    } catch (error) {
      problems.push({ at, message: `Failed to parse directive: ${asProblem(error).message}` });
      // The unit keeps the name that was meant, since other Nx projects may refer to it.
      const meant = /^unit-name\W+([\w/.+-]+)/i.exec(text)?.[1];
      if (meant) directives['unit-name'] ??= { value: meant, at };
    }
  }
  return directives;
}
