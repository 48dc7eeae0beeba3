import { CONFIG_FILE, readConfig, type Config } from '../config/config';
import { nameKey, parseSetting, unknownOption } from '../config/declared';
import { HOST_PROFILE } from '../config/for-host';
import { splitProfiles } from '../config/profiles';
import type { Variant } from '../config/settings';
import type { Disk } from '../disk/disk';
import { join } from '../paths';
import { guarded } from '../problem';
import { autoLink } from './auto-link';
import { searchBuiltPrefixes } from './built-dependencies';
import { configure } from './configured';
import { breakCycles, groupArchives } from './cycles';
import { discover } from './discover';
import { examinedProject, type Examiner } from './examine';
import { checkUnits } from './faults';
import { ProjectFiles } from './files';
import { LentProfiles } from './lent-profiles';
import { resolveLinks } from './links';
import { linkModules } from '../features/modules/links';
import { TRAINING_LIST, withUsed, type Project } from './project';
import { unquoteSettings } from './quoted';
import { Generators } from '../features/rules/attach';
import { rulesFromSections } from '../features/rules/section-rules';
import { adaptToWasm } from '../features/wasm/units';

export interface Surroundings {
  /** Without one, no program is run, and every branch is taken of a condition that could go either way. */
  examiner?: Examiner;
  /** The profiles that projects lend. By default, those of the first project that is read, and of all that it uses. */
  lent?: LentProfiles;
}

/** A profile may set the options of a used project too. */
function checkOptionNames(project: Project): void {
  const { layers, file } = project.config;
  for (const { values, places } of layers.values()) {
    if (!values.options || places.options?.file !== file) continue;
    const declared = withUsed(project).map(({ config }) => config.vocabulary);
    for (const [name] of values.options.map(parseSetting))
      if (!declared.some(({ options }) => options.has(nameKey(name))))
        project.problems.push({ at: places.options, message: unknownOption(name, declared) });
  }
}

/** Reads projects, each once, under one variant. Mistakes end up in `problems`; reading does not throw for them. */
export class Workspace {
  private readonly projects = new Map<string, Project>();
  private readonly generators: Generators;
  private lent?: LentProfiles;
  private host?: Workspace;

  constructor(
    readonly disk: Disk,
    readonly variant: Variant,
    readonly env: NodeJS.ProcessEnv,
    private readonly surroundings: Surroundings = {},
  ) {
    this.lent = surroundings.lent;
    this.generators = new Generators(disk);
  }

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
        this.lent ??= new LentProfiles(this.disk, [[root, config]]);
        if (!this.projects.has(path)) added.push(this.declare(path, inherited));
        project.uses.push(this.project(path));
      }
    }
    for (const project of added) checkOptionNames(project);
    for (const project of added) resolveLinks(this.disk, project);
    for (const project of added) {
      if (project.settings.auto_link) guarded(project.problems, () => autoLink(this.disk, project));
    }
    for (const project of added) project.rules = rulesFromSections(this.disk, project);
    linkModules(this.disk, added, this.surroundings.examiner);
    const units = added.flatMap((project) => project.units);
    groupArchives(units);
    breakCycles(units);
    this.generators.attach(added);
    return first;
  }

  /** The first project to ask decides the options and the profile. */
  private forHost({ settings: { options }, config }: Project): Workspace {
    const profile = config.layers.has(`profile.${HOST_PROFILE}`) ? HOST_PROFILE : undefined;
    return (this.host ??= new Workspace(
      this.disk,
      { host: true, profile, overrides: { options } },
      this.env,
      this.surroundings,
    ));
  }

  private declare(root: string, variant: Variant, own = readConfig(this.disk, `${root}/${CONFIG_FILE}`)): Project {
    const config = this.lent?.complete(root, own, splitProfiles(variant.stack ?? variant.profile)) ?? own;
    const project = examinedProject(root, config, variant, this.env, {
      disk: this.disk,
      examiner: this.surroundings.examiner,
    });
    this.projects.set(root, project);
    if (!variant.host) project.forHost = (): Project => this.forHost(project).project(root, own);
    unquoteSettings(this.disk, project);
    searchBuiltPrefixes(project);
    if (this.disk.isFolder(`${root}/include`)) project.includeDir = 'include';
    // Counts belong to a profile, so the built-in profiles no longer follow from the plain settings.
    if (this.disk.holds(`${root}/${TRAINING_LIST}`)) project.trained = project.conditions.namesProfile = true;
    const files = new ProjectFiles(this.disk, project);
    configure(files, variant);
    guarded(project.problems, () => discover(files));
    adaptToWasm(this.disk, project);
    checkUnits(this.disk, project);
    return project;
  }
}
