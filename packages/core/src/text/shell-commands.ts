// Reads a shell line as far as it takes to see which programs it starts. Nothing is run.

const TOKEN =
  /\s*#.*|\d*(?:[<>]&|>>|<<-?|>\||[<>])|&&|\|\||[;&|()\n]|[^\S\n]+|(?:\\[^]|'[^']*'|"(?:\\[^]|\$\([^()]*\)|[^"\\])*"|`[^`]*`|\$\((?:[^()]|\([^()]*\))*\)|\$\{[^}]*\}|[^\s;&|()<>'"`\\])+/g;
const SUBSTITUTION = /'[^']*'|\$\(((?:[^()]|\([^()]*\))*)\)|`([^`]*)`/g;
const KEYWORDS = new Set('! { } if then elif else fi while until do done'.split(' '));

function unquote(word: string, env: NodeJS.ProcessEnv): string {
  const expand = (text: string): string =>
    text.replace(
      /\\([^])|\$(\w+)|\$\{(\w+)(?::?-([^}]*))?\}/g,
      (whole, escaped?: string, bare?: string, braced?: string, fallback?: string) =>
        escaped ?? env[bare ?? braced ?? ''] ?? fallback ?? whole,
    );
  return word.replace(
    /'([^']*)'|"((?:\\[^]|[^"\\])*)"|(?:\\[^]|[^'"\\])+/g,
    (plain, single?: string, double?: string) => single ?? expand(double ?? plain),
  );
}

/** The words of each simple command, also inside `$(…)`, without redirections. Of assignments, those to `PATH` stay, alone. The others go to `settings`. */
export function simpleCommands(line: string, env: NodeJS.ProcessEnv = {}, settings: string[] = []): string[][] {
  const commands: string[][] = [];
  // A copy would read every variable, and the caller's result would rest on them all.
  const variables = Object.create(env) as NodeJS.ProcessEnv;
  let words: string[] = [];
  let redirected = false;
  for (const [token] of `${line}\n`.matchAll(TOKEN)) {
    if (/^(?:&&|\|\||[;&|()\n])$/.test(token) || /^\s*#/.test(token)) {
      if (words.length > 0) commands.push(words);
      words = [];
    } else if (/^\d*[<>]/.test(token)) redirected = true;
    else if (token.trim()) {
      // Single quotes protect nothing between double ones.
      const open = token.replace(/"(?:\\[^]|[^"\\])*"/g, (text) =>
        /\$\(/.test(text) ? text.replace(/^"[^$`]*/, '') : text,
      );
      for (const [, parenthesised, quoted] of open.matchAll(SUBSTITUTION))
        commands.push(...((parenthesised ?? quoted) ? simpleCommands(parenthesised ?? quoted ?? '', variables) : []));
      const word = unquote(token, variables);
      const [, name, value] = (words.length === 0 && /^(\w+)=(.*)$/s.exec(word)) || [];
      if (name && name !== 'PATH') settings.push(word);
      if (name === 'PATH') commands.push([word]);
      else if (name) Object.defineProperty(variables, name, { value, configurable: true });
      else if (!redirected && !(words.length === 0 && KEYWORDS.has(word))) words.push(word);
      redirected = false;
    }
  }
  return commands;
}
