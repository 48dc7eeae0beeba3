// A compiler takes a module's compiled form only if that was made in the importer's dialect of C++.
import type { Flags, Option } from '../../flags/flags';
import { COUNTING } from '../../flags/options';
import type { Swap } from './step';
import type { Release } from './compiler';

const GCC_DIALECT = /^-(?:m(?:32|64|x32)$|f(?:no-)?(?:exceptions|rtti|concepts|coroutines|contracts|openmp|char8_t))/;

/** Clang compares nearly all of its language's and its target's options. */
const CLANG_DIALECT = /^-(?:[fm]|pthread$|stdlib=|Ofast$)/;
const CLANG_FREE =
  /^-f(?:no-)?(?:[pP][iI][cCeE]$|visibility|lto|diagnostics|color|\w+-sections|\w+-prefix-map|omit-frame|strict-aliasing|constexpr-|template-)/;

/** These make a compile write or read files that are named after its object. */
const PER_OBJECT = ['output', 'side-files', ...COUNTING, 'profile-dir'];

function isDialect(family: Release['family'], { role, reader, words: [word = ''] }: Option): boolean {
  if (reader !== 'compiler' || PER_OBJECT.includes(role)) return false;
  if (role === 'standard' || role === 'target' || role === 'sysroot') return true;
  return family === 'GCC' ? GCC_DIALECT.test(word) : CLANG_DIALECT.test(word) && !CLANG_FREE.test(word);
}

/** Of several standards the last counts, and so it is with `-O`. */
function dialectOf(family: Release['family'], flags: Flags): string[] {
  const levels = flags.options.filter(({ name, reader }) => name === '-O' && reader === 'compiler');
  const overridden = [...flags.all('standard').slice(0, -1), ...levels.slice(0, -1)];
  return flags.select((option) => isDialect(family, option) && !overridden.includes(option));
}

/** The flags for an interface that has `own`, and is imported with `importer`'s. They are `words` if those suit. */
export function flagsForImporter(family: Release['family'], words: string[], own: Flags, importer: Flags): string[] {
  const wanted = dialectOf(family, importer);
  const suits = dialectOf(family, own).join('\0') === wanted.join('\0');
  if (suits && !own.options.some(({ role }) => PER_OBJECT.includes(role))) return words;
  // Its own compile shows its warnings.
  return [...own.without((option) => PER_OBJECT.includes(option.role) || isDialect(family, option)), ...wanted, '-w'];
}

/** Those that may change the layout of a type, directly or through a macro. */
const SHAPES_TYPES = /^-m|^-f(?:no-)?(?:(?:un)?signed-|pack-struct|short-|ms-)/;

/** How the flags for an importer differ from an interface's own, in words. Nothing if they are in one dialect. */
export function swapOf(family: Release['family'], own: Flags, importer: Flags): Swap | undefined {
  const [had, has] = [dialectOf(family, own), dialectOf(family, importer)];
  const [gained, lost] = [has.filter((word) => !had.includes(word)), had.filter((word) => !has.includes(word))];
  const parts = [
    ...(gained.length > 0 ? [`with ${gained.join(' ')}`] : []),
    ...(lost.length > 0 ? [`without ${lost.join(' ')}`] : []),
  ];
  const risky = [...gained, ...lost].some((word) => SHAPES_TYPES.test(word));
  return parts.length > 0 ? { words: parts.join(' and '), risky } : undefined;
}

/** The library's macros start with an underscore. */
export function flagsForStandard(family: Release['family'], importer: Flags): string[] {
  const shapes = (option: Option): boolean =>
    !isDialect(family, option) &&
    (option.steers === true ||
      (option.name === '-O' && option.reader === 'compiler') ||
      option.words[0] === '-g' ||
      (option.role === 'define' && option.value.startsWith('_')));
  return [...importer.select(shapes), ...dialectOf(family, importer), '-w'];
}
