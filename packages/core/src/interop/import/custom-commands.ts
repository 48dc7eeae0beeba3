// An `add_custom_command` that writes a source or a header becomes an entry under [dependencies].
import { groupBy, postOrder, unique } from '../../collections';
import { locate } from '../../disk/programs';
import { host } from '../../host';
import { basename, dirname, isAbsolute, isInside, join, relative } from '../../paths';
import type { ImportReading } from './compiles';
import type { Configured } from './configure';
import { withSlash } from './places';
import { programPath, type Plan } from './plan';
import { byKeyword, callsTo, type Call } from './trace';

const KEYWORDS =
  /^(?:OUTPUT|COMMAND|ARGS|MAIN_DEPENDENCY|DEPENDS|BYPRODUCTS|IMPLICIT_DEPENDS|WORKING_DIRECTORY|COMMENT|DEPFILE|JOB_POOL|VERBATIM|APPEND|USES_TERMINAL|COMMAND_EXPAND_LISTS|DEPENDS_EXPLICIT_ONLY|CODEGEN)$/;
const OPERATOR = /^(?:[12]?>>?|<|\|\|?|&&|2>&1)$/;

/** What `cmake -E` does, in a POSIX shell. */
const PORTABLE: Record<string, string> = {
  make_directory: 'mkdir -p',
  copy: 'cp',
  copy_if_different: 'cp',
  rename: 'mv',
  remove: 'rm -f',
  rm: 'rm',
  touch: 'touch',
  echo: 'echo',
  cat: 'cat',
  env: 'env',
  true: 'true',
};

/** What stands for `cmake -E <name>`. cmd.exe has no commands that do the same, so there CMake's stay. */
function ownCommand(name: string): string | undefined {
  return host.shell.name === 'sh' ? PORTABLE[name] : PORTABLE[name] && `cmake -E ${name}`;
}

export interface CustomCommand {
  call: Call;
  /** The outputs and the inputs are absolute. */
  outputs: string[];
  inputs: string[];
}

export function rulesIn({ calls }: Configured, { disk }: Plan): CustomCommand[] {
  const own = callsTo(calls, 'add_custom_command').filter(({ items }) => items.includes('OUTPUT'));
  // A call with APPEND adds to the one before it with that output.
  const groups = groupBy(own, (call) => join(call.build, byKeyword(call, KEYWORDS)('OUTPUT').flat()[0] ?? ''));
  return [...groups.values()].map((group) => {
    const call = {
      ...(group[0] as Call),
      args: group.flatMap(({ args }) => args),
      items: group.flatMap(({ items }) => items),
    };
    const of = byKeyword(call, KEYWORDS);
    const input = (name: string): string => join(disk.stat(join(call.source, name)) ? call.source : call.build, name);
    return {
      call,
      outputs: unique([...of('OUTPUT'), ...of('BYPRODUCTS')].flat()).map((name) => join(call.build, name)),
      inputs: [...of('MAIN_DEPENDENCY'), ...of('DEPENDS')].flat().map(input),
    };
  });
}

