import type { DependencyEntry } from '../config/config';
import { digest } from '../digest';
import { readText, writeFile } from '../disk/store';
import { host } from '../host';
import type { Project } from '../model/project';
import { join } from '../paths';
import { stateFolder } from '../plan/layout';
import type { ReportedBuild } from './built-units';

/** What has been done for an entry. */
interface SiteState {
  /** The declaration that the folder was fetched from. */
  source?: string;
  /** The folder as Lana last left it, and whether anyone else had changed it before then. */
  tree?: string;
  edited?: boolean;
  /** The declaration, inputs and outputs of the last complete run of the commands. */
  built?: string;
  /** The builds that those commands started, and a digest of those and of the programs that they started. */
  builds?: ReportedBuild[];
  tools?: string;
}

/** Sums up the names, sizes and times below a folder. Git rewrites most of `.git` whenever it is asked anything. */
export function snapshot(top: string, time: 'mtimeMs' | 'ctimeMs' = 'mtimeMs'): string {
  const lines: string[] = [];
  const folders = [''];
  for (const folder of folders) {
    const names = folder === '/.git' ? ['refs'] : host.fs.readdirSync(top + folder).sort();
    for (const name of names) {
      const stats = host.fs.lstatSync(`${top}${folder}/${name}`, { throwIfNoEntry: false });
      if (stats?.isDirectory()) folders.push(`${folder}/${name}`);
      else lines.push(`${folder}/${name} ${stats?.size} ${stats?.[time]}`);
    }
  }
  return digest(lines.join('\n'));
}

function readState(file: string): SiteState {
  const text = readText(file);
  try {
    return text === undefined ? {} : { source: 'unknown', ...(JSON.parse(text) as SiteState) };
  } catch {
    return { source: 'unknown' };
  }
}

/** Where one `[dependencies]` entry lives, and what is known of it. Paths are absolute. */
export class Site {
  readonly folder: string;
  readonly downloads: string;
  /** The copy before this one, kept until this one's commands have succeeded. */
  readonly previous: string;
  /** The part of the declaration that decides which files are fetched. */
  readonly source: string;
  state: SiteState;
  private readonly stateFile: string;

  constructor(
    readonly project: Project,
    readonly entry: DependencyEntry,
  ) {
    const { url, ref, checksum, strip, extract_to } = entry.values;
    const home = join(project.root, project.settings.dependencies_dir);
    this.folder = join(home, extract_to ?? entry.name);
    this.downloads = `${home}/tmp`;
    // What was fetched outlasts `clean`, so its state stays with it.
    // The state goes by the folder, as a renamed entry keeps that.
    const id = digest(url ? (extract_to ?? entry.name) : entry.name);
    this.stateFile = url ? `${home}/.lana/${id}.json` : join(project.root, `${stateFolder(project)}/hooks/${id}.json`);
    this.previous = `${this.downloads}/${id}.previous`;
    this.source = digest(JSON.stringify([url, ref, checksum, strip]));
    this.state = readState(this.stateFile);
  }

  save(state: SiteState): void {
    writeFile(this.stateFile, JSON.stringify(state));
    this.state = state;
  }
}
