// Shell completion. Each shell's script only hands the words that were typed back to lana, which knows the project.
import { Disk, readProject } from '@lana/core';
import { basename, guarded, host, unique } from '@lana/core/base';
import { profileNames, type Project } from '@lana/core/model';
import { Arguments, OPTION_LIST, type OptionName } from './arguments';
import { requestOf } from './request';

const SCRIPTS = {
  bash: `_lana() {
  local word
  COMPREPLY=()
  while IFS= read -r word; do
    printf -v word %q "$word"
    COMPREPLY+=("\${word//\\\\,/,}")
  done < <("$1" completion bash -- "\${COMP_WORDS[@]:1:COMP_CWORD}" 2>/dev/null)
}
complete -o default -F _lana lana`,
  zsh: `#compdef lana
_lana() {
  local -a found
  found=(\${(f)"$("\${(Q)words[1]}" completion zsh -- "\${(@Q)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#found )); then compadd -- "\${found[@]}"; else _files; fi
}
if [[ $funcstack[1] == _lana ]]; then _lana "$@"; else compdef _lana lana; fi`,
  fish: `function __lana_complete
    set -l words (commandline -opc)
    set -l current (commandline -ct)
    set -l found ($words[1] completion fish -- $words[2..-1] "$current" 2>/dev/null)
    if set -q found[1]
        printf '%s\\n' $found
    else
        __fish_complete_path "$current"
    end
end
complete -c lana -f -a '(__lana_complete)'`,
};

export type CompletingShell = keyof typeof SCRIPTS;
export const COMPLETING_SHELLS = Object.keys(SCRIPTS) as CompletingShell[];

export function completionScript(shell: CompletingShell): string {
  return SCRIPTS[shell];
}

/** What completion must know of a command. `project` reads the project, which a fixed list need not. */
export interface Completable {
  usage: string;
  operands?: (project: () => Project) => string[];
}

/** The values that an option can take. None for one that takes a file, which is left to the shell. */
function valuesOf(option: OptionName, typed: string, project: () => Project): string[] {
  if (option === 'define') return [...project().config.vocabulary.options.values()].map(({ name }) => name);
  if (option === 'profile') {
    const stack = typed.slice(0, typed.lastIndexOf(',') + 1);
    return profileNames(project().config).map((name) => stack + name);
  }
  const [word = ''] = OPTION_LIST.find(([name]) => name === option)?.[1].takes ?? [];
  return word.includes('|') ? word.split('|') : [];
}

function candidatesFor(commands: Map<string, Completable>, before: string[], typed: string, cwd: string): string[] {
  const [, joined, value = typed] = /^(--[\w-]+=|-D)(.*)$/s.exec(typed) ?? [];
  const [open] =
    OPTION_LIST.find(
      ([name, { short, takes }]) =>
        takes && [`--${name}`, `-${short}`].includes(joined?.replace('=', '') ?? before.at(-1) ?? ''),
    ) ?? [];
  const args = new Arguments(open && !joined ? before.slice(0, -1) : before);
  // Every branch is taken, so no compiler is asked, and nothing is written.
  const project = (): Project => readProject(requestOf(args, cwd), new Disk(undefined, host.env), true);
  if (open) return valuesOf(open, value, project).map((one) => (joined ?? '') + one);
  const [name, ...operands] = args.words;
  if (typed.startsWith('-'))
    return OPTION_LIST.filter(([, { only, shortOnly }]) => !shortOnly && (!only || only.includes(name ?? ''))).map(
      ([one]) => `--${one}`,
    );
  if (name === undefined) return [...commands.keys(), 'help'];
  const command = commands.get(name);
  const isFull = operands.length > 0 && !command?.usage.includes('...');
  const names = isFull ? [] : (command?.operands?.(project) ?? []).filter((one) => !operands.includes(one));
  // A unit also goes by the last part of its name.
  return names.some((one) => one.startsWith(typed)) ? names : names.map(basename);
}

/** Bash makes a word of each `=` and `:`, and replaces only what follows the last. */
function rejoined(words: string[]): string[] {
  const all: string[] = [];
  const isSign = (word = ''): boolean => /^[=:]$/.test(word);
  for (const [index, word] of words.entries()) {
    if (index > 0 && word && (isSign(word) || isSign(words[index - 1]))) all[all.length - 1] += word;
    else all.push(word);
  }
  return all;
}

/** What the last of `words` may become. A mistake on the line, or in the project, only means that nothing is offered. */
export function complete(
  commands: Map<string, Completable>,
  shell: CompletingShell,
  words: string[],
  cwd: string,
): string[] {
  const all = shell === 'bash' ? rejoined(words) : words;
  const [before, typed = ''] = [all.slice(0, -1), all.at(-1)];
  const found = before.includes('--') ? [] : guarded([], () => candidatesFor(commands, before, typed, cwd));
  const kept = shell === 'bash' ? typed.search(/[^=:]*$/) : 0;
  return unique(found ?? []).flatMap((one) => (one.startsWith(typed) && !one.includes('\n') ? one.slice(kept) : []));
}
