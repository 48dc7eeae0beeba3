import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** The folders of `core`, in the order in which they may import each other: each only those before it. */
const LAYERS =
  'text host disk flags platforms config sources memo model toolchain steps plan ownership records run setup build interop commands'.split(
    ' ',
  );

const TESTS = ['**/*.spec.ts', '**/*.fixture.ts'];

const THROUGH_HOST = 'Ask the host, so that a test can fake it.';
const MACHINE = ['fs', 'fs/promises', 'os', 'child_process'].map((name) => ({
  name: `node:${name}`,
  message: THROUGH_HOST,
}));

const DIALECT = { regex: 'dialects/(?!dialect$)', message: 'Take the dialect from dialectOf.' };

const forbid = (group, paths = MACHINE) => ({
  '@typescript-eslint/no-restricted-imports': ['error', { paths, patterns: [{ group }, DIALECT] }],
});

export default defineConfig(
  { ignores: ['dist', '.nx'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly' } } },
  {
    files: ['packages/**/*.ts', 'tools/**/*.ts'],
    ignores: TESTS,
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_' }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/consistent-type-imports': [
        'error',
        { fixStyle: 'inline-type-imports', disallowTypeAnnotations: false },
      ],
      '@typescript-eslint/no-import-type-side-effects': 'error',
    },
  },
  {
    files: ['**/*.cjs'],
    languageOptions: { sourceType: 'commonjs', globals: { __dirname: 'readonly', __filename: 'readonly' } },
    rules: { '@typescript-eslint/no-require-imports': 'off' },
  },
  {
    files: ['packages/**/*.ts'],
    ignores: ['packages/core/src/host/**', ...TESTS],
    rules: {
      'no-restricted-properties': [
        'error',
        ...['env', 'platform', 'arch', 'pid', 'kill', 'execPath'].map((property) => ({
          object: 'process',
          property,
          message: THROUGH_HOST,
        })),
      ],
    },
  },
  // Code asks what a platform can do, and never which one it is.
  {
    files: ['packages/**/*.ts'],
    ignores: ['packages/core/src/{host,platforms}/**', ...TESTS],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'Literal[value=/^(linux|macos|windows|wasm|win32|darwin)$/]',
          message: 'Give Platform or Host a member for what differs.',
        },
        { selector: "MemberExpression[object.name='host'][property.name='platform']", message: 'Use isNative.' },
      ],
    },
  },
  // Imports run one way, and only Nx's public API is used.
  { files: ['packages/cli/**'], ignores: TESTS, rules: forbid(['nx', '@nx/*']) },
  { files: ['packages/nx/**'], ignores: TESTS, rules: forbid(['nx', '@nx/devkit/*']) },
  {
    files: ['packages/core/src/*.ts'],
    ignores: ['**/index.ts', ...TESTS],
    rules: forbid(['nx', '@nx/*', ...LAYERS.map((layer) => `./${layer}/*`)]),
  },
  // A kind of step may ask the planner for what is known only late.
  LAYERS.map((layer, index) => ({
    files: [`packages/core/src/${layer}/**`],
    ignores: TESTS,
    rules: forbid(
      [
        'nx',
        '@nx/*',
        ...LAYERS.slice(index + 1).flatMap((later) =>
          layer === 'steps' && later === 'plan' ? [] : [`../${later}/*`, `../../${later}/*`],
        ),
      ],
      layer === 'host' ? [] : MACHINE,
    ),
  })),
  // A feature has a part in several layers, and each of those calls its own.
  {
    files: ['packages/core/src/features/**'],
    ignores: TESTS,
    rules: forbid(['nx', '@nx/*', ...['build', 'interop', 'commands'].map((later) => `../../${later}/*`)]),
  },
);
