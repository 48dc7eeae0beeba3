import type { Host } from './host';
import { MacHost } from './macos';
import { PosixHost } from './posix';
import { WindowsHost } from './windows';

export let host: Host =
  process.platform === 'win32' ? new WindowsHost() : process.platform === 'darwin' ? new MacHost() : new PosixHost();

/** For tests. Returns the host that was in use. */
export function useHost(other: Host): Host {
  const before = host;
  host = other;
  return before;
}
