import { literalEnd } from './comments';

const TOKEN =
  /^[ \t]*#[ \t]*(\w*)([^\n]*)|\bextern\s*"C(?:\+\+)?"\s*\{|["'{}]|\b\d\w*'[\w']*|\b(?:w?main|w?WinMain)\s*\(/gm;
/** The rest of a parameter list, then a body: at once, after a trailing return type, or after K&R declarations. */
const BODY = /^(?:[^(){};]|\([^()]*\))*\)(?:[^;{}=]*|\s*(?:int|char)\b[^{}()=]*)\{/;

interface OpenBranch {
  depth: number;
  dead: boolean;
}

/** Whether comment-free code defines `main` at file scope, anywhere but under `#if 0`. */
export function definesMain(code: string): boolean {
  if (!/[mM]ain\s*\(/.test(code)) return false;
  const conditionals: OpenBranch[] = [];
  let depth = 0;
  let dead = 0;
  TOKEN.lastIndex = 0;
  for (let match = TOKEN.exec(code); match; match = TOKEN.exec(code)) {
    const [token, keyword, condition = ''] = match;
    const open = conditionals.at(-1);
    if (keyword?.startsWith('if')) {
      conditionals.push({ depth, dead: keyword === 'if' && condition.trim() === '0' });
      if (conditionals.at(-1)?.dead) dead++;
    } else if (open && (keyword?.startsWith('el') || keyword === 'endif')) {
      // Each branch starts at the same depth, however the one before left its braces.
      if (open.dead || keyword !== 'endif') depth = open.depth;
      if (open.dead) dead--;
      open.dead = false;
      if (keyword === 'endif') conditionals.pop();
    } else if (token === '{') depth++;
    // What stands in an extern "C" block is at file scope still. Its closing brace finds the depth at 0.
    else if (token.startsWith('extern') && depth > 0) depth++;
    else if (token === '}') depth = Math.max(0, depth - 1);
    else if (token.length === 1 && keyword === undefined) TOKEN.lastIndex = literalEnd(code, match.index);
    else if (keyword === undefined && token.endsWith('(') && depth === 0 && dead === 0) {
      const member = /(?:::|\.|->)\s*$/.test(code.slice(Math.max(0, match.index - 8), match.index));
      if (!member && BODY.test(code.slice(TOKEN.lastIndex, TOKEN.lastIndex + 500))) return true;
    }
  }
  return false;
}
