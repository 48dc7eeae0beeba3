import { mkdirSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Workspace } from '../support/workspace';
import { environmentOf, filesOf, type Tree } from './files';
import { verdictOn } from './oracle';
import { DAMAGE, feasible, mended, withValue, type Change, type Intrusion, type Planting, type State } from './state';

export const DOORS = ['nx with the daemon', 'nx unbatched', 'an agent', 'lana'] as const;
export type Door = (typeof DOORS)[number];

/** The words of `OpExecutionMode <entry> LocalSize x` are its length and number, the entry, 17, and x. */
function localSizeOf(spirv: Buffer) {
  const words = Array.from({ length: spirv.length / 4 }, (_, i) => spirv.readUInt32LE(4 * i));
  return words[words.findIndex((word, i) => word === 0x6_0010 && words[i + 2] === 17) + 3];
}

/** A project that goes from state to state, and is built and checked in each. */
export class Trial {
  readonly ws = new Workspace({}, { daemon: true });
  private written: Tree = {};
  private intrusions = 0;
  private readonly history: State[] = [];

  constructor(public state: State) {
    this.state = feasible(state);
    this.save();
  }

  /** Some changes take a build of their own, through `door`. */
  apply(change: Change, door: Door) {
    if ('damage' in change) this.ws.try(['sh', '-c', DAMAGE[change.damage]], { cwd: 'app' });
    else if ('plant' in change) this.plant(change.plant, door);
    else if ('intrude' in change) this.intrude(change.intrude, door);
    else if ('mend' in change) this.state = mended(this.state);
    else if ('undo' in change) this.state = this.history.pop() ?? this.state;
    else this.state = feasible(withValue(this.history[this.history.push(this.state) - 1], change.set));
    this.save();
  }

  /** Returns whether the build had to fail. */
  check(door: Door): boolean {
    const { ws, state } = this;
    const expected = verdictOn(state);
    const { code, output } = this.build(door);
    const failures = [...new Set(output.match(/(?<=(?:Compiling|Linking) )\S+(?= failed)/g))].sort();
    const run = (path: string) =>
      statSync(ws.path(`app/${path}`), { throwIfNoEntry: false })?.isFile()
        ? ws.try([ws.path(`app/${path}`)]).output.trim()
        : 'missing';
    const actual = {
      failures,
      prints: Object.fromEntries(Object.keys(expected.prints).map((path) => [path, run(path)])),
      files: expected.files.filter((path) => ws.has(`app/${path}`) && ws.bytes(`app/${path}`).length > 100),
      succeeded: code === 0,
      shader: ws.has('app/bin/shaders/s.comp.spv') && localSizeOf(ws.bytes('app/bin/shaders/s.comp.spv')),
    };
    const succeeded = expected.failures.length === 0;
    try {
      // Nx names files from the workspace's root.
      const named = expected.failures.map((path) => (door === 'lana' ? path : `app/${path}`));
      expect(actual).toEqual({ ...expected, failures: named, succeeded, shader: state.values.shader });
      // A dry run always plans anew, and must find nothing that a stored plan has missed.
      if (succeeded && door === 'lana') expect(this.build(door, '-n').output).toContain('Nothing to do');
      // What one door has built, the other has no reason to compile. But a record also holds the order of the search
      // folders, which no key does.
      if (succeeded && door !== 'lana')
        expect(this.build('lana').output).not.toMatch(/(?:Compiling|Restoring)(?!.*the folders that it searches)/);
    } catch (error) {
      error.message += `\n${output}\n${JSON.stringify(state)}`;
      throw error;
    }
    return !succeeded;
  }

