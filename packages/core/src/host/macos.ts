import type { Host } from './host';
import { HOMEBREW, type InstallAdvice } from './packages';
import { PosixHost } from './posix';

export class MacHost extends PosixHost {
  override readonly platform: Host['platform'] = 'macos';
  override readonly packages: InstallAdvice = HOMEBREW;
  /** The compilers in /usr/bin only start those of the Xcode that is chosen, or else of the first that is there. */
  override readonly toolSwitches: readonly string[] = [
    '/var/db/xcode_select_link',
    '/Applications/Xcode.app',
    '/Library/Developer/CommandLineTools',
  ];
  override readonly toolFinder: readonly string[] = ['xcrun', '--find'];
  protected override readonly inTriples: RegExp = /-apple-(?:darwin|macos)|-macos/;
}
