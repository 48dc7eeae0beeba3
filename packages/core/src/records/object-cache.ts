// The user's cache of what compiles wrote. A result lies under a digest of the facts that its record had, so it is
// found only where that record would be current.
//
// Which files those facts are about is known only after a run. So a *note*, under a digest of the command and the
// source, lists the sets of files that such runs have read, and a look-up tries each.
import { remember } from '../collections';
import type { Settings } from '../config/settings';
import { digest } from '../digest';
import { Shelf } from '../disk/shelf';
import { ownsUserCache, userCache } from '../disk/store';
import { host } from '../host';
import { asArgument, dirname, isInside, relative } from '../paths';
import { asProblem, LanaError } from '../problem';
import { kindOf } from '../steps/kinds';
import { fileIn, filesIn, outputsOfStep, type Step } from '../steps/step';
import type { Workbench } from '../steps/workbench';
import { parseSize } from '../text/values';
import { CACHE_VERSION } from '../version';
import { digestOfFacts, type FactGroup } from './facts';
import { commandOf, type Observed, type Records } from './records';
import type { ReadFacts, StepRecord } from './store';

export const RESULT_ENDING = '.result';
const DEFAULT_LIMIT = 5e9;
/** How many sets of files, and how many groups, a note keeps. */
const MOST_IN_NOTE = 32;

interface CacheNote {
  reads: string[][];
  /** The sources of the groups that this one has been compiled in. */
  groups: string[][];
}

interface Header {
  output: string;
  milliseconds: number;
  /** The files that follow the output's own bytes, and the size of each. */
  besides: string[];
  sizes: number[];
}

export interface Cached extends Pick<Header, 'output' | 'milliseconds'> {
  /** Absolute. */
  reads: string[];
  /** The facts under which it was found. */
  facts: ReadFacts;
  files: [path: string, bytes: Buffer][];
}

export function objectShelf(env: NodeJS.ProcessEnv): Shelf {
  return new Shelf(`${userCache(env)}/objects`);
}

/** In bytes. The disk is the user's, so the environment beats config.ini. */
export function cacheLimit({ LANA_CACHE_SIZE }: NodeJS.ProcessEnv, settings?: Settings): number {
  try {
    return LANA_CACHE_SIZE ? parseSize(LANA_CACHE_SIZE) : (settings?.cache_size ?? DEFAULT_LIMIT);
  } catch (error) {
    throw new LanaError(`Bad value for LANA_CACHE_SIZE in the environment: ${asProblem(error).message}`);
  }
}

export class ObjectCache {
  private readonly shelf: Shelf;
  private readonly digests = new WeakMap<FactGroup, Map<string, string>>();
  private limit = Infinity;

  constructor(
    private readonly bench: Workbench,
    private readonly records: (step: Step) => Records,
  ) {
    this.shelf = objectShelf(bench.disk.env);
  }

  find(step: Step): Cached | undefined {
    if (!this.serves(step)) return undefined;
    this.limit = Math.min(this.limit, cacheLimit(this.bench.disk.env, step.project.settings));
    const key = this.keyOf(step);
    for (const names of this.noteAt(key).reads) {
      const reads = filesIn(step, names);
      if (!reads.every((path) => this.bench.disk.holds(path))) continue;
      const records = this.records(step);
      const facts = records.readFacts(records.basisOf(step, { reads, writes: [] }));
      const body = this.shelf.read(this.resultKey(step, key, facts));
      if (!body) continue;
      let offset = body.indexOf('\n') + 1;
      const { besides, sizes, ...rest } = JSON.parse(body.toString('utf8', 0, offset)) as Header;
      const next = (size = 0): Buffer => body.subarray(offset, (offset += size));
      const files: Cached['files'] = [step.output, ...besides].map((path, index) => [path, next(sizes[index])]);
      return { ...rest, reads, facts, files };
    }
    return undefined;
  }

  /** The sources of each group in which a step's source has been compiled as it is now, the latest first. */
  groupsOf(step: Step): string[][] {
    return this.serves(step) ? this.noteAt(this.keyOf(step)).groups : [];
  }

