// The tasks of one build on disk, each under its number, so that an edit loads only those that it reaches.
import { postOrder, remember } from '../collections';
import { Disk } from '../disk/disk';
import { Journal, type Share, type Shared } from '../disk/journal';
import { Flags } from '../flags/flags';
import { responseFilesIn } from '../flags/response-file';
import type { BareProject } from '../model/project';
import type { PlainTask, Task } from '../plan/task';
import { platformNamed } from '../platforms';
import type { PlatformName, PlatformVariant } from '../platforms/platform';
import type { TaskOrder } from '../run/runner';
import type { Driver } from '../toolchain/driver';

interface StoredTask {
  task: PlainTask;
  /** The numbers of the tasks that need it. */
  users: number[];
}

type Fields = Record<string, unknown>;

const LINKS_TO_MODEL: Record<Exclude<keyof Task, keyof PlainTask>, undefined> = {
  unit: undefined,
  needs: undefined,
  rules: undefined,
  helpers: undefined,
};

/** The objects that many steps refer to are stored once. */
const SHARED = new Set(['project', 'uses', 'driver', 'step', 'imports']);

/** A copy of some data, with `convert` applied to what stands under the names in `SHARED`. */
function mapShared(data: unknown, convert: (value: unknown, name: string) => unknown, name = ''): unknown {
  if (Array.isArray(data))
    return typeof data[0] === 'string' ? data : data.map((item) => mapShared(item, convert, name));
  if (SHARED.has(name) && data !== undefined) return convert(data, name);
  if (typeof data !== 'object' || data === null || name === 'settings') return data;
  const copy: Fields = {};
  for (const key in data) copy[key] = mapShared((data as Fields)[key], convert, key);
  return copy;
}

function pack(data: object, share: Share): unknown {
  const part = (value: object, name: string): unknown => {
    if (name === 'driver') return pack({ ...value, parsed: undefined }, share);
    if (name !== 'project' && name !== 'uses') return pack(value, share);
    const { root, name: own, config, settings, uses, problems } = value as BareProject;
    const plain = { ...settings, platform: [settings.platform.name, settings.platform.variant] };
    return pack({ root, name: own, config: { file: config.file }, settings: plain, uses, problems }, share);
  };
  return mapShared(data, (value, name) => share(value as object, (one) => part(one, name)));
}

function unpack(data: unknown, shared: Shared, disk: Disk): unknown {
  const part = (stored: Fields, name: string): unknown => {
    const value = unpack(stored, shared, disk);
    if (name === 'driver') {
      const { project, program, flags } = value as Driver;
      (value as Driver).parsed = new Flags([...program.slice(1), ...flags], responseFilesIn(disk, project.root));
    }
    if (name === 'project' || name === 'uses') {
      const { settings } = value as BareProject;
      const [platform, variant] = settings.platform as unknown as [PlatformName, PlatformVariant | null];
      settings.platform = platformNamed(platform, variant ?? undefined);
    }
    return value;
  };
  return mapShared(data, (place, name) => shared(place as number, (stored: Fields) => part(stored, name)));
}

export class StoredPlan {
  private readonly journal: Journal<StoredTask, unknown>;

  /** For the response files among the flags. */
  private disk = new Disk();

  /** Each plan has an `edition` of its own, so a file that has been replaced holds none of its tasks. */
  constructor(
    file: string,
    readonly edition: string,
  ) {
    this.journal = new Journal<StoredTask, unknown>(file, edition, {
      pack,
      unpack: (data, shared) => unpack(data, shared, this.disk) as StoredTask,
    });
  }

  /** Returns the number of each task. */
  save(order: TaskOrder): Map<PlainTask, number> {
    const numbers = new Map([...order.keys()].map((task, number) => [task, number]));
    const users = new Map<PlainTask, number[]>();
    for (const [task, needs] of order)
      for (const need of needs) remember(users, need, () => []).push(numbers.get(task) ?? 0);
    for (const [task, number] of numbers) {
      const plain = { ...task, ...LINKS_TO_MODEL };
      this.journal.set(String(number), { task: plain, users: users.get(task) ?? [] });
    }
    this.journal.save();
    return numbers;
  }

  /** Some tasks and all that need them. Nothing if the file has lost one. */
  load(first: readonly number[], disk: Disk): { order: TaskOrder; numbers: Map<PlainTask, number> } | undefined {
    this.disk = disk;
    const at = (number: number): StoredTask | undefined => this.journal.get(String(number));
    const all = postOrder(first, (number) => at(number)?.users ?? []).sort((a, b) => a - b);
    if (!all.every(at)) return undefined;
    const taskAt = (number: number): PlainTask => (at(number) as StoredTask).task;
    const order = new Map(all.map((number) => [taskAt(number), [] as PlainTask[]]));
    for (const number of all) for (const user of at(number)?.users ?? []) order.get(taskAt(user))?.push(taskAt(number));
    return { order, numbers: new Map(all.map((number) => [taskAt(number), number])) };
  }
}
