// The one rule for files that may be a user's: Lana deletes or replaces a file only if it can show that it made that
// file and that nobody has changed it since, or if the user named it.
//
// An output that was damaged must still be built again, and nothing tells damage from an edit. So unless it was only
// cut short, a build moves it aside first.
import { unique } from '../collections';
import { digest } from '../digest';
import type { Disk } from '../disk/disk';
import { look, lookAt, signatureOf } from '../disk/entry';
import { moveFile, ownsUserCache, userCache } from '../disk/store';
import { host } from '../host';
import type { Stats } from '../host/host';
import { basename, dirname, isAbsolute, isInside, join, relative } from '../paths';
import { STATE_FOLDER, TASK_FOLDER } from '../plan/layout';
import { guarded, LanaError, type Problem } from '../problem';
import { COMPILE_COMMANDS, filesAt, HEAD, headOf, isBinary, looksBuilt, stateOf } from './file-state';
import { Ledger, type Note, type Notice } from './ledger';
import { earlierList, earlierOutputs, tracesIn, type OutputPlaces, type Trace } from './traces';

/**
 * - `own`: as Lana left it.
 * - `damaged`: what Lana left, cut short.
 * - `altered`: the file that Lana left with other content, or another build's work in its place.
 * - `foreign`: anything else.
 */
export type Standing = 'absent' | 'own' | 'damaged' | 'altered' | 'foreign';

function identityOf({ ino, birthtimeMs }: Stats): string {
  return `${ino} ${birthtimeMs}`;
}

/** Which files of one project are Lana's. Paths are relative to the project. */
export class Ownership {
  readonly ledger: Ledger;
  /** People delete or change `build_dir` and keep the programs, so every note also goes here, among the user's caches. */
  private readonly spare: Ledger;
  /** The notes on an earlier release's files, until they are in the ledger. */
  private inherited?: Map<string, Note>;
  private found?: Map<string, Trace[]>;

  constructor(
    private readonly places: OutputPlaces,
    private readonly env: NodeJS.ProcessEnv,
  ) {
    this.ledger = new Ledger(this.at(`${places.buildDir}/${STATE_FOLDER}/ledger`));
    this.spare = new Ledger(`${userCache(env)}/ledgers/${digest(places.root)}`);
  }

  /** Whether a path lies in a folder that is Lana's with all that it holds. The build folder itself is not. */
  isInOwnFolder(path: string): boolean {
    const { buildDir } = this.places;
    const names = isInside(buildDir, path) ? relative(buildDir, path).split('/') : [];
    return names.some((name) => name === STATE_FOLDER || TASK_FOLDER.test(name));
  }

  standing(given: string): Standing {
    const [path, file] = [this.keyOf(given), this.at(given)];
    const stats = lookAt(file);
    if (!stats) return 'absent';
    if (this.isInOwnFolder(path) || this.noteAt(path)?.signature === signatureOf(stats)) return 'own';
    if (!stats.isFile() && !stats.isSymbolicLink()) return 'foreign';
    for (const ledger of [this.ledger, this.spare]) ledger.catchUp();
    const notes = [this.noteAt(path), this.spare.noteAt(path)].filter((one) => one !== undefined);
    const [[note], state] = [notes, stateOf(file)];
    if (notes.some((one) => one.state === state)) return 'own';
    const traces = this.traces.get(path) ?? [];
    if (traces.some((trace) => trace.state === state || stats.ctimeMs <= (trace.writtenBy ?? 0))) return 'own';
    // Lana was killed while it wrote this, or it is a database from before there were notes.
    const isExpected = note ? note.state === undefined : basename(path) === COMPILE_COMMANDS;
    if (isExpected && looksBuilt(file)) return 'own';
    const isCut = ({ size = 0, head }: Note): boolean =>
      stats.size < HEAD || (stats.size < size && head === headOf(file));
    if (isBinary(file) && notes.some(isCut)) return 'damaged';
    const isSameFile = notes.some(({ identity }) => identity === identityOf(stats));
    return isSameFile || (notes.length + traces.length > 0 && looksBuilt(file)) ? 'altered' : 'foreign';
  }

  /** Whether Lana has left a file at a path, whatever has become of it. */
  hasLeft(path: string): boolean {
    return (
      this.standing(path) !== 'foreign' || (this.noteAt(path) ?? this.spare.noteAt(this.keyOf(path))) !== undefined
    );
  }

  /** The paths at which Lana has left a file. */
  noted(): string[] {
    return unique(
      [this.ledger.notes, this.spare.notes, this.inherit(), this.traces].flatMap((notes) => [...notes.keys()]),
    );
  }

  /** The files that must go before one can lie at `path`: at it, below it, or where one of its folders must be. */
  filesInTheWay(path: string): string[] {
    let place = path;
    while (!lookAt(this.at(place)) && place !== dirname(place)) place = dirname(place);
    return place !== path && look(this.at(place))?.folder ? [] : filesAt((one) => this.at(one), place);
  }

  /** Throws if a file of the user's is in the way of an output. */
  check(output: string, files: string[] = this.filesInTheWay(output)): void {
    const stranger = files.find((path) => this.standing(path) === 'foreign');
    if (stranger === undefined) return;
    const fault = stranger === output ? 'would overwrite a file of yours' : 'has this file of yours in its way';
    const message = `The output ${output} ${fault}. Move it away, or give the output another place with out(...) or bin_dir.`;
    throw new LanaError(message, { file: this.at(stranger) });
  }

