// Writes the files that other tools take: build files, and an editor's settings.
import { digest } from '../../digest';
import { lookAt } from '../../disk/entry';
import { readText, writeFile } from '../../disk/store';
import { withUsed, type Project } from '../../model/project';
import { join } from '../../paths';
import { LanaError } from '../../problem';
import { ensureConfigured } from '../../run/configured-files';
import type { Session } from '../../run/session';
import { cmakeLists } from './cmake';
import { makefile } from './make';
import { ninjaFile } from './ninja';
import type { ExportRequest } from './request';
import { buildFileOf, type BuildFile } from './rules';
import { vscodeFiles } from './vscode';

const NOTICE = 'Written by lana export. Export again when units, directives or config.ini change.';

/** The texts, by absolute path. */
type Writer = (session: Session, project: Project, request: ExportRequest) => [path: string, text: string][];

interface Format {
  write: Writer;
  comment: string;
  /** Set if an earlier release wrote no digest into such a file, so that nothing can show an edit there. */
  wasUnsealed?: true;
}

/** A used project gets a file of its own. */
function forEachProject(name: string, write: (file: BuildFile, project: Project) => string[]): Writer {
  return (session, project, request) => {
    const all = withUsed(project);
    return all.map((one) => {
      const file = buildFileOf(session, one, all, request);
      return [join(one.root, name), `\n${write(file, one).join('\n\n')}\n`];
    });
  };
}

const FORMATS = {
  ninja: { write: forEachProject('build.ninja', ninjaFile), comment: '#', wasUnsealed: true },
  make: { write: forEachProject('Makefile', makefile), comment: '#', wasUnsealed: true },
  cmake: { write: cmakeLists, comment: '#' },
  vscode: { write: vscodeFiles, comment: '//' },
} satisfies Record<string, Format>;

export type ExportFormat = keyof typeof FORMATS;
export const EXPORT_FORMATS = Object.keys(FORMATS) as ExportFormat[];

/** It holds a digest of the rest, which shows an edit. */
function firstLine({ comment }: Format, body: string): string {
  return `${comment} ${NOTICE} ${digest(body)}\n`;
}

function checkOwn(format: Format, file: string): void {
  if (!lookAt(file)) return;
  // Git may have changed the line ends.
  const text = readText(file)?.replaceAll('\r\n', '\n') ?? '';
  if (text.startsWith(firstLine(format, text.slice(text.indexOf('\n') + 1)))) return;
  if (format.wasUnsealed && text.startsWith(`${format.comment} ${NOTICE}\n`)) return;
  const fault = text.startsWith(`${format.comment} ${NOTICE}`) ? 'was edited after' : 'is not from';
  throw new LanaError(`This file ${fault} lana export. Move it away first, or see the new text with --dry-run.`, {
    file,
  });
}

/** Returns the texts, by absolute path. It writes all of them or none, and with `dryRun` none. */
export async function exportFiles(
  session: Session,
  project: Project,
  name: ExportFormat,
  request: ExportRequest,
): Promise<[path: string, text: string][]> {
  const format: Format = FORMATS[name];
  if (!request.dryRun) await ensureConfigured(session, withUsed(project));
  const files = format
    .write(session, project, request)
    .map(([path, body]): [string, string] => [path, firstLine(format, body) + body]);
  if (request.dryRun) return files;
  for (const [path] of files) checkOwn(format, path);
  for (const [path, text] of files) writeFile(path, text);
  return files;
}
