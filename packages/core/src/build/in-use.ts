// A command that goes on to use its programs marks them as in use, and a watcher builds no others in their place.
import { digest } from '../digest';
import type { Project } from '../model/project';

/** Set for a script. A watcher that the script starts must not wait for it. */
export const SCRIPT_VARIABLE = 'BUILD_LANA_SCRIPT';

/** The settings that change no program. */
const HARMLESS =
  /^(?:verbose|jobs|parallel_compilation|cache|cache_size|launcher|places|stack|modeChosen|modeForced|platform)$/;

/** Says where a project's programs go, and after a space, which ones these settings make. */
export function markOf({ settings }: Project): string {
  const deciding = Object.entries(settings).filter(([key, value]) => value !== undefined && !HARMLESS.test(key));
  return `${digest(settings.bin_dir)} ${digest(JSON.stringify([settings.platform.name, Object.fromEntries(deciding.sort())]))}`;
}

export function wouldReplace(own: string, used: string): boolean {
  return own !== used && own.split(' ')[0] === used.split(' ')[0];
}
