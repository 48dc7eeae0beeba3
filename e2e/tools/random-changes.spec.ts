// The rule itself: after any change, a build gives the programs that the sources describe, or fails where it must.
// LANA_SEED, LANA_PROJECTS and LANA_STEPS make the run longer; see `npm run test:long`.
import fc from 'fast-check';
import { seedsFor } from '../random/seeds';
import { anyChange, anyState } from '../random/state';
import { DOORS, Trial } from '../random/trial';

const PROJECTS = Number(process.env.LANA_PROJECTS ?? 1);
const STEPS = Number(process.env.LANA_STEPS ?? 20);
/** One build in this many goes through each of Nx's doors. Those take most of the time. */
const RARITY = Number(process.env.LANA_RARITY ?? 20);

const door = fc.integer({ min: 0, max: RARITY - 1 }).map((n) => DOORS[n] ?? 'lana');

test.each(seedsFor(PROJECTS))(
  `${STEPS} random changes to project %d`,
  (seed) => {
    const changes = fc.array(fc.tuple(anyChange, door), { minLength: STEPS, maxLength: STEPS });
    const [[state, steps]] = fc.sample(fc.noBias(fc.tuple(anyState, changes)), { seed, numRuns: 1 });
    const trial = new Trial(state);
    let [failed, inARow] = [0, 0];
    steps.forEach(([drawn, through], index) => {
      // A project that stayed broken would show little.
      const change = inARow < 3 ? drawn : ({ mend: true } as const);
      try {
        trial.apply(change, through);
        inARow = trial.check(through) ? inARow + 1 : 0;
        failed += Number(inARow > 0);
      } catch (error) {
        error.message = `step ${index}, through ${through}, after ${JSON.stringify(change)}\n${error.message}`;
        // A long run tells of a failure at once.
        if (process.env.LANA_PROJECTS) process.stdout.write(`seed ${seed} FAILED at ${error.message}\n`);
        throw error;
      }
    });
    const throughNx = steps.filter(([, through]) => through !== 'lana').length;
    if (process.env.LANA_PROJECTS)
      process.stdout.write(`seed ${seed}: ${STEPS} changes, ${throughNx} built through Nx, ${failed} had to fail\n`);
  },
  3_600_000,
);
