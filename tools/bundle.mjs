// Bundles each entry point into one file in dist/bundles, and puts a loader for it in dist/. Packages stay external, so
// that they load only when used.
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { build } from 'esbuild';
import glob from 'fast-glob';

/** @param {(string | Buffer)[]} parts @returns {string} */
function digest(parts) {
  return parts
    .reduce((hash, part) => hash.update(part), createHash('sha256'))
    .digest('hex')
    .slice(0, 12);
}

const sources = glob.sync(['packages/*/src/**/*.ts', '!**/*.{spec,fixture}.ts']).sort();
const { outputFiles } = await build({
  entryPoints: {
    cli: 'packages/cli/src/main.ts',
    plugin: 'packages/nx/src/plugin/index.ts',
    guard: 'packages/nx/src/keys/guard.ts',
    executors: 'packages/nx/src/executors/index.ts',
    generators: 'packages/nx/src/generators/index.ts',
  },
  define: { LANA_SOURCES: JSON.stringify(digest(sources.map((file) => readFileSync(file)))) },
  outdir: 'dist',
  bundle: true,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  logLevel: 'warning',
  write: false,
});

mkdirSync('dist/bundles', { recursive: true });
for (const { path, text } of outputFiles) {
  const name = basename(path, '.js');
  const [shebang = ''] = /^#!.*\n/.exec(text) ?? [];
  // A script that V8 has from its cache cannot import by itself.
  const bundle = text.slice(shebang.length).replace(/\bimport\(/g, 'importPackage(');
  // Node finds the names that a CommonJS module exports by reading its text.
  const [names = ''] = /^0 && \(module\.exports = [^]*/m.exec(bundle) ?? [];
  const constants = `const BUNDLE = '${name}', SOURCES = '${digest([bundle])}';\n`;
  writeFileSync(`dist/bundles/${name}.js`, bundle);
  writeFileSync(`dist/${name}.js`, shebang + constants + readFileSync('tools/loader.cjs', 'utf8') + names, {
    mode: shebang ? 0o755 : 0o644,
  });
}
