// Writing files so that a reader sees the old content or the new, never a part.
import { host } from '../host';
import { absolute, dirname, fromNative, isAbsolute } from '../paths';
import { errorCode } from '../problem';
import { writing } from '../system-error';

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

/** Whether Lana may write there. Under another user's HOME, as with sudo, that user could not replace the files. */
export function ownsUserCache(env: NodeJS.ProcessEnv): boolean {
  return !env.SUDO_USER;
}
