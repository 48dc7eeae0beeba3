import { digest } from '../digest';
import { copyFile, writeFile } from '../disk/store';
import { host } from '../host';
import type { Exit } from '../host/host';
import { filesAt } from '../ownership/file-state';
import type { Ownership } from '../ownership/ownership';
import { basename, dirname } from '../paths';
import { LanaError } from '../problem';
import { fileIn, type Step } from '../steps/step';
import { readInterface } from '../toolchain/formats';

/** Does what follows a step's command. `writes` are the files that the user's commands wrote, as they had declared. */
export async function followUp(
  step: Step,
  ownership: Ownership,
  shell: (command: string) => Promise<Exit>,
): Promise<Exit & { writes: string[] }> {
  const { symlinks = [], copies = [], blanks = [], commands = [], outputs = [], interface: summary } = step.after ?? {};
  const at = (path: string): string => fileIn(step, path);
  for (const blank of blanks) writeFile(fileIn(step, blank), '');
  for (const link of symlinks) {
    host.fs.rmSync(fileIn(step, link), { force: true });
    host.fs.symlinkSync(basename(step.output), fileIn(step, link));
  }
  for (const [from, to] of copies) copyFile(at(from), at(to));
  // The commands start as in a clean build, without what they wrote last time.
  for (const { value: path } of outputs) {
    host.fs.mkdirSync(fileIn(step, dirname(path)), { recursive: true });
    for (const old of filesAt(at, path).filter((file) => ownership.hasLeft(file))) host.fs.rmSync(at(old));
  }
  const stateOf = (file: string): string => `${file} ${host.fs.lstatSync(fileIn(step, file)).ctimeMs}`;
  const others = new Set(outputs.flatMap(({ value }) => filesAt(at, value)).map(stateOf));
  let output = '';
  for (const command of commands) {
    const exit = await shell(command);
    output += exit.output;
    if (exit.ok) continue;
    host.fs.rmSync(fileIn(step, step.output), { force: true });
    return { ...exit, output, writes: [] };
  }
  const writes = outputs.flatMap(({ value: path, at: line }) => {
    const files = filesAt(at, path);
    const stranger = files.find((file) => others.has(stateOf(file)));
    if (files.length > 0 && !stranger) return files;
    host.fs.rmSync(fileIn(step, step.output), { force: true });
    const remedy = stranger
      ? 'Name only what they write, since Lana replaces and removes that.'
      : "Paths are relative to the project's folder.";
    throw new LanaError(`The post-link commands did not write ${stranger ?? path}. ${remedy}`, line);
  });
  if (summary) {
    const library = host.fs.readFileSync(at(step.output));
    writeFile(at(summary), `${digest(readInterface(library) ?? library)}\n`);
  }
  return { ok: true, output, writes };
}
