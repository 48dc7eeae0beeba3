import { Workspace } from './workspace';
import type { Files } from './sandbox';

/** The ways to start a build. Every guarantee holds for each. */
export const DOORS = {
  lana: { command: ['lana', 'build', '-k'], cwd: 'app', options: {} },
  'nx with the daemon': { command: ['nx', 'run-many', '-t', 'build'], cwd: '.', options: { daemon: true } },
  'nx unbatched, with no daemon': { command: ['nx', 'run-many', '-t', 'build'], cwd: '.', options: { batch: false } },
};

export type Door = keyof typeof DOORS;
export const ALL_DOORS = Object.keys(DOORS) as Door[];
export const ONE_OF_EACH: Door[] = ['lana', 'nx with the daemon'];
/** For the larger suites. The slowest door is left to the long tests. */
export const MOST_DOORS = process.env.LANA_LONG ? ALL_DOORS : ONE_OF_EACH;
/** For suites in which Nx adds little. CI must stay short, so only the long tests take that door. */
export const NX_IF_LONG: Door[] = process.env.LANA_LONG ? ONE_OF_EACH : ['lana'];

/** The same, with every door in the long tests. */
export const ALL_IF_LONG: Door[] = process.env.LANA_LONG ? ALL_DOORS : ['lana'];

/** For a test that takes too long for CI. */
export const longTest = process.env.LANA_LONG ? test : test.skip;

/** A workspace with one project in `app/`, built through one door. */
export class App extends Workspace {
  constructor(
    readonly door: Door,
    files: Files,
    name?: string,
  ) {
    super({}, { ...DOORS[door].options, name });
    this.change(files);
  }

  /** `write`, from the project's folder. */
  change(files: Files) {
    return this.write(Object.fromEntries(Object.entries(files).map(([name, content]) => [`app/${name}`, content])));
  }

  build(...more: string[]) {
    const { command, cwd } = DOORS[this.door];
    return this.exec([...command, ...more], { cwd }).output;
  }

  buildFails() {
    const { command, cwd } = DOORS[this.door];
    return this.fails(command, cwd);
  }

  startBuild() {
    const { command, cwd } = DOORS[this.door];
    return this.start(command, cwd);
  }

  /** Builds, then runs programs in `bin/` and returns the numbers that they print. */
  values(...programs: string[]) {
    this.build();
    return programs.map((program) => Number(this.run(`app/bin/${program}`)));
  }
}
