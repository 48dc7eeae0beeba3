// What decides a project's checks and configured files, as far as `nx affected` can be told. The files themselves lie
// among the outputs, which the graph does not see.
import type { Step, Workbench } from '@lana/core';
import { dirname, join, unique } from '@lana/core/base';
import { IncludeSearch } from '@lana/core/keys';
import { libraryFiles, readSource, withUsed, type Project } from '@lana/core/model';
import type { Filesets } from './filesets';

export class ConfiguredInputs {
  /** Templates, by the file that is filled from each. Both are absolute. */
  private readonly templates = new Map<string, string>();
  private readonly examined: Project[];

  constructor(
    private readonly bench: Workbench,
    project: Project,
  ) {
    const projects = withUsed(project);
    this.examined = projects.filter(({ config }) => config.vocabulary.checks.size > 0);
    for (const { root, configured } of projects)
      for (const { path, template } of configured)
        if (template) this.templates.set(join(root, path), join(root, template));
  }

  /** Adds the templates behind the `touched` paths, with what those include. Returns the paths that this leads to. */
  add(sets: Filesets, steps: readonly Step[], touched: string[]): string[] {
    if (this.templates.size === 0) return [];
    const reached = new Set(touched);
    for (const path of reached) {
      const template = this.templates.get(path);
      if (!template) continue;
      sets.file(template);
      const { includes } = readSource(this.bench.disk, template);
      for (const next of [template, ...this.follow(sets, this.searchesOf(steps), [], includes, dirname(path))])
        reached.add(next);
    }
    return [...reached];
  }

  /** Adds what some steps would reach by `includes` in a file in the absolute `folder`. */
  addIncluded(sets: Filesets, steps: readonly Step[], includes: string[], folder: string): void {
    if (includes.length > 0) this.add(sets, steps, this.follow(sets, this.searchesOf(steps), [], includes, folder));
  }

  /** An answer may change any command. */
  addChecks(sets: Filesets, steps: readonly Step[]): void {
    for (const project of this.examined) {
      const { root, config, settings } = project;
      for (const { kind, subject, headers, flags } of config.vocabulary.checks.values()) {
        const own = flags.length > 0 ? [this.bench.toolchain.plainIncludeSearch(project, flags)] : [];
        const files = kind === 'compiles' ? [join(root, subject)] : [];
        this.follow(
          sets,
          [...this.searchesOf(steps), ...own],
          files,
          headers.map((name) => `<${name}`),
          root,
        );
        const parsed = this.bench.toolchain.flags(root, flags);
        const names = parsed.values('library').flatMap((name) => libraryFiles(settings.platform, name));
        for (const folder of [...parsed.values('library-dir'), ...settings.lib_search_paths])
          for (const name of names) sets.place(join(join(root, folder), name));
      }
    }
  }

  private searchesOf(steps: readonly Step[]): IncludeSearch[] {
    return unique(steps.map((step) => this.bench.search(step))).filter((search) => search instanceof IncludeSearch);
  }

  private follow(
    sets: Filesets,
    searches: IncludeSearch[],
    files: string[],
    includes: string[],
    from: string,
  ): string[] {
    return searches.flatMap(({ scanner }) => {
      const lookups = includes.map((include) => scanner.lookUp(include, from));
      const reach = scanner.reach([...files, ...lookups.flatMap(({ found }) => found)]);
      const missing = [...lookups.flatMap((lookup) => lookup.missing), ...reach.missing];
      for (const path of reach.files) sets.file(path);
      for (const path of missing) sets.place(path);
      return [...reach.files, ...missing];
    });
  }
}
