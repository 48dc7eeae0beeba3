import { readFileSync } from 'node:fs';
import glob from 'fast-glob';

const shared = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.spec.json' }] },
  moduleNameMapper: {
    '^@lana/core$': '<rootDir>/packages/core/src/index.ts',
    '^@lana/core/(.*)': '<rootDir>/packages/core/src/exports/$1.ts',
  },
};

/** For tests that run the packed package. */
export const packed = {
  ...shared,
  roots: ['<rootDir>/e2e', '<rootDir>/packages'],
  globalSetup: '<rootDir>/e2e/support/install.mjs',
  globalTeardown: '<rootDir>/e2e/support/uninstall.mjs',
};

const ON_LINUX = process.platform === 'linux';

/** The tests that use the real disk or start programs expect `sh`, GNU's tools and Linux's file names. */
const forLinux = () =>
  glob
    .sync('packages/*/src/**/*.spec.ts')
    .filter((file) => /folder\.fixture|node:child_process/.test(readFileSync(file, 'utf8')));

export default {
  testTimeout: 300_000,
  maxWorkers: '100%',
  projects: [
    {
      ...shared,
      displayName: 'unit',
      roots: ['<rootDir>/packages'],
      testMatch: ['**/*.spec.ts', '!**/*.tools.spec.ts', ...(ON_LINUX ? [] : forLinux().map((file) => `!**/${file}`))],
    },
    {
      ...packed,
      displayName: 'scenarios',
      testMatch: [ON_LINUX ? '**/e2e/*.spec.ts' : '**/e2e/everywhere.spec.ts'],
      globals: ON_LINUX ? { LANA_PLAIN: true } : {},
    },
    { ...packed, displayName: 'tools', testMatch: ['**/e2e/tools/*.spec.ts', '**/*.tools.spec.ts'] },
  ],
};
