// The flags that make Emscripten's programs behave as native ones do. The user's own follow them, and so win.
import { isSetting, type Flags } from '../flags/flags';
import type { Unit } from '../model/project';
import type { Language } from '../sources/languages';

/** Left to itself, Emscripten compiles every `catch` away. `given` are the user's flags. */
export function exceptionFlags(language: Language, given: Flags, linking: boolean): string[] {
  const names = given.options.flatMap((option) =>
    /^-f(?:no-|wasm-|ignore-)exceptions$/.test(option.name) || (isSetting(option) && /EXCEPTION/.test(option.name))
      ? option.name
      : [],
  );
  if (language !== 'c++') return [];
  if (!linking) return names.length > 0 ? [] : ['-fexceptions'];
  if (names.includes('-fwasm-exceptions')) return ['-fwasm-exceptions'];
  // A library may catch, though the unit itself does not.
  return names.some((name) => name.startsWith('-s')) ? [] : ['-fexceptions'];
}

/**
 * A test only ever runs under Node, so it gets the real files. A module has no `main`, and exports a factory. With threads,
 * memory that can grow is slow, and Emscripten warns of it.
 */
export function wasmKindFlags({ kind }: Unit, given: Flags): string[] {
  const own = kind === 'module' ? ['--no-entry', '-sMODULARIZE=1'] : ['-sEXIT_RUNTIME=1'];
  const threaded = given.options.some(({ name }) => /^-pthread$|USE_PTHREADS/.test(name));
  return [...own, ...(kind === 'test' ? ['-sNODERAWFS=1'] : []), ...(threaded ? [] : ['-sALLOW_MEMORY_GROWTH=1'])];
}
