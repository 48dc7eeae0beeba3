// The features that some compilers cannot have, and the one line that says so.
import { LanaError, type Location } from '../problem';
import type { Platform } from './platform';

const LACKS = {
  modules: 'C++20 modules are not built',
  unity: 'unity = auto has no effect',
  pch: 'No header is precompiled',
  pgo: 'lana pgo does not work',
  coverage: 'lana coverage does not work',
  export: 'Ninja and Make get no exported file',
  'foreign builds': 'Neither cmake-package(...) nor the build of a dependency works',
  moc: "Qt's moc is not run",
};

export type Feature = keyof typeof LACKS;

/** Says that a platform lacks a feature. Nothing if it has that. */
export function lackOf({ lacks }: Platform, feature: Feature): string | undefined {
  return lacks?.includes(feature) ? `${LACKS[feature]} with Microsoft's tools. For that, use MinGW or zig.` : undefined;
}

export function requireFeature(platform: Platform, feature: Feature, at?: Location): void {
  const message = lackOf(platform, feature);
  if (message) throw new LanaError(message, at);
}
