// The text of an imported config.ini.
import { groupBy, remember, unique } from '../../collections';
import type { Value } from '../../config/declared';
import { basename, dirname, withoutExtension } from '../../paths';
import {
  allFlags,
  freeName,
  isFolderFlag,
  isLibrary,
  isPackageFlag,
  reachedFrom,
  valuesOf,
  type Draft,
  type Flag,
  type Link,
  type Plan,
  type Tongue,
} from './plan';

const WIDTH = 116;

export function quoteItem(item: string): string {
  const [, not = '', name = ''] = /^(!?)(.*)$/s.exec(item) ?? [];
  return /[\s,#"']/.test(name) ? `${not}${name.includes('"') ? `'${name}'` : `"${name}"`}` : item;
}

/** Only a value is put in quotes, so that the word still shows what it is. */
export function quoteWord(word: string): string {
  const [, start = '', rest = ''] = /^(-[\w+-]*=|-D\w+(?:\([\w,]*\))?=|\w+=|-[IL]|)(.*)$/s.exec(word) ?? [];
  return word && /^[\w@%+=:,./{}-]*(?<!,)$/.test(rest) ? word : `${start}'${rest.replaceAll("'", `'\\''`)}'`;
}

export function optionLines(values: ReadonlyMap<string, Value>): string[] {
  const isPlain = (text: string): boolean => /^[\w./+-]+$/.test(text) && !/^(?:true|false|yes|no|on|off)$/i.test(text);
  return [...values].map(
    ([name, value]) => `${name} = ${typeof value === 'boolean' || isPlain(value) ? value : JSON.stringify(value)}`,
  );
}

/** A long list goes on under its key again. `groups` stay in one line each. */
function wrapped(key: string, groups: string[], separator: string): string[] {
  const lines: string[] = [];
  for (const group of groups) {
    const last = lines.at(-1);
    if (last && last.length + group.length < WIDTH) lines[lines.length - 1] = last + separator + group;
    else lines.push(`${key} = ${group}`);
  }
  return lines;
}

function flagText(flag: Flag): string {
  return flag.replace(/^-I\0/, '-I').split('\0').map(quoteWord).join(' ');
}

function list(key: string, items: string[]): string[] {
  return wrapped(key, items.map(quoteItem), ', ');
}

/** Include folders and packages are left out, since they have keys of their own. */
function flagLines(key: string, flags: Flag[]): string[] {
  const others = flags.filter((flag) => !isFolderFlag(flag) && !isPackageFlag(flag));
  return wrapped(key, others.map(flagText), ' ');
}

function ldflagLines({ ldflags }: Draft | Plan): string[] {
  return flagLines('ldflags', ldflags.length > 0 ? [ldflags.join('\0')] : []);
}

function plain(keys: Record<string, string | undefined>): string[] {
  return Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : `${key} = ${value}`));
}

/** Lana gives a `-std=` to its own language alone, so that can stand with the flags for both. */
function byLanguage(flags: Map<Tongue, Flag[]>, [folders, packages]: [string, string]): string[] {
  const all = unique(allFlags({ flags }));
  const common = all.filter(
    (flag) => flag.startsWith('-std=') || [...flags.values()].every((own) => own.includes(flag)),
  );
  const only = (tongue: Tongue): Flag[] => flags.get(tongue)?.filter((flag) => !common.includes(flag)) ?? [];
  return [
    ...list(folders, valuesOf(all, '-I')),
    ...list(packages, valuesOf(all, 'pkg')),
    ...flagLines('cflags', common),
    ...flagLines('cxxflags', only('c++')),
    ...flagLines('conlyflags', only('c')),
  ];
}

type Globber = (files: string[]) => string[];

class Sections {
  private readonly byShortName = new Map<string, Draft[]>();

  constructor(
    private readonly plan: Plan,
    private readonly globs: Globber,
  ) {
    for (const draft of plan.drafts)
      for (const name of unique([draft.name, draft.out ?? draft.name].map(basename)))
        remember(this.byShortName, name, () => []).push(draft);
  }

  all(): string[][] {
    const rank = (draft: Draft): number => (isLibrary(draft) ? 0 : draft.kind === 'test' ? 2 : 1);
    const drafts = reachedFrom(this.plan.drafts).sort((a, b) => rank(a) - rank(b));
    const taken = new Set(drafts.map(({ name }) => name));
    // Programs that differ only in the source of their own name share a section.
    const likeness = (draft: Draft): unknown =>
      rank(draft) > 0 && this.ownSource(draft)
        ? JSON.stringify([dirname(draft.name), this.lines(draft, this.ownSource(draft))])
        : draft;
    return [...groupBy(drafts, likeness).values()].flatMap((group) => {
      const [first] = group as [Draft];
      if (group.length < 2) return [[`[unit.${first.name}]`, ...this.lines(first)]];
      const folder = dirname(first.name);
      const name = freeName(folder === '.' ? 'programs' : folder, (one) => taken.has(one));
      taken.add(name);
      const lines = this.lines(first, this.ownSource(first));
      const naming = name === folder ? [] : [`unit-name = ${folder === '.' ? '' : `${folder}/`}{stem}`];
      const each = list('each', this.globs(group.flatMap((draft) => this.ownSource(draft) ?? [])));
      const kind = lines.filter((line) => line.startsWith('kind ='));
      return [[`[unit.${name}]`, ...kind, ...each, ...naming, ...lines.slice(kind.length)]];
    });
  }

  private ownSource({ sources, name }: Draft): string | undefined {
    return sources.find(
      (source) => withoutExtension(basename(source)) === basename(name) && !source.startsWith('dependencies/'),
    );
  }

  private reference({ draft, whole, archive }: Link): string {
    const rivals = this.byShortName.get(basename(draft.name))?.filter(isLibrary);
    const isShort = rivals?.length === 1 && isLibrary(draft);
    return `${whole ? 'whole:' : ''}${isShort ? basename(draft.name) : draft.name}${archive && !whole ? '.a' : ''}`;
  }

  /** A system library keeps its `-l` where its name is a unit's too. */
  private external(item: string): string {
    const name = /^-l([^:].*)/.exec(item)?.[1];
    return name && ![name, name.replace(/^lib/, '')].some((one) => this.byShortName.has(one)) ? name : item;
  }

  private lines(draft: Draft, each?: string): string[] {
    const out =
      each && basename(draft.out ?? '') === basename(draft.name)
        ? `${dirname(draft.out ?? '')}/{stem}`.replace(/^\.\//, '')
        : draft.out;
    const { kind, publics, interfaces, fileFlags, keys } = draft;
    const { version, ...others } = keys;
    const byFlags = groupBy(fileFlags, ([, flags]) => flags.map(flagText).join(' '));
    const fileLines = [...byFlags].map(([flags, files]) => {
      const globs = this.globs(files.map(([file]) => file));
      return `file-cflags = ${globs.map(quoteItem).join(', ')}, ${flags}`;
    });
    const links = draft.links.map((link) => this.reference(link));
    const depends = draft.depends.map(({ name }) => name);
    return [
      ...plain({ kind: kind === 'executable' ? undefined : kind, out: out && quoteItem(out), version }),
      ...list('sources', this.globs(draft.sources.filter((source) => source !== each))),
      ...list('public-include-dirs', valuesOf(publics, '-I')),
      ...list('public-pkg-config', valuesOf([...publics, ...interfaces], 'pkg')),
      ...flagLines('public-cflags', publics),
      ...flagLines('interface-cflags', interfaces),
      ...byLanguage(draft.flags, ['include-dirs', 'pkg-config']),
      ...fileLines,
      ...list('link', [...links, ...draft.externals.map((item) => this.external(item))]),
      ...list('depends-units', depends),
      ...ldflagLines(draft),
      ...plain(others),
    ];
  }
}

function comment(title: string, items: string[]): string[] {
  return items.length > 0 ? [`# ${title}`, ...items.map((item) => `# - ${item.replace(/\s+/g, ' ')}`)] : [];
}

export function configText(plan: Plan, globs: Globber): string {
  const { keys, options, checks, lost, notes } = plan;
  const section = (name: string, lines: string[]): string[] => (lines.length > 0 ? [`[${name}]`, ...lines] : []);
  const entries = plan.entries.map((entry) => [
    '[dependencies]',
    ...Object.entries(entry).flatMap(([key, value = []]) =>
      key === 'build_cmds' ? [value].flat().map((line) => `${key} = ${line}`) : list(key, [value].flat()),
    ),
  ]);
  const blocks = [
    [...comment('Not carried over from CMake:', unique(lost)), ...comment('Notes:', notes)],
    [
      ...plain(keys),
      ...byLanguage(plan.flags, ['include_dirs', 'pkg_config']),
      ...ldflagLines(plan),
      ...list('configure', plan.configure),
      ...plan.installFiles.map(
        ({ globs: files, folder }) => `install_files = ${[...globs(files), folder].map(quoteItem).join(', ')}`,
      ),
    ],
    section('options', optionLines(new Map([...options].filter(([name]) => !checks.has(name))))),
    section(
      'checks',
      [...checks].map(([name, text]) => `${name} = ${text}`),
    ),
    // CMake's optimised builds leave out assertions.
    section('profile.release', ['cflags = -DNDEBUG']),
    ...entries,
    ...new Sections(plan, globs).all(),
  ];
  const texts = blocks.filter((lines) => lines.length > 0).map((lines) => `${lines.join('\n')}\n`);
  return texts.join('\n');
}
