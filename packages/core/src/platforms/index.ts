import { host } from '../host';
import { linux } from './linux';
import { macos } from './macos';
import type { Platform, PlatformName } from './platform';
import { wasm } from './wasm';
import { windows } from './windows';

export const PLATFORMS: Record<PlatformName, Platform> = { linux, macos, windows, wasm };

/** By default, the host's own. */
export function platformNamed(name: PlatformName = host.platform): Platform {
  return PLATFORMS[name];
}

/** Whether the host runs a platform's programs, as far as their format goes. */
export function isNative({ name }: Platform): boolean {
  return name === host.platform;
}

/** Whether shared libraries lie beside the programs, are found along `PATH`, and are linked as they are. */
export function hasDlls({ loading }: Platform): boolean {
  return loading.variable === 'PATH';
}

/** The names of the files that the value of a `-l` option can mean, the best first. */
export function libraryFiles({ linking }: Platform, name: string): string[] {
  return name.startsWith(':') ? [name.slice(1)] : linking.libraryFiles.map((one) => one.replace('*', () => name));
}
