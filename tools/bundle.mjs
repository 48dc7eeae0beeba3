// Bundles each entry point into one file in dist/. Packages stay external, so that they load only when used.
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import glob from 'fast-glob';

const sources = createHash('sha256');
for (const file of glob.sync(['packages/*/src/**/*.ts', '!**/*.{spec,fixture}.ts']).sort())
  sources.update(readFileSync(file));

await build({
  entryPoints: {
    cli: 'packages/cli/src/main.ts',
    plugin: 'packages/nx/src/plugin/index.ts',
    guard: 'packages/nx/src/keys/guard.ts',
    executors: 'packages/nx/src/executors/index.ts',
    generators: 'packages/nx/src/generators/index.ts',
  },
  define: { LANA_SOURCES: JSON.stringify(sources.digest('hex').slice(0, 12)) },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
});
