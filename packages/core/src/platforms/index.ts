import { remember } from '../collections';
import { host } from '../host';
import { linux } from './linux';
import { macos } from './macos';
import type { Platform, PlatformName, PlatformVariant } from './platform';
import { wasm } from './wasm';
import { windows } from './windows';
import { microsoft, msvcRuntime } from './windows-msvc';
import { withZig } from './zig';

export const PLATFORMS: Record<PlatformName, Platform> = { linux, macos, windows, wasm };

/** The one platform that cl builds for. */
export const MICROSOFTS_PLATFORM: PlatformName = 'windows';

/** As in the condition `[host=linux-x64]`. */
export const HOST_SYSTEMS: readonly string[] = ['linux', 'macos', 'windows'];

const forZig = new Map<PlatformName, Platform>();

/** By default, the host's own. */
export function platformNamed(name: PlatformName = host.platform, variant?: PlatformVariant): Platform {
  if (variant === 'zig') return remember(forZig, name, () => withZig(PLATFORMS[name]));
  return variant === 'cl' ? microsoft : variant === 'msvc' ? msvcRuntime : PLATFORMS[name];
}

/** The platform of a target such as `aarch64-macos`. Nothing if it names no system that Lana knows. */
export function platformOfTriple(triple = ''): PlatformName | undefined {
  if (/-(?:windows|mingw32|win32)\b/.test(triple)) return 'windows';
  return /-(?:macos|darwin)/.test(triple) ? 'macos' : /-linux\b/.test(triple) ? 'linux' : undefined;
}

/** The names that conditions have for the host: its system, alone and with its processor. */
export function hostNames(): string[] {
  return [host.platform, `${host.platform}-${host.architecture}`];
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
