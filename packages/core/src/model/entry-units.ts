// Units that config.ini declares, under [shared_libs] and [tools].
import type { UnitEntry } from '../config/config';
import { escapes, join } from '../paths';
import type { Problem } from '../problem';
import { isSource } from '../sources/languages';
import { readDeclarations } from '../sources/read';
import type { ProjectFiles } from './files';
import { platformSources } from './named-files';
import { newUnit, type Unit } from './project';
import { unquoted } from './quoted';
import { uncompiled } from './uncompiled';

function unitFromEntry(files: ProjectFiles, entry: UnitEntry, kind: 'shared' | 'executable'): Unit {
  const { disk, project } = files;
  const { root, settings } = project;
  const { values, places, at } = entry;
  const folder = kind === 'shared' ? 'lib' : 'tools';
  const name = `${folder}/${entry.name}`;
  const problems: Problem[] = [];
  const home = join(settings.src_dir, name);
  const globs = (values.sources ?? []).map((value) => ({ value, at: places.sources ?? at }));
  const { taken, left } = files.choose(root, globs, problems);
  const sources = [
    ...(values.sources ? taken : files.below(home)).filter(isSource),
    ...platformSources(files, root, globs),
  ];
  problems.push(...uncompiled(files, root, globs, { taken, hasGenerators: false }));
  let outputDir = values.output_dir;
  if (outputDir && escapes(outputDir)) {
    const message = `output_dir ${outputDir} leaves the project. Give a folder inside it.`;
    problems.push({ at: places.output_dir, message });
    outputDir = undefined;
  }
  const defining = sources.find((source) => readDeclarations(disk, join(root, source)).main);
  return newUnit(project, {
    name,
    kind,
    at,
    problems,
    sources,
    excluded: left,
    file: defining ?? sources[0] ?? home,
    out: join(outputDir ?? join(settings.bin_dir, folder), entry.name),
    sourceGlobs: { base: root, globs: values.sources ?? [`${home}/**/*`] },
    includeDirs: (values.include_dirs ?? []).flatMap((item) => unquoted(disk, root, item)),
    cflags: values.cflags ?? [],
    ldflags: values.ldflags ?? [],
    static: values.static_link,
    debug: values.debug,
    optimize: values.optimize,
    verbose: values.verbose,
    wanted: { depends: [], link: (values.libraries ?? []).map((value) => ({ value, at: places.libraries ?? at })) },
  });
}

export function unitsFromEntries(files: ProjectFiles): Unit[] {
  const { shared_libs, tools } = files.project.config;
  return [
    ...shared_libs.map((entry) => unitFromEntry(files, entry, 'shared')),
    ...tools.map((entry) => unitFromEntry(files, entry, 'executable')),
  ];
}
