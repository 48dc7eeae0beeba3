// Compares what a task was seen to read with what its key says.
import { unique } from '../collections';
import { Interval } from '../disk/interval';
import { dirname, isInside, join } from '../paths';
import { LanaError } from '../problem';
import { kindOf } from '../steps/kinds';
import { fileIn, filesIn, type Step } from '../steps/step';
import type { Workbench } from '../steps/workbench';
import { ABSENT, isFile, type FactGroup } from './facts';
import { keyName, type Key } from './key';
import type { Records } from './records';
import type { StepRecord } from './store';

export interface KeyCheck {
  bench: Workbench;
  records: Records;
  workspaceRoot: string;
  /** When the keys were last known to be true. */
  since: number;
}

export function changedDuringBuild(what: string): LanaError {
  return new LanaError(`${what} changed during the build, so the result was not cached. Run it again.`);
}

/**
 * A place at which a header may have come or gone since the keys were made. A probe heeds one without reading it, and
 * a key does not name those of the compiler's own folders.
 */
function overtakenLookup(
  bench: Workbench,
  step: Step,
  { inputs, system }: StepRecord,
  files: Map<string, string | null>,
  interval: Interval,
): string | undefined {
  const builtIn = bench.search(step)?.builtIn;
  if (!builtIn) return undefined;
  const hasLost = (folder: string): boolean =>
    builtIn.some((one) => isInside(one, folder)) &&
    (bench.disk.isFolder(folder) ? interval.hasTurnover(folder) : hasLost(dirname(folder)));
  const lookups = [...inputs.facts, ...system.facts].filter(([, aspect]) => aspect === 'presence');
  const found = lookups.flatMap((fact) => (isFile(fact) ? fileIn(step, fact[0]) : []));
  const folders = unique(lookups.flatMap(([path, , state]) => (state === ABSENT ? dirname(path) : [])));
  return found.find((file) => !files.has(file) && interval.isNew(file)) ?? filesIn(step, folders).find(hasLost);
}

function checkStep(
  { bench, records, workspaceRoot }: KeyCheck,
  step: Step,
  files: Map<string, string | null>,
  interval: Interval,
): void {
  const { disk } = bench;
  const record = records.store.get(step.output);
  if (!record || step.alwaysRuns) return;
  const readIn = ({ facts }: FactGroup): [string, string][] =>
    facts.filter((fact) => fact[1] === 'content' && isFile(fact)).map(([path, , hash]) => [fileIn(step, path), hash]);
  const changed = (file: string): LanaError => changedDuringBuild(keyName(workspaceRoot, file));
  const isNew = (file: string): boolean => interval.isNew(file);
  const signatureOf = (file: string): string | undefined => disk.stat(file)?.signature;

  const system = readIn(record.system).map(([file]) => file);
  const fresh = system.find(isNew) ?? overtakenLookup(bench, step, record, files, interval);
  if (fresh) throw changed(fresh);
  const built = new Set(filesIn(step, step.built));
  const strangers = readIn(record.inputs).flatMap(([file, hash]) => {
    if (built.has(file) || files.get(file) === hash) return [];
    if (files.has(file)) throw changed(file);
    return file;
  });
  const { unforeseen } = records.dependenciesOf(step, records.observedOf(step));
  if (strangers.length + unforeseen.length === 0) return;
  // A tool may name a file by where its symlinks lead.
  const keyed = new Set([...files.keys()].map(signatureOf));
  const inSystem = new Set(system.filter((file) => !unforeseen.includes(file)).map(signatureOf));
  const file = [...strangers, ...unforeseen].find(
    (one) => !keyed.has(signatureOf(one)) && !inSystem.has(signatureOf(one)),
  );
  if (!file) return;
  if (isNew(file) || !unforeseen.includes(file)) throw changed(file);
  const name = keyName(workspaceRoot, file);
  throw new LanaError(
    `${kindOf(step).verb} ${step.subject} read ${name}, which Lana could not foresee, so Nx cannot cache the result. Name that file in ${step.kind === 'generate' ? "the rule's inputs" : 'an inputs(...) directive'}.`,
  );
}

/** Throws unless the files in the keys are as they were, and the task read no others. */
export function checkKeys(check: KeyCheck, steps: readonly Step[], keys: readonly Key[]): void {
  const { bench, records, workspaceRoot } = check;
  const files = new Map(
    keys.flatMap((key) => Object.entries(key.files).map(([name, hash]) => [join(workspaceRoot, name), hash])),
  );
  // A file that an unknown flag names is in the key, and may have turned out to be one that the step writes.
  const written = new Set(
    steps.flatMap((step) =>
      step.alwaysRuns
        ? bench.mayWrite(step)
        : (records.store.get(step.output)?.outputs.facts.map(([path]) => fileIn(step, path)) ?? []),
    ),
  );
  for (const [file, hash] of files) {
    if (!written.has(file) && (bench.disk.hash(file) ?? null) !== hash)
      throw changedDuringBuild(keyName(workspaceRoot, file));
  }
  const interval = new Interval(bench.disk, check.since);
  for (const step of steps) checkStep(check, step, files, interval);
}
