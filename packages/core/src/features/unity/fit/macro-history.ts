// The macros of one translation unit, as its flags and its own files set them. A *time* counts the steps before a place.
import { remember, unique } from '../../../collections';
import { DECORATION } from './expansion';
import { definition, type Macro } from './outline';
import { isName, KEYWORD_TYPE, tokensOf } from './tokens';

interface MacroSetting {
  /** The path of the file that sets the macro; none for a flag. */
  path?: string;
  /** The number of the directive in its file, or the text of the flag. */
  number: number | string;
  time: number;
  /** The definition; none for an `#undef`. */
  macro?: Macro;
  /** The `#if`s around the directive, and whether there is none, in its file or around the includes that lead there. */
  condition: string;
  certain: boolean;
}

const NONE: readonly Macro[] = [];

export class MacroHistory {
  readonly settings = new Map<string, MacroSetting[]>();

  /** `flags` are the `-D` and `-U` options, each as one word. */
  constructor(flags: readonly string[]) {
    for (const flag of flags) {
      const { sets, macro } = definition(flag.includes('=') ? flag.slice(2).replace('=', ' ') : `${flag.slice(2)} 1`);
      const defined = flag.startsWith('-D') ? macro : undefined;
      this.add(sets, { number: flag, time: -1, macro: defined, condition: '', certain: true });
    }
  }

  add(name: string, setting: MacroSetting): void {
    remember(this.settings, name, () => []).push(setting);
  }

  /** The paths of the files that have set a macro by some time. */
  setters(name: string, time = Infinity): string[] {
    const settings = this.settings.get(name);
    return settings ? unique(settings.flatMap((one) => (one.time < time ? (one.path ?? []) : []))) : [];
  }

  /** Every definition that a name may have at some time. */
  definitions(name: string, time: number): readonly Macro[] {
    const settings = this.settings.get(name);
    if (!settings) return NONE;
    let live: MacroSetting[] = [];
    let mayLack = false;
    for (const one of settings.filter((setting) => setting.time < time)) {
      if (one.macro) live.push(one);
      else
        live = live.filter(
          ({ path, condition }) => !one.certain && !(path === one.path && condition.startsWith(one.condition)),
        );
      mayLack = !one.macro || (live.length === 1 && one.condition !== '' && !tokensOf(one.condition).includes(name));
    }
    const macros = live.flatMap(({ macro }) => macro ?? []);
    // Where an `#if` decides whether a name stands for another, either may be what is declared.
    const renames = macros.some(
      ({ parameters, body: [word = '', more] }) =>
        !parameters && !more && isName(word) && !DECORATION.test(word) && !KEYWORD_TYPE.test(word),
    );
    return mayLack && renames ? [...macros, { body: [name] }] : macros;
  }

  /** Some names, and all that their definitions lead to by some time. */
  reach(names: Iterable<string>, time: number): Set<string> {
    const reached = new Set(names);
    for (const name of reached)
      for (const one of this.settings.get(name) ?? [])
        for (const token of one.time < time ? (one.macro?.body ?? []) : [])
          if (token === '##' || (isName(token) && !one.macro?.parameters?.includes(token))) reached.add(token);
    return reached;
  }

  /** A text that is the same for two units only if they define some names alike, from `start` to `end`. */
  describe(names: ReadonlySet<string>, start: number, end: number): string {
    const fewer = this.settings.size < names.size ? this.settings.keys() : names;
    const macros = [...fewer].filter((name) => names.has(name) && this.settings.has(name));
    const lines = [...this.reach(macros, end)].flatMap((name) => {
      const settings = this.settings.get(name)?.filter(({ time }) => time < end) ?? [];
      return settings.length > 0
        ? settings.map(({ path, number, time }) => `${path} ${number} ${time < start}`).join()
        : [];
    });
    return lines.sort().join('\n');
  }
}
