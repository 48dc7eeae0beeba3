// The commands that start a project.
import { didYouMean, host, join, LanaError, lookAt, writeFile } from '@lana/core/base';
import { importCMake, projectFiles } from '@lana/core/commands';
import { CONFIG_FILE } from '@lana/core/model';
import { UsageError } from '../arguments';
import type { CommandCall } from '../build';

export function initCommand({ args, operands: [name], terminal }: CommandCall): number {
  if (!name) throw new UsageError('Give the project a name: lana init <name>');
  const files = Object.entries(projectFiles(name, { shaders: args.has('shaders') }));
  const folder = join(terminal.cwd, name);
  if (lookAt(`${folder}/config.ini`)) throw new LanaError(`${name} already holds a project. Nothing was changed.`);
  for (const [path, text] of files) {
    if (lookAt(`${folder}/${path}`)) terminal.line(`Kept ${name}/${path}`);
    else writeFile(`${folder}/${path}`, text);
  }
  terminal.line(`Created ${name}. Next:\n\n  cd ${name}\n  lana run\n`);
  return 0;
}

export async function importCommand({ args, operands: [from = ''], terminal, signal }: CommandCall): Promise<number> {
  if (from !== 'cmake')
    throw new UsageError(`Import from what? Write lana import cmake${from && didYouMean(from, ['cmake'])}`);
  const defines = args.all('define').flat();
  const stray = defines.find((define) => !define.includes('='));
  if (stray) throw new UsageError(`CMake takes -D${stray}=<value>.`);
  if (args.has('dry-run')) terminal.out = process.stderr;
  terminal.progress('Configuring a copy with CMake');
  const { files, units, report } = await importCMake(terminal.cwd, { defines, env: host.env, signal });
  if (args.has('dry-run')) {
    terminal.write(String(files.get(CONFIG_FILE)), process.stdout);
    return 0;
  }
  for (const [path, content] of files) {
    writeFile(join(terminal.cwd, path), content);
    if (content.indexOf('#!') === 0) host.fs.chmodSync(join(terminal.cwd, path), 0o755);
  }
  terminal.line(
    [
      ...report,
      `Wrote ${CONFIG_FILE}, with ${units.length} ${units.length === 1 ? 'unit' : 'units'}. Next: lana build`,
    ].join('\n'),
  );
  return 0;
}
