import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

const forbid = (...group) => ({ 'no-restricted-imports': ['error', { patterns: [{ group }] }] });

export default defineConfig(
  { ignores: ['dist', '.nx'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { console: 'readonly', process: 'readonly' } } },
  {
    files: ['packages/**/*.ts', 'tools/**/*.ts'],
    ignores: ['**/*.spec.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  // Imports run one way, and only Nx's public API is used.
  { files: ['packages/{core,cli}/**'], rules: forbid('nx', '@nx/*') },
  { files: ['packages/nx/**'], rules: forbid('nx', '@nx/devkit/*') },
);
