// Flags between GCC's words, which Lana works in, and Microsoft's.
import { toLinker, type Option } from '../../flags/flags';
import { slashes } from '../../paths';

/** Microsoft's options that people also write with a dash, and that would then mean something else or nothing to Lana. */
const WITH_A_DASH =
  /^-(?:W[0-4X]-?|w[1-4deo]\d{4}|M[DT]d?|EH\w+-?|G[FLRSTwy]-?|Z[7iIl]|O(?:[dxy]-?|b\d|i-?)|J|utf-8|bigobj|permissive-?|RTC\w+|FI.*|(?:Zc|arch|fp|std|external|guard|diagnostics):.*)$/;

/** Those whose meaning Lana must know, or that would clash with one of its own. */
const KNOWN: [option: RegExp, gcc: string, takesValue?: 'path' | 'text'][] = [
  [/^\/external:I/, '-isystem', 'path'],
  [/^\/imsvc/, '-isystem', 'path'],
  [/^\/FI/, '-include', 'path'],
  [/^\/I/, '-I', 'path'],
  [/^\/D/, '-D', 'text'],
  [/^\/U/, '-U', 'text'],
  [/^\/Z[7iI]$/, '-g'],
  [/^\/Od$/, '-O0'],
  [/^\/O1$/, '-Os'],
  [/^\/O2$/, '-O2'],
  [/^\/WX$/, '-Werror'],
  [/^\/std:c\+\+latest$/, '-std=c++26'],
  [/^\/GL$/, '-flto'],
];

/** A user's compile flags, with Microsoft's in GCC's words where Lana must know them. */
export function readCompileFlags(written: readonly string[]): string[] {
  const words: string[] = [];
  for (let i = 0; i < written.length; i++) {
    const given = written[i] ?? '';
    // The value of an option of GCC's may be an absolute path.
    const isValue = /^-(?:I|D|U|i[a-z]+|X\w+)$/.test(written[i - 1] ?? '');
    const word = WITH_A_DASH.test(given) && !isValue ? `/${given.slice(1)}` : given;
    const [pattern, gcc = '', takesValue] = (!isValue && KNOWN.find(([one]) => one.test(word))) || [];
    const value = pattern && takesValue ? word.replace(pattern, '') || (written[++i] ?? '') : '';
    if (takesValue === 'path') words.push(gcc, slashes(value));
    else if (pattern) words.push(gcc + value);
    // Microsoft's compiler has one list of the user's folders.
    else words.push(word.replace(/^-i(?:quote|dirafter)/, '-I').replace(/^\/std:(c\+\+\d+|c\d+)$/, '-std=$1'));
  }
  return words;
}

/** A user's link flags. Those for Microsoft's linker are handed on to it, and a plain `name.lib` is looked for as it does. */
export function readLinkFlags(written: readonly string[]): string[] {
  return written.flatMap((word, index) => {
    if (/^-(?:[Ll]|X\w+)$/.test(written[index - 1] ?? '')) return word;
    if (/^\/link$/i.test(word)) return [];
    if (/^(?:\/[a-z]+(?::.*)?|-(?!W|l:|L\w:)[a-z]{3,}:.*)$/is.test(word)) return toLinker(word);
    return word.replace(/^([\w.+-]+)\.lib$/i, '-l$1');
  });
}

/** What these ask for is so anyway, or has no meaning on Windows. */
const NEEDLESS =
  /^-(?:f(?:no-)?(?:pic|pie|PIC|PIE|plt|common|strict-aliasing|builtin|omit-frame-pointer|exceptions|visibility.*|diagnostics.*|\w+-sections)|frtti|pthread|pipe|rdynamic|mwindows|mconsole|static.*|shared|s|x.*)$/;

const SAME: Record<string, string> = {
  '-fno-rtti': '/GR-',
  '-municode': '/DUNICODE',
  '-fopenmp': '/openmp',
  '-ffast-math': '/fp:fast',
  '-funsigned-char': '/J',
  '-fsanitize=address': '/fsanitize=address',
};

/** clang-cl takes these as they are. */
const CLANGS_OWN = /^(?:-W|-m|-X|--target=|-f(?:no-)?(?:sanitize|lto)|-fuse-ld=|--coverage$)/;
const FOR_CL_ALONE: Record<string, string> = {
  '-mavx': '/arch:AVX',
  '-mavx2': '/arch:AVX2',
  '-mavx512f': '/arch:AVX512',
  '-flto': '/GL',
};

function standardOf({ value }: Option): string[] {
  const [, cxx, year = ''] = /^(?:c|gnu)(\+\+)?(\w+)$/.exec(value) ?? [];
  if (!cxx) return /^(?:89|90)$/.test(year) ? [] : [/^(?:9[9x]|1[1x])$/.test(year) ? '/std:c11' : '/std:c17'];
  // Microsoft's library has nothing older than C++14.
  if (/^(?:98|0.|1[14y])$/.test(year)) return ['/std:c++14'];
  return [/^1/.test(year) ? '/std:c++17' : /^2[0a]$/.test(year) ? '/std:c++20' : '/std:c++latest'];
}