/** The entry for a rule, or nothing if one of its commands needs CMake itself or a generator expression. */
function entryOf(
  { cmake, places, plan }: ImportReading,
  { call, outputs, inputs }: CustomCommand,
  made: Set<string>,
): Plan['entries'][number] | undefined {
  const { root, cache, env } = cmake;
  // The trace does not show quotes. A list has no space after its semicolons, as a script for a shell has.
  const items = call.args
    .flatMap((arg) => (/;(?:\s|$)/.test(arg) ? arg : arg.split(';')))
    .filter((item) => item && item !== 'ARGS');
  const commands = byKeyword({ items }, KEYWORDS);
  // Without VERBATIM, CMake leaves globs and redirections to the shell.
  const quote = (word: string): string =>
    !items.includes('VERBATIM') && /^[\w./*?<>=-]+$/.test(word) ? word : host.shell.word(word);
  const folder = join(call.build, commands('WORKING_DIRECTORY').flat()[0] ?? '.');
  const cwd = places.of(folder);
  const tools = new Set<string>();
  const tool = (label: string): string | undefined => {
    const draft = plan.drafts.find((one) => one.label === label && (one.kind === 'executable' || one.kind === 'test'));
    if (draft) tools.add(draft.name);
    return draft && withSlash(relative(join(root, cwd), join(root, programPath(draft, plan))));
  };
  const wordOf = (word: string, index: number): string => {
    if (OPERATOR.test(word)) return word;
    const onPath = isAbsolute(word) && locate(plan.disk, basename(word), root, env);
    if (onPath && plan.disk.realPath(onPath) === plan.disk.realPath(word)) return basename(word);
    const text = word.replace(/\$<TARGET_FILE:([^>]+)>/g, (all, label: string) => tool(label) ?? all);
    const own = (index === 0 && tool(word)) || places.inText(text, cwd);
    return quote(index === 0 ? host.shell.path(isAbsolute(word) ? withSlash(own) : own) : own);
  };
  const lines = commands('COMMAND').map((words) => {
    const portable = words[0] === cache.get('CMAKE_COMMAND') && words[1] === '-E' && ownCommand(words[2] ?? '');
    if (!portable && words.includes(cache.get('CMAKE_COMMAND') ?? '')) return '$<';
    return portable
      ? [portable, ...words.slice(3).map((word) => wordOf(word, 1))].join(' ')
      : words.map(wordOf).join(' ');
  });
  if (lines.length === 0 || lines.some((line) => line.includes('$<'))) return undefined;
  const named = commands('COMMAND')
    .flat()
    .map((word) => join(folder, word));
  const isInput = (path: string): boolean =>
    !outputs.includes(path) && (made.has(path) || (isInside(cmake.top, path) && plan.disk.isFile(path)));
  const folders = unique([cwd, ...outputs.map((path) => dirname(places.of(path)))]).filter((one) => one !== '.');
  const making = host.shell.makeFolders(folders);
  return {
    name: basename(outputs[0] ?? ''),
    inputs: unique([...inputs, ...named].filter(isInput)).map((path) => places.of(path)),
    outputs: outputs.map((path) => places.of(path)),
    build_cmds: [
      ...(tools.size > 0 ? [host.shell.line(['lana', 'build', ...tools])] : []),
      ...(folders.length > 0 && lines[0] !== making ? [making] : []),
      ...lines.map((line) => (cwd === '.' ? line : `cd ${host.shell.word(host.shell.path(cwd))} && ${line}`)),
    ],
  };
}

/** Adds an entry for each rule that a compile needs, after the rules whose outputs it reads. */
export function addEntries(reading: ImportReading): void {
  const { cmake, places, plan, generated } = reading;
  const { rules, wanted } = generated;
  const before = ({ inputs }: CustomCommand): CustomCommand[] =>
    rules.filter(({ outputs }) => outputs.some((path) => inputs.includes(path)));
  const made = new Set(rules.flatMap(({ outputs }) => outputs));
  const needed = postOrder(wanted, before);
  for (const rule of rules.filter((one) => !needed.includes(one)))
    plan.lost.push(
      `${places.at(rule.call)}: the command that writes ${relative(cmake.build, rule.outputs[0] ?? '')}. No source needs it.`,
    );
  for (const rule of needed) {
    const entry = entryOf(reading, rule, made);
    const name = basename(rule.outputs[0] ?? '');
    if (['DEPFILE', 'IMPLICIT_DEPENDS'].some((word) => rule.call.items.includes(word)))
      plan.lost.push(`${places.at(rule.call)}: what else the command for ${name} reads. Add that to its inputs.`);
    if (!entry)
      plan.lost.push(
        `${places.at(rule.call)}: the command that writes ${name}, which needs CMake. Have a [dependencies] entry write ${places.of(rule.outputs[0] ?? '')}.`,
      );
    else if (plan.entries.some((other) => other.name === name))
      plan.entries.push({ ...entry, name: `${name}-${plan.entries.length}` });
    else plan.entries.push(entry);
  }
}
