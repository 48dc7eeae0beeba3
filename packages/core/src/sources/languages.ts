import { extension } from '../paths';

export type Language = 'c++' | 'c' | 'assembler-with-cpp' | 'assembler';

const LANGUAGES: Record<string, Language> = {
  '.cpp': 'c++',
  '.cc': 'c++',
  '.cxx': 'c++',
  '.c++': 'c++',
  '.C': 'c++',
  '.cppm': 'c++',
  '.ixx': 'c++',
  '.mpp': 'c++',
  '.cxxm': 'c++',
  '.c': 'c',
  '.S': 'assembler-with-cpp',
  '.s': 'assembler',
};

/** One platform has each of these. The compiler knows them by their extension, and they get that language's flags. */
const OF_ONE_PLATFORM: Record<string, Language> = { '.m': 'c', '.mm': 'c++', '.rc': 'c' };

const HEADERS = new Set(['.h', '.hpp', '.hh', '.hxx', '.h++', '.H']);

/** Files that sources include, though they are no headers to install or to give to moc. */
const INCLUDED = new Set(['.inl', '.ipp', '.tpp', '.tcc', '.txx', '.inc']);

const SHADER_STAGES: Record<string, string> = {
  '.vsh': 'vert',
  '.fsh': 'frag',
  '.vert': 'vert',
  '.frag': 'frag',
  '.comp': 'comp',
  '.geom': 'geom',
  '.tesc': 'tesc',
  '.tese': 'tese',
};

/** The files that Lana makes sources from, by the program that does. */
const GENERATORS: Record<string, string[]> = {
  protoc: ['.proto'],
  flex: ['.l', '.ll', '.lpp', '.lxx'],
  bison: ['.y', '.yy', '.ypp', '.yxx'],
  uic: ['.ui'],
  rcc: ['.qrc'],
};

export function generatorOf(path: string): string | undefined {
  return Object.keys(GENERATORS).find((name) => GENERATORS[name]?.includes(extension(path)));
}

export const SOURCE_EXTENSIONS: readonly string[] = Object.keys(LANGUAGES);

export const SHADER_EXTENSIONS: readonly string[] = Object.keys(SHADER_STAGES);

export function languageOf(path: string): Language | undefined {
  return LANGUAGES[extension(path)] ?? OF_ONE_PLATFORM[extension(path)];
}

/** Whether a file is a source on every platform, and with nothing naming it. */
export function isSource(path: string): boolean {
  return LANGUAGES[extension(path)] !== undefined;
}

export function isModuleFile(path: string): boolean {
  return /\.(?:cppm|ixx|mpp|cxxm)$/.test(path);
}

export function isHeader(path: string): boolean {
  return HEADERS.has(extension(path));
}

export function isIncluded(path: string): boolean {
  return isHeader(path) || INCLUDED.has(extension(path));
}

export function shaderStage(path: string): string | undefined {
  return SHADER_STAGES[extension(path)];
}
