// npm packages keep scripts of their own in `bin`, where Lana's outputs go.
import { closeSync, existsSync, openSync, readFileSync, readSync } from 'node:fs';
import type { Disk } from '../disk/disk';
import { isInside, join, withoutExtension } from '../paths';
import type { Unit } from './project';

/** Every program and library has a NUL byte, and every script of Emscripten's loads its code in one of these ways. */
function looksBuilt(bytes: Buffer): boolean {
  return bytes.includes(0) || bytes.includes('wasmBinaryFile') || bytes.includes('application/octet-stream;base64');
}

/** It goes past the `Disk`, since what has observed an output would be out of date after every build. */
function mayBeScript(file: string): boolean {
  try {
    if (/\.[cm]?js$/.test(file)) {
      if (existsSync(`${withoutExtension(file)}.wasm`)) return false;
      const bytes = readFileSync(file);
      return bytes.length > 0 && !looksBuilt(bytes);
    }
    const [start, descriptor] = [Buffer.alloc(2), openSync(file, 'r')];
    try {
      readSync(descriptor, start);
    } finally {
      closeSync(descriptor);
    }
    return start.toString() === '#!';
  } catch {
    return false;
  }
}

/** Whether the file in the place of a unit's product is somebody's own. A post-link may have made a script of it. */
export function isHandWritten(disk: Disk, { project: { root, settings }, postLink }: Unit, product: string): boolean {
  const file = join(root, product);
  const amongSources = isInside(join(root, settings.bin_dir), join(root, settings.src_dir));
  const amongScripts = settings.platform === 'wasm' || disk.holds(join(root, 'package.json'));
  const isSuspect = amongSources || (amongScripts && postLink.length === 0 && mayBeScript(file));
  return isSuspect && disk.isFile(file) && !looksBuilt(disk.read(file));
}