  /** The file takes the place of whatever was there, and is gone again afterwards. */
  private plant({ path, text, cleans }: Planting, door: Door) {
    const { ws } = this;
    const file = `app/${path}`;
    if (statSync(dirname(ws.path(file)), { throwIfNoEntry: false })?.isFile()) ws.write({ [dirname(file)]: null });
    ws.write({ [file]: null }).write({ [file]: text });
    const { code, output } = this.build(door);
    const isInTheWay = (output: string) => `${output}/`.startsWith(`${path}/`) || path.startsWith(`${output}/`);
    if (Object.keys(verdictOn(this.state).prints).some(isInTheWay))
      expect([code, output]).toEqual([1, expect.stringContaining(`${path}: The output`)]);
    if (cleans) ws.exec(['lana', 'clean'], { cwd: 'app' });
    expect(ws.has(file) && ws.read(file)).toBe(text);
    ws.write({ [file]: null });
  }

  /** That build may end in any way. Those of the state after it, and of the one before, must then be right. */
  private intrude({ set, early, swaps }: Intrusion, door: Door) {
    const { ws } = this;
    // No cache has an object for this value, so the compiler does run.
    const before = (this.state = withValue(this.state, [['programs', 0, 'value'], 100 + ++this.intrusions]));
    this.save();
    const after = withValue(before, set);
    const files = filesOf(after, ws.top);
    const lines = this.differences(files).map((path) => {
      const [content, file] = [files[path], ws.path(`app/${path}`)];
      if (typeof content === 'object' && 'link' in content) return `ln -sfn ${content.link} ${file}`;
      const folder = dirname(file);
      const copy = `${ws.top}/copy`;
      if (!swaps || !path.endsWith('.h') || path.startsWith('src/')) {
        ws.write({ '../text': content ?? '' });
        return content === undefined ? `rm ${file}` : `mkdir -p ${folder}; rm -f ${file}; cp ${ws.top}/text ${file}`;
      }
      ws.sh(`mkdir -p ${folder}; rm -rf ${copy} ${copy}-old; cp -a ${folder} ${copy}`);
      ws.write({ [`../copy/${basename(file)}`]: content ?? null });
      return `mv ${folder} ${copy}-old; mv ${copy} ${folder}`;
    });
    const script = early ? '../early' : '../late';
    ws.write({ [script]: lines.join('\n') });
    ws.env.BUILD_INTRUDED = 'yes';
    this.build(door);
    delete ws.env.BUILD_INTRUDED;
    if (ws.has(script)) ws.sh(`sh -e ${script}; rm ${script}`);
    [this.state, this.written] = [after, files];
    this.check(door);
    this.history.push(after);
    this.state = before;
  }

  private differences(files: Tree) {
    const paths = new Set([...Object.keys(this.written), ...Object.keys(files)]);
    return [...paths].filter((path) => !isDeepStrictEqual(files[path], this.written[path]));
  }

  private build(door: Door, ...more: string[]) {
    const { ws, state } = this;
    if (door === 'lana')
      return ws.try(['lana', 'build', '-k', '--explain', '--profile', state.profile, ...more], { cwd: 'app' });
    ws.env.NX_DAEMON = String(door === 'nx with the daemon');
    ws.env.NX_BATCH_MODE = door === 'nx unbatched' ? 'false' : undefined;
    if (door === 'an agent') return ws.tryAgent({ configuration: state.profile });
    return ws.try(['nx', 'run-many', '-t', 'build', '-c', state.profile]);
  }

  /** Writes what differs, always with the same old time stamp. */
  private save() {
    const { ws, state } = this;
    const files = filesOf(state, ws.top);
    for (const path of this.differences(files)) {
      const [content, file] = [files[path], ws.path(`app/${path}`)];
      if (typeof content === 'object' && 'link' in content) {
        mkdirSync(dirname(file), { recursive: true });
        rmSync(file, { force: true });
        symlinkSync(content.link, file);
        continue;
      }
      ws.write({ [`app/${path}`]: content ?? null });
      if (content !== undefined) utimesSync(file, 1e9, 1e9);
    }
    this.written = files;
    Object.assign(ws.env, environmentOf(state, ws.top));
  }
}
