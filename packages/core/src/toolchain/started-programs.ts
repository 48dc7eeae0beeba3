// The programs and scripts that a user's shell commands start by name. Their content decides what the commands do.
import { unique } from '../collections';
import type { Disk } from '../disk/disk';
import { overlaid } from '../disk/variables';
import { host } from '../host';
import { cmd, sh, type Shell } from '../host/shells';
import { basename, dirname, slashes } from '../paths';

export interface Started {
  /** Absolute paths of those that are named by their place, there or not. */
  files: string[];
  /** The names of those that are looked for on `PATH`. */
  names: string[];
  /** Each command's words and folder. */
  commands: { words: string[]; cwd: string }[];
  /** The assignments, each as `NAME=value`. */
  settings: string[];
}

/** These run the command that follows their own options. */
const WRAPPERS = /^(?:env|exec|command|time|nice|nohup|timeout|xargs|npx)$/;
const SHELLS = /^(?:sh|bash|dash|zsh|ksh)$/;
/** These run the script that their first operand names. */
const INTERPRETERS =
  /^(?:\.|source|py|python[\d.]*|pwsh|powershell|perl|ruby|node|tsx|lua[\d.]*|php|tclsh|[gm]?awk|sed|m4|cmake)$/;
const SCRIPT = /\.(?:sh|py|pl|rb|awk|[cm]?js|ps1|bat|cmd)$/;
const BATCH_FILE = /\.(?:bat|cmd)$/i;
const BUILT_IN = /^(?:cd|echo|printf|test|\[|true|false|:|set|export|exit|for|case|esac|read|shift|unset|\.|source)$/;
/** The ways in which a script names its own folder, also inside `$(cd … && pwd)`. */
const HERE = String.raw`(?:(?:\$\(|\x60)dirname [^)\x60]*(?:\$0|\$\{0\}|BASH_SOURCE)[^)\x60]*\)?["']?[)\x60]|\$\{(?:0|BASH_SOURCE(?:\[0\])?)%/\*\})`;
const OWN_FOLDER = new RegExp(String.raw`\$\(\s*cd (?:-- )?"?${HERE}"? *(?:&&|;) *pwd(?: -P)?\s*\)|${HERE}`, 'g');
/** A longer script, such as `configure`, counts by its own text alone. */
const LARGEST_FOLLOWED = 16 * 1024;

export function startedBy(disk: Disk, lines: readonly string[], top: string, env: NodeJS.ProcessEnv): Started {
  const started: Started = { files: [], names: [], commands: [], settings: [] };
  /** The folders that the commands themselves put on `PATH`. */
  const searched = new Set<string>();
  const addScript = (word: string, cwd: string, isShell: boolean): void => {
    const file = disk.resolve(cwd, slashes(word));
    if (started.files.includes(file)) return;
    started.files.push(file);
    const text =
      disk.isFile(file) && (disk.stat(file)?.size ?? 0) <= LARGEST_FOLLOWED ? disk.read(file).toString() : '';
    if (BATCH_FILE.test(file)) return addLine(text, cwd, cmd, dirname(file));
    const interpreter = /^#!(.*)/.exec(text)?.[1] ?? '';
    addLine(
      isShell || /\b(?:ba|da|z|k)?sh\b/.test(interpreter) ? text.replace(OWN_FOLDER, '$${LANA_HERE}') : interpreter,
      cwd,
      sh,
      dirname(file),
    );
  };
  const addCommand = (words: string[], cwd: string, shell: Shell): void => {
    const [program = '', ...args] = words;
    const name = basename(program).replace(/\.(?:exe|cmd)$/i, '');
    const isValue = (index: number): boolean => SHELLS.test(name) && /^[-+]\w*[oO]$/.test(args[index - 1] ?? '');
    const operand = args.findIndex((word, index) => !/^(?:[-+]|\d+\w?$|\w+=)/.test(word) && !isValue(index));
    const script = args[operand];
    started.commands.push({ words, cwd });
    // cmd.exe looks in the current folder first.
    if (program.includes('/') || (shell === cmd && !BUILT_IN.test(program)))
      for (const file of host.programFiles(program)) addScript(file, cwd, false);
    if (!program.includes('/') && !BUILT_IN.test(program)) started.names.push(program);
    for (const folder of program.includes('/') || BUILT_IN.test(program) ? [] : searched)
      addScript(`${folder}/${program}`, cwd, false);
    if (script === undefined) return;
    if (WRAPPERS.test(name)) addCommand(args.slice(operand), cwd, shell);
    else if (SHELLS.test(name) && args.slice(0, operand).some((word) => /^-\w*c$/.test(word))) addLine(script, cwd, sh);
    else if (SHELLS.test(name) || (INTERPRETERS.test(name) && disk.isFile(disk.resolve(cwd, script))))
      addScript(script, cwd, !INTERPRETERS.test(name) || BUILT_IN.test(name));
    else for (const word of args.filter((one) => SCRIPT.test(one))) addScript(word, cwd, false);
  };
  const addLine = (line: string, from: string, shell: Shell, here?: string): void => {
    let cwd = from;
    const variables = overlaid(env, { PWD: from, PATH: '', LANA_HERE: here });
    // A shell may be given its script as its input.
    const text = line.replace(/(?<=\b(?:ba|da|z|k)?sh(?: -\w+)*) *<(?![<(])/g, ' ');
    for (const words of shell.commandsIn(text, variables, started.settings)) {
      for (const word of words.filter((one) => one.startsWith('PATH=')))
        for (const folder of word.slice('PATH='.length).split(':').filter(Boolean))
          searched.add(disk.resolve(cwd, folder));
      if (words[0]?.startsWith('PATH=')) continue;
      if (words[0] === 'cd') cwd = disk.resolve(cwd, slashes(words.slice(1).find((word) => word !== '/d') ?? '.'));
      else addCommand(words, cwd, shell);
    }
  };
  for (const line of lines) addLine(line, top, host.shell);
  return { ...started, names: unique(started.names) };
}
