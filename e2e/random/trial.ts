import { mkdirSync, rmSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { Workspace } from '../support/workspace';
import { environmentOf, filesOf, type Tree } from './files';
import { verdictOn } from './oracle';
import { DAMAGE, feasible, mended, withValue, type Change, type State } from './state';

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
  private readonly history: State[] = [];

  constructor(public state: State) {
    this.state = feasible(state);
    this.save();
  }

  apply(change: Change) {
    if ('damage' in change) this.ws.try(['sh', '-c', DAMAGE[change.damage]], { cwd: 'app' });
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
      // What one door has built, the other has no reason to compile.
      if (succeeded && door !== 'lana') expect(this.build('lana').output).not.toMatch(/Compiling|Restoring/);
    } catch (error) {
      error.message += `\n${output}\n${JSON.stringify(state)}`;
      throw error;
    }
    return !succeeded;
  }

  private build(door: Door) {
    const { ws, state } = this;
    if (door === 'lana')
      return ws.try(['lana', 'build', '-k', '--explain', '--profile', state.profile], { cwd: 'app' });
    ws.env.NX_DAEMON = String(door === 'nx with the daemon');
    ws.env.NX_BATCH_MODE = door === 'nx unbatched' ? 'false' : undefined;
    if (door === 'an agent') return ws.tryAgent({ configuration: state.profile });
    return ws.try(['nx', 'run-many', '-t', 'build', '-c', state.profile]);
  }

  /** Writes what differs, always with the same old time stamp. */
  private save() {
    const { ws, state } = this;
    const files = filesOf(state, ws.top);
    for (const path of new Set([...Object.keys(this.written), ...Object.keys(files)])) {
      const [content, file] = [files[path], ws.path(`app/${path}`)];
      if (isDeepStrictEqual(content, this.written[path])) continue;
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
