import { CONFIG_FILE, readConfig, type Config } from '../config/config';
import { resolveSettings, type Variant } from '../config/settings';
import type { Disk } from '../disk/disk';
import { basename, join } from '../paths';
import { guarded } from '../problem';
import { autoLink } from './auto-link';
import { checkUnits } from './checks';
import { breakCycles, groupArchives } from './cycles';
import { discover } from './discover';
import { ProjectFiles } from './files';
import { resolveLinks } from './links';
import type { Project } from './project';
import { unquoteSettings } from './quoted';

/** A project with its settings and no units yet. */
export function emptyProject(root: string, config: Config, variant: Variant, env: NodeJS.ProcessEnv): Project {
  const settings = resolveSettings(config, variant, env);
  return {
    root,
    config,
    settings,
    name: settings.project_name ?? basename(root),
    units: [],
    common: { src: [], tests: [], examples: [] },
    shaders: [],
    uses: [],
    problems: [...config.problems],
  };
}

/** Reads projects, each once, under one variant. Mistakes end up in `problems`; reading does not throw for them. */
export class Workspace {
  private readonly projects = new Map<string, Project>();

  constructor(
    readonly disk: Disk,
    readonly variant: Variant,
    readonly env: NodeJS.ProcessEnv,
  ) {}

  /** The project in a folder, with all that it uses. `config` stands in for its config.ini. */
  project(root: string, config?: Config): Project {
    const known = this.projects.get(root);
    if (known) return known;
    const first = this.declare(root, this.variant, config);
    const added = [first];
    // A project's name is its own, whatever this run calls the first one.
    const inherited = { ...this.variant, overrides: { ...this.variant.overrides, project_name: undefined } };
    for (const project of added) {
      for (const folder of project.settings.uses) {
        const path = join(project.root, folder);
        if (!this.disk.isFile(`${path}/${CONFIG_FILE}`)) {
          project.problems.push({
            at: project.settings.places.uses,
            message: `uses: ${folder} holds no ${CONFIG_FILE}`,
          });
          continue;
        }
        if (!this.projects.has(path)) added.push(this.declare(path, inherited));
        project.uses.push(this.project(path));
      }
    }
    for (const project of added) resolveLinks(this.disk, project);
    for (const project of added) {
      if (project.settings.auto_link) guarded(project.problems, () => autoLink(this.disk, project));
    }
    const units = added.flatMap((project) => project.units);
    groupArchives(units);
    breakCycles(units);
    return first;
  }

  private declare(root: string, variant: Variant, config = readConfig(this.disk, `${root}/${CONFIG_FILE}`)): Project {
    const project = emptyProject(root, config, variant, this.env);
    this.projects.set(root, project);
    unquoteSettings(this.disk, project);
    if (this.disk.isFolder(`${root}/include`)) project.includeDir = 'include';
    guarded(project.problems, () => discover(new ProjectFiles(this.disk, project)));
    checkUnits(this.disk, project);
    return project;
  }
}
