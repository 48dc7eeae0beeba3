// What the project.json and the package.json beside a config.ini say.
import type { Disk } from '@lana/core';
import { lazy } from '@lana/core/base';
import type { Project } from '@lana/core/model';
import type { TargetConfiguration } from '@nx/devkit';

const jsonc = lazy<typeof import('jsonc-parser')>('jsonc-parser');

interface BesideManifest {
  targets?: Record<string, TargetConfiguration>;
  scripts?: object;
  nx?: Pick<BesideManifest, 'targets'> & { includedScripts?: string[] };
}

/** Nx also takes comments and trailing commas. What is beyond that, it reports itself. */
function read(disk: Disk, file: string): BesideManifest | undefined {
  if (!disk.holds(file)) return undefined;
  return (
    (jsonc().parse(
      disk
        .read(file)
        .toString()
        .replace(/^\ufeff/, ''),
      [],
      { allowTrailingComma: true },
    ) as BesideManifest | null) ?? {}
  );
}

/** The targets that they write out or add to, with their names. */
export function targetsBeside(disk: Disk, { root }: Project): [string, TargetConfiguration][] {
  return ['project.json', 'package.json'].flatMap((name) => {
    const { targets, nx } = read(disk, `${root}/${name}`) ?? {};
    return Object.entries({ ...targets, ...nx?.targets }).filter(([, target]) => target?.constructor === Object);
  });
}

/** The scripts that are targets. The root's package.json is no project unless it says so. */
export function scriptsBeside(disk: Disk, workspaceRoot: string, { root }: Project): string[] {
  const { scripts = {}, nx } = read(disk, `${root}/package.json`) ?? {};
  if (root === workspaceRoot && !nx && !disk.holds(`${root}/project.json`)) return [];
  return nx?.includedScripts ?? Object.keys(scripts ?? {});
}
