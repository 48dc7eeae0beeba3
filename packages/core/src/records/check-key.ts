// Compares what a task was seen to read with what its key says.
import { join } from '../paths';
import { LanaError } from '../problem';
import type { Step } from '../steps/step';
import type { Toolchain } from '../toolchain/toolchain';
import { isFile, type FactGroup } from './facts';
import { keyName, type Key } from './key';
import type { Records } from './records';

export interface KeyCheck {
  toolchain: Toolchain;
  records: Records;
  workspaceRoot: string;
  /** When the keys were last known to be true. */
  since: number;
}

export function changedDuringBuild(what: string): LanaError {
  return new LanaError(`${what} changed during the build, so the result was not cached. Run it again.`);
}

function checkStep(
  { toolchain: { disk }, records, workspaceRoot, since }: KeyCheck,
  step: Step,
  files: Map<string, string | null>,
): void {
  const record = records.store.get(step.output);
  if (!record || step.alwaysRuns) return;
  const readIn = ({ facts }: FactGroup): [string, string][] =>
    facts.filter((fact) => fact[1] === 'content' && isFile(fact)).map(([path, , hash]) => [step.at(path), hash]);
  const changed = (file: string): LanaError => changedDuringBuild(keyName(workspaceRoot, file));
  const isNew = (file: string): boolean => (disk.stat(file)?.changedAt ?? 0) >= since;
  const signatureOf = (file: string): string | undefined => disk.stat(file)?.signature;

  const system = readIn(record.system).map(([file]) => file);
  const fresh = system.find(isNew);
  if (fresh) throw changed(fresh);
  const built = new Set(step.built.map((path) => step.at(path)));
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
    `${step.verb} ${step.subject} read ${name}, which Lana could not foresee, so Nx cannot cache the result. Name that file in ${step.kind === 'generate' ? "the rule's inputs" : 'an inputs(...) directive'}.`,
  );
}

/** Throws unless the files in the keys are as they were, and the task read no others. */
export function checkKeys(check: KeyCheck, steps: readonly Step[], keys: readonly Key[]): void {
  const { toolchain, records, workspaceRoot } = check;
  const files = new Map(
    keys.flatMap((key) => Object.entries(key.files).map(([name, hash]) => [join(workspaceRoot, name), hash])),
  );
  // A file that an unknown flag names is in the key, and may have turned out to be one that the step writes.
  const written = new Set(
    steps.flatMap((step) =>
      step.alwaysRuns
        ? step.mayWrite()
        : (records.store.get(step.output)?.outputs.facts.map(([path]) => step.at(path)) ?? []),
    ),
  );
  for (const [file, hash] of files) {
    if (!written.has(file) && (toolchain.disk.hash(file) ?? null) !== hash)
      throw changedDuringBuild(keyName(workspaceRoot, file));
  }
  for (const step of steps) checkStep(check, step, files);
}
