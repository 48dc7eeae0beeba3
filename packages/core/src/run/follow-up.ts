import { writeFile } from '../disk/store';
import { host } from '../host';
import type { Exit } from '../host/host';
import { filesAt } from '../ownership/file-state';
import type { Ownership } from '../ownership/ownership';
import { basename, dirname } from '../paths';
import { LanaError } from '../problem';
import type { Step } from '../steps/step';

/** Does what follows a step's command. `writes` are the files that the user's commands wrote, as they had declared. */
export async function followUp(
  step: Step,
  ownership: Ownership,
  shell: (command: string) => Promise<Exit>,
): Promise<Exit & { writes: string[] }> {
  const { symlinks, blanks = [], commands, outputs, summary } = step.followUp();
  const at = (path: string): string => step.at(path);
  for (const blank of blanks) writeFile(step.at(blank), '');
  for (const link of symlinks) {
    host.fs.rmSync(step.at(link), { force: true });
    host.fs.symlinkSync(basename(step.output), step.at(link));
  }
  // The commands start as in a clean build, without what they wrote last time.
  for (const { value: path } of outputs) {
    host.fs.mkdirSync(step.at(dirname(path)), { recursive: true });
    for (const old of filesAt(at, path).filter((file) => ownership.hasLeft(file))) host.fs.rmSync(at(old));
  }
  const stateOf = (file: string): string => `${file} ${host.fs.lstatSync(step.at(file)).ctimeMs}`;
  const others = new Set(outputs.flatMap(({ value }) => filesAt(at, value)).map(stateOf));
  let output = '';
  for (const command of commands) {
    const exit = await shell(command);
    output += exit.output;
    if (exit.ok) continue;
    host.fs.rmSync(step.at(step.output), { force: true });
    return { ...exit, output, writes: [] };
  }
  const writes = outputs.flatMap(({ value: path, at: line }) => {
    const files = filesAt(at, path);
    const stranger = files.find((file) => others.has(stateOf(file)));
    if (files.length > 0 && !stranger) return files;
    host.fs.rmSync(step.at(step.output), { force: true });
    const remedy = stranger
      ? 'Name only what they write, since Lana replaces and removes that.'
      : "Paths are relative to the project's folder.";
    throw new LanaError(`The post-link commands did not write ${stranger ?? path}. ${remedy}`, line);
  });
  if (summary) writeFile(step.at(summary.path), summary.of(host.fs.readFileSync(step.at(step.output))));
  return { ok: true, output, writes };
}