/** One option that stands for itself, in Microsoft's words. */
export function spellOption(option: Option, isClang: boolean): string[] {
  const { role, name, value, words } = option;
  const [word = ''] = words;
  if (role === 'operand') return words;
  if (role === 'define' || name === '-U') return [`/${name === '-U' ? 'U' : 'D'}${value}`];
  if (role === 'forced-include') return [`/FI${value}`];
  if (role === 'target') return isClang ? [`--target=${value}`] : [];
  if (role === 'depfile' || NEEDLESS.test(word)) return [];
  const same = SAME[word] ?? (isClang ? undefined : FOR_CL_ALONE[word]);
  if (same) return [same];
  if (isClang) return CLANGS_OWN.test(word) ? words : words.map((one) => `/clang:${one}`);
  // cl warns of an option that it does not know, but would stop at GCC's warnings.
  return /^-(?:W|pedantic|m(?:32|64|sse\d?)$)/.test(word) ? [] : words;
}

/** Of these the last counts, and cl would warn of the others. */
function isSetOnce({ role, name, words: [word = ''] }: Option): boolean {
  return role === 'standard' || name === '-O' || name === '-g' || /^-(?:w|W(?:all|extra|error|no-error))$/.test(word);
}

function onceOnly(options: readonly Option[], language: string): string[] {
  const isCxx = language === 'c++';
  const last = (wanted: RegExp): Option | undefined => options.findLast(({ words: [word = ''] }) => wanted.test(word));
  const [level, debug, standard] = [last(/^-O/), last(/^-g/), options.findLast(({ role }) => role === 'standard')];
  const warnings = last(/^-w$/) ? '/w' : last(/^-Wextra$/) ? '/W4' : last(/^-Wall$/) && '/W3';
  const throws = last(/^-f(?:no-)?exceptions$/)?.name !== '-fno-exceptions';
  return [
    level && (/^[0g]$/.test(level.value) ? '/Od' : /^[1sz]$/.test(level.value) ? '/O1' : '/O2'),
    // With /Z7 each object holds its own debug information, so compiles share no file.
    debug && debug.value !== '0' && '/Z7',
    !last(/^\/(?:w|W[0-4]|Wall)$/) && warnings,
    last(/^-W(?:no-)?error$/)?.value === 'error' && '/WX',
    isCxx && !last(/^\/EH/) && (throws ? '/EHsc' : '/D_HAS_EXCEPTIONS=0'),
    // As GCC and Clang have it.
    !last(/^\/(?:utf-8|(?:source|execution)-charset:.*)$/) && '/utf-8',
    isCxx && '/Zc:__cplusplus',
    // cl would take C89, with some extensions.
    language === 'c' && !standard && !last(/^\/std:/) && '/std:c17',
    ...(standard ? standardOf(standard) : []),
  ].filter((word) => typeof word === 'string');
}

export function spellCompileFlags(
  options: readonly Option[],
  { language, isClang }: { language: string; isClang: boolean },
): string[] {
  const folders = (role: Option['role']): string[] => options.flatMap((one) => (one.role === role ? one.value : []));
  const others = folders('system-dir');
  const rest = options.filter((one) => !isSetOnce(one) && !one.role.endsWith('-dir') && one.reader !== 'linker');
  return [
    ...onceOnly(options, language),
    ...folders('include-dir').map((folder) => `/I${folder}`),
    ...others.map((folder) => `/external:I${folder}`),
    ...(others.length > 0 ? ['/external:W0'] : []),
    ...rest.flatMap((one) => spellOption(one, isClang)),
  ];
}

/** A link's flags: those for the compiler that starts the linker, and those for the linker. */
export function spellLinkFlags(
  options: readonly Option[],
  isClang: boolean,
  inRuntime: readonly string[],
): [own: string[], linkers: string[]] {
  const [own, linkers]: [string[], string[]] = [[], []];
  for (const option of options) {
    const { role, reader, name, value, words } = option;
    const word = words.at(-1) ?? '';
    if (role === 'library' && name === '-l') {
      if (!inRuntime.includes(value)) linkers.push(value.startsWith(':') ? value.slice(1) : `${value}.lib`);
    } else if (role === 'library-dir') linkers.push(`/LIBPATH:${value}`);
    else if (reader === 'linker')
      linkers.push(...words.flatMap((one) => (one === '-Xlinker' ? [] : one.replace(/^-Wl,/, ''))));
    else if (role === 'operand') linkers.push(word);
    else if (/^-m(?:windows|console)$/.test(word)) linkers.push(`/SUBSYSTEM:${word.slice(2).toUpperCase()}`);
    else if (word === '-shared') own.push('/LD');
    else if (role === 'lto' && !isClang) linkers.push('/LTCG');
    else own.push(...spellOption(option, isClang));
  }
  return [own, linkers];
}
