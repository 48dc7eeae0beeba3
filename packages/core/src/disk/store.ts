// Writing files so that a reader sees the old content or the new, never a part.
import { digest } from '../digest';
import { host } from '../host';
import { absolute, dirname, fromNative, isAbsolute } from '../paths';
import { asProblem, errorCode } from '../problem';
import { writing } from '../system-error';
import { CACHE_VERSION } from '../version';

function replaceFile(path: string, write: (temporary: string) => void): void {
  const temporary = `${path}.${host.pid}.tmp`;
  host.fs.mkdirSync(dirname(path), { recursive: true });
  try {
    writing(path, () => {
      write(temporary);
      host.fs.renameSync(temporary, path);
    });
  } catch (error) {
    host.fs.rmSync(temporary, { force: true });
    throw error;
  }
}

export function writeFile(path: string, text: string | Buffer): void {
  replaceFile(path, (temporary) => host.fs.writeFileSync(temporary, text));
}

/** For a path that the user names, which may be a device, a pipe or a symlink, and must stay one. */
export function writeThrough(path: string, text: string): void {
  host.fs.mkdirSync(dirname(path), { recursive: true });
  writing(path, () => host.fs.writeFileSync(path, text));
}

export function copyFile(from: string, to: string): void {
  replaceFile(to, (temporary) => host.fs.copyFileSync(from, temporary));
}

export function moveFile(from: string, to: string): void {
  host.fs.mkdirSync(dirname(to), { recursive: true });
  try {
    host.fs.renameSync(from, to);
  } catch (error) {
    if (errorCode(error) !== 'EXDEV') throw error;
    copyFile(from, to);
  }
}

export function readText(path: string): string | undefined {
  try {
    return host.fs.readFileSync(path, 'utf8');
  } catch {
    return undefined;
  }
}

/** A new, empty folder among the system's temporary files. The caller removes it. */
export function temporaryFolder(): string {
  return absolute(host.fs.mkdtempSync(`${host.temporaryFiles()}/lana-`));
}

/** Lana's folder among the user's caches. */
export function userCache(env: NodeJS.ProcessEnv): string {
  const given = fromNative(env.XDG_CACHE_HOME ?? '');
  return `${absolute(isAbsolute(given) ? given : `${host.home()}/.cache`)}/lana`;
}

/** What `saveCache` wrote. A damaged file, or one from another version, reads as nothing. */
export function loadCache<T>(path: string): T | undefined {
  const text = readText(path) ?? '';
  const cut = text.indexOf('\n');
  const body = text.slice(cut + 1);
  return text.slice(0, cut) === `${CACHE_VERSION} ${digest(body)}` ? (JSON.parse(body) as T) : undefined;
}

/** A cache only saves time, so a disk that refuses it is no error. */
export function saveCache(path: string, value: unknown): void {
  const body = JSON.stringify(value);
  try {
    writeFile(path, `${CACHE_VERSION} ${digest(body)}\n${body}`);
  } catch (error) {
    asProblem(error);
  }
}
