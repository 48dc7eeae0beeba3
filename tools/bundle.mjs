// Bundles each entry point into one file in dist/. Packages stay external, so that they load only when used.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

// For `npm install -g <git URL>`, npm passes -g on to the install that should have brought esbuild here.
if (!existsSync('node_modules/esbuild')) {
  execSync('npm install --global=false --location=project --prefix=. --include=dev --ignore-scripts', {
    stdio: 'inherit',
  });
}
const { build } = await import('esbuild');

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