  /** Takes in a step that has just run and printed `output`. */
  add(step: Step, { reads, writes }: Observed, record: StepRecord, output: string): void {
    const { disk } = this.bench;
    if (!this.serves(step) || !ownsUserCache(disk.env) || !kindOf(step).repeats?.(step, reads, this.bench)) return;
    const planned = filesIn(step, outputsOfStep(step));
    const besides = writes.filter((path) => !planned.includes(path));
    if (!besides.every((path) => step.inPlace && dirname(path) === dirname(fileIn(step, step.output)))) return;
    const paths = [fileIn(step, step.output), ...besides];
    const contents = paths.map((path) => host.fs.readFileSync(path));
    if (paths.some((path) => disk.isOutdated(path))) return;
    const header: Header = {
      output,
      milliseconds: record.milliseconds,
      besides: besides.map((path) => relative(step.project.root, path)),
      sizes: contents.map(({ length }) => length),
    };
    const key = this.keyOf(step);
    const body = Buffer.concat([Buffer.from(`${JSON.stringify(header)}\n`), ...contents]);
    this.shelf.write(this.resultKey(step, key, record), body);
    const named = this.namedFolders(step);
    const names = reads.map((path) => this.nameOf(step, named, path));
    this.note(key, 'reads', names);
    for (const member of step.members ?? []) this.note(this.keyOf(member), 'groups', step.sources ?? []);
  }

  /** Brings the cache back below its limit. */
  trim(): void {
    this.shelf.trim(this.limit);
  }

  private serves(step: Step): boolean {
    return step.project.settings.cache && kindOf(step).repeats !== undefined && step.flagOutputs.length === 0;
  }

  private noteAt(key: string): CacheNote {
    return JSON.parse(this.shelf.read(key)?.toString() ?? '{"reads":[],"groups":[]}') as CacheNote;
  }

  /** If two builds do this at once, one list is lost, which costs one compile. */
  private note(key: string, topic: keyof CacheNote, list: string[]): void {
    const note = this.noteAt(key);
    if (note[topic].some((known) => known.join('\0') === list.join('\0'))) return;
    note[topic] = [list, ...note[topic]].slice(0, MOST_IN_NOTE);
    this.shelf.write(key, Buffer.from(JSON.stringify(note)));
  }

  /** An output that is written under a temporary name cannot depend on its place, so other units and profiles share it. */
  private keyOf(step: Step): string {
    const { bench } = this;
    const command = commandOf(step)
      .split('\0')
      .filter((word) => step.inPlace || word !== asArgument(step.output));
    const named = this.namedFolders(step);
    const order = this.foldersOf(step).map((folder) => this.nameOf(step, named, folder));
    const sources = filesIn(step, step.sources).map((path) => bench.disk.versionOf(path));
    return digest(JSON.stringify([CACHE_VERSION, command, bench.tool(step), bench.signature(step), order, sources]));
  }

  private resultKey(step: Step, key: string, { inputs, system }: ReadFacts): string {
    const named = this.namedFolders(step);
    const digests = [inputs, system].map((group) =>
      named.length === 0
        ? group.digest
        : remember(
            remember(this.digests, group, () => new Map()),
            named.join('\0'),
            () =>
              digestOfFacts(
                group.facts.map(([path, ...rest]) => [this.nameOf(step, named, fileIn(step, path)), ...rest]),
              ),
          ),
    );
    return digest([key, ...digests].join()) + RESULT_ENDING;
  }

  private foldersOf(step: Step): string[] {
    return this.bench.search(step)?.order.split('\0') ?? [];
  }

  /** The search folders that a record names from the project, though they stay where they are when that moves. */
  private namedFolders(step: Step): string[] {
    const { facts } = this.records(step);
    const fixed = this.bench.search(step)?.builtIn ?? [];
    const isNamed = (folder: string): boolean =>
      fixed.includes(folder) || [...step.command, this.bench.tool(step)].some((word) => word.includes(folder));
    return this.foldersOf(step).filter(
      (folder) => facts.portable(folder) !== folder && !isInside(step.project.root, folder) && isNamed(folder),
    );
  }

  private nameOf(step: Step, named: string[], path: string): string {
    const stays = named.some((folder) => isInside(folder, path)) && !isInside(step.project.root, path);
    return stays ? path : this.records(step).facts.portable(path);
  }
}
