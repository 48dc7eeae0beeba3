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

/** The other scenarios use `sh` and GNU's tools. */
const scenarios =
  process.platform === 'linux'
    ? { testMatch: ['**/e2e/*.spec.ts'], globals: { LANA_PLAIN: true } }
    : { testMatch: ['**/e2e/everywhere.spec.ts'] };

export default {
  testTimeout: 300_000,
  maxWorkers: '100%',
  projects: [
    {
      ...shared,
      displayName: 'unit',
      roots: ['<rootDir>/packages'],
      testMatch: ['**/*.spec.ts', '!**/*.tools.spec.ts'],
    },
    { ...packed, ...scenarios, displayName: 'scenarios' },
    { ...packed, displayName: 'tools', testMatch: ['**/e2e/tools/*.spec.ts', '**/*.tools.spec.ts'] },
  ],
};
