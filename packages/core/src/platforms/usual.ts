// What several platforms have alike.
export const PORTABLE_LIBRARIES = {
  'zlib.h': 'z',
  'bzlib.h': 'bz2',
  'lzma.h': 'lzma',
  'zstd.h': 'zstd',
  'png.h': 'png',
  'sqlite3.h': 'sqlite3',
  'curl/curl.h': 'curl',
  'openssl/ssl.h': 'ssl crypto',
  'openssl/evp.h': 'crypto',
  'SDL2/SDL.h': 'SDL2',
  'GLFW/glfw3.h': 'glfw',
  'pthread.h': 'pthread',
};

export const POSIX_LIBRARIES = {
  ...PORTABLE_LIBRARIES,
  'math.h': 'm',
  thread: 'pthread',
  future: 'pthread',
  'ncurses.h': 'ncurses',
  'readline/readline.h': 'readline',
};

export function wholeArchive(archive: string): string[] {
  return ['-Wl,--whole-archive', archive, '-Wl,--no-whole-archive'];
}

export function qemuFor(triple?: string): string {
  return `qemu-${triple?.split('-')[0]}`;
}
