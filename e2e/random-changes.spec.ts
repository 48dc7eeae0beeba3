// The rule itself: after any change, an incremental or cached build behaves as a clean build does.
// LANA_SEED, LANA_PROJECTS and LANA_STEPS make the run longer; see `npm run test:long`.
import { utimesSync } from 'node:fs';
import fc from 'fast-check';
import { anyChange, anyState, filesOf, withValue, type Change, type State } from './support/random-project';
import { Workspace } from './support/workspace';

const SEED = Number(process.env.LANA_SEED ?? 1);
const PROJECTS = Number(process.env.LANA_PROJECTS ?? 1);
const STEPS = Number(process.env.LANA_STEPS ?? 20);
/** Of ten builds, how many go through Nx. Those take most of the time. */
const THROUGH_NX = Number(process.env.LANA_THROUGH_NX ?? 3);

const DAMAGE = {
  'delete bin': 'rm -rf bin',
  'delete build': 'rm -rf build',
  'overwrite outputs': 'find bin -type f -exec sh -c \'echo junk > "$1"\' - {} \\;',
  'overwrite objects': 'find build -name "*.o" -exec truncate -s 9 {} +',
  'spoil records': 'truncate -s 50 build/.lana/records-* build/.lana/files',
  touch: 'find src include -type f -exec touch {} +',
};

class Trial {
  readonly ws = new Workspace({}, { daemon: true });
  private written: Record<string, string> = {};
  private readonly history: State[] = [];
  failures = 0;

  constructor(private state: State) {}

  apply(change: Change) {
    if ('damage' in change) this.ws.try(['sh', '-c', DAMAGE[change.damage]], { cwd: 'app' });
    else if ('undo' in change) this.state = this.history.pop() ?? this.state;
    else this.state = withValue(this.history[this.history.push(this.state) - 1], change.set);
    this.save();
  }

  /** Writes what differs, always with the same old time stamp. */
  save() {
    const { ws, state } = this;
    const files = filesOf(state, `${ws.top}/outside`);
    for (const path of new Set([...Object.keys(this.written), ...Object.keys(files)])) {
      if (files[path] === this.written[path]) continue;
      ws.write({ [`app/${path}`]: files[path] ?? null });
      if (path in files) utimesSync(ws.path(`app/${path}`), 1e9, 1e9);
      if (path.endsWith('external.c')) ws.sh('cd ../outside; gcc -c external.c; ar rcsD libexternal.a external.o');
    }
    this.written = files;
    ws.env.CPATH = `${ws.top}/cpath${state.cpath}`;
  }

  check(door: number) {
    const { ws, state } = this;
    const lana = (cwd: string) => ws.try(['lana', 'build', '-k', '--profile', state.profile], { cwd });
    const nx = () => {
      Object.assign(ws.env, { NX_DAEMON: String(door % 2 === 0), NX_BATCH_MODE: door === 1 ? 'false' : undefined });
      return ws.try(['nx', 'run-many', '-t', 'build', '-c', state.profile]);
    };
    const behaviour = (folder: string, { code }: { code: number | null }) =>
      code === 0
        ? [
            ...state.programs.map(({ name }) => ws.run(`${folder}/bin/${name}`)),
            ws.bytes(`${folder}/bin/shaders/s.comp.spv`).toString('hex'),
          ]
        : 'fails';

    const built = door < THROUGH_NX ? nx() : lana('app');
    const actual = behaviour('app', built);
    if (actual === 'fails') this.failures++;
    else {
      // What one door built, the other has no reason to compile.
      ws.calls();
      if (door < THROUGH_NX) lana('app');
      else if (door === THROUGH_NX) nx();
      expect(ws.calls().compiled).toEqual([]);
    }
    ws.sh(
      'rm -rf ../clean; mkdir ../clean; cd app; cp -r config.ini hook.in $(ls -d src include ignored) ../../clean; rm -f ../../clean/ignored/hook.h',
    );
    const expected = behaviour('../clean', lana('../clean'));
    expect({ behaviour: actual, output: built.output }).toEqual({ behaviour: expected, output: built.output });
  }
}

const step = fc.tuple(anyChange, fc.integer({ min: 0, max: 9 }));
const seeds = Array.from({ length: PROJECTS }, (_, i) => SEED + i);

test.each(seeds)(
  `${STEPS} random changes to project %d`,
  (seed) => {
    const [[state, steps]] = fc.sample(
      fc.noBias(fc.tuple(anyState, fc.array(step, { minLength: STEPS, maxLength: STEPS }))),
      { seed, numRuns: 1 },
    );
    const trial = new Trial(state);
    trial.save();
    steps.forEach(([change, door], index) => {
      trial.apply(change);
      try {
        trial.check(door);
      } catch (error) {
        error.message = `step ${index}, door ${door}, after ${JSON.stringify(change)}\n${error.message}`;
        throw error;
      }
    });
    if (process.env.LANA_PROJECTS)
      process.stdout.write(`seed ${seed}: ${STEPS} steps, of which ${trial.failures} failed as the clean build did\n`);
  },
  3_600_000,
);