  /**
   * Call this before Lana puts a file at a path of its own choice, and `note` after that. `written` is the new file, if
   * it is ready. Returns warnings.
   */
  claim(output: string, written?: string): Problem[] {
    const files = this.filesInTheWay(output);
    this.check(output, files);
    const isRemade = (path: string): boolean =>
      written !== undefined &&
      this.standing(path) === 'altered' &&
      stateOf(this.at(path)) === stateOf(this.at(written));
    const warnings = this.vacate(
      output,
      files.filter((path) => path !== output || !isRemade(path)),
    );
    // If this process is killed, the file must not be taken for the user's.
    if (!this.isInOwnFolder(output)) this.write([[output, {}]]);
    return warnings;
  }

  /** `claim`, for a path that the user has named as an output. A file at that very path is there to be replaced. */
  makeWay(output: string): Problem[] {
    const files = this.filesInTheWay(output).filter((path) => path !== output);
    this.check(output, files);
    return this.vacate(output, files);
  }

  /** Notes what now lies at some paths as Lana's. A view that has taken the files in saves hashing them twice. */
  note(paths: readonly string[], disk?: Disk): void {
    const entries = paths.flatMap((path): Notice[] =>
      this.isInOwnFolder(path) ? [] : [[path, this.noteOn(path, disk)]],
    );
    if (entries.length > 0) this.write(entries);
  }

  /**
   * Notes those of some files that are Lana's by other signs than their notes, as after Nx has restored them. Returns
   * the files that are not Lana's.
   */
  confirm(paths: readonly string[]): [string, Standing][] {
    const isUnsure = (path: string): boolean => {
      const stats = lookAt(this.at(path));
      return stats !== undefined && this.noteAt(path)?.signature !== signatureOf(stats);
    };
    const standings = paths.filter(isUnsure).map((path): [string, Standing] => [path, this.standing(path)]);
    this.note(standings.flatMap(([path, standing]) => (standing === 'own' ? path : [])));
    return standings.filter(([, standing]) => standing !== 'own');
  }

  /** The state of each of a step's outputs, as it was noted. */
  statesOf(paths: readonly string[]): [path: string, state: string][] {
    return paths.flatMap((path) => {
      const state = this.isInOwnFolder(path) ? undefined : this.noteAt(path)?.state;
      return state === undefined ? [] : [[path, state] satisfies [string, string]];
    });
  }

  /** Takes over an earlier release's files for good. That must happen before its records are replaced. */
  settle(): void {
    if (lookAt(earlierList(this.places))) this.write([]);
  }

  /** For after `clean`, which removes the ledger. The spare keeps the notes on the files that have stayed. */
  forgetRemoved(): void {
    if (this.spare.exists) this.writeSpare(() => this.spare.compact((path) => lookAt(this.at(path)) !== undefined));
  }

  private noteAt(path: string): Note | undefined {
    return this.inherit().get(this.keyOf(path)) ?? this.ledger.noteAt(this.keyOf(path));
  }

  private get traces(): Map<string, Trace[]> {
    return (this.found ??= tracesIn(this.places));
  }

  private inherit(): Map<string, Note> {
    if (this.inherited) return this.inherited;
    const outputs = earlierOutputs(this.places, this.ledger.exists || this.spare.exists);
    const notes = outputs.map(([path, isSure]): [string, Note] => [
      this.keyOf(path),
      (isSure && this.noteOn(path)) || { state: '?' },
    ]);
    return (this.inherited = new Map(notes));
  }

  private write(notices: Notice[]): void {
    const all = [...this.inherit(), ...notices.map(([path, note]): Notice => [this.keyOf(path), note])];
    this.ledger.append(all);
    this.writeSpare(() => this.spare.append(all));
    this.inherited?.clear();
    if (lookAt(earlierList(this.places))) host.fs.rmSync(earlierList(this.places), { force: true });
  }

  private writeSpare(write: () => void): void {
    if (ownsUserCache(this.env)) guarded([], write);
  }

  private noteOn(path: string, disk?: Disk): Note | null {
    const file = this.at(path);
    const stats = lookAt(file);
    const state = stats?.isFile() && disk ? disk.versionOf(file) : stateOf(file);
    if (!stats || state === undefined) return null;
    const start = stats.isFile() && { size: stats.size, head: headOf(file) };
    return { state, signature: signatureOf(stats), identity: identityOf(stats), ...start };
  }

  /** Leaves nothing in the way of an output, but a file at its very path that a renaming can replace. */
  private vacate(output: string, files: string[]): Problem[] {
    const warnings = files.flatMap((path) => (this.standing(path) === 'altered' ? this.setAside(path) : []));
    for (const path of files) if (path !== output) host.fs.rmSync(this.at(path), { force: true });
    if (lookAt(this.at(output))?.isDirectory()) host.fs.rmSync(this.at(output), { recursive: true });
    return warnings;
  }

  private setAside(path: string): Problem {
    const kept = (number: number): string => `${this.places.buildDir}/replaced/${basename(path)}.${number}`;
    let number = 1;
    while (lookAt(this.at(kept(number)))) number++;
    moveFile(this.at(path), this.at(kept(number)));
    const message = `This is not as Lana left it, and is made again. What it held is kept as ${kept(number)}.`;
    return { at: { file: this.at(path) }, message, warning: true };
  }

  /** An absolute `bin_dir` gives absolute paths. */
  private keyOf(path: string): string {
    return isAbsolute(path) ? relative(this.places.root, path) : path;
  }

  private at(path: string): string {
    return join(this.places.root, path);
  }
}
