const shared = {
  testMatch: ['**/*.spec.ts'],
  transform: { '\\.ts$': ['ts-jest', { tsconfig: '<rootDir>/tsconfig.spec.json' }] },
  moduleNameMapper: { '^@lana/core$': '<rootDir>/packages/core/src/index.ts' },
};

export default {
  testTimeout: 300_000,
  maxWorkers: '100%',
  projects: [
    { ...shared, displayName: 'unit', roots: ['<rootDir>/packages'] },
    {
      ...shared,
      displayName: 'e2e',
      roots: ['<rootDir>/e2e'],
      testPathIgnorePatterns: ['<rootDir>/e2e/long/'],
      globalSetup: '<rootDir>/e2e/support/install.mjs',
      globalTeardown: '<rootDir>/e2e/support/uninstall.mjs',
    },
  ],
};
