// The random-changes test at length. LANA_SEED, LANA_PROJECTS and LANA_STEPS override what it runs.
import { run } from 'jest';

process.env.LANA_PROJECTS ??= '25';
process.env.LANA_STEPS ??= '40';
process.env.LANA_THROUGH_NX ??= '2';
await run(['e2e/random-changes']);
