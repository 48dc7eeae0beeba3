import { remember } from '../collections';
import { host } from '../host';
import type { BareProject } from '../model/project';
import { join } from '../paths';
import { stateFolder } from '../plan/layout';

/** This process's folders for temporary files: one in each project for each step that runs at the same time. */
export class Scratch {
  private readonly tops = new Map<BareProject, string>();
  private readonly made = new Set<string>();

  /** A folder, relative to the project, that the step in `slot` has to itself. */
  folder(project: BareProject, slot: number): string {
    const folder = `${this.top(project)}/${slot}`;
    const path = join(project.root, folder);
    if (!this.made.has(path)) host.fs.mkdirSync(path, { recursive: true });
    this.made.add(path);
    return folder;
  }

  close(): void {
    for (const [{ root }, folder] of this.tops) host.fs.rmSync(join(root, folder), { recursive: true, force: true });
  }

  /** The folders of processes that were killed go now. */
  private top(project: BareProject): string {
    return remember(this.tops, project, () => {
      const parent = `${stateFolder(project)}/tmp`;
      const all = join(project.root, parent);
      host.fs.mkdirSync(all, { recursive: true });
      for (const name of host.fs.readdirSync(all)) {
        const ours = Number(name) === host.pid && ![...this.made].some((path) => path.startsWith(`${all}/`));
        if (ours || host.startOf(Number(name)) === undefined)
          host.fs.rmSync(`${all}/${name}`, { recursive: true, force: true, maxRetries: 3 });
      }
      return `${parent}/${host.pid}`;
    });
  }
}
