// Bundles each entry point into one file in dist/. Packages stay external, so that they load only when used.
import { build } from 'esbuild';

await build({
  entryPoints: {
    cli: 'packages/cli/src/main.ts',
    plugin: 'packages/nx/src/plugin/index.ts',
    executors: 'packages/nx/src/executors/index.ts',
    generators: 'packages/nx/src/generators/index.ts',
  },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
});
