// The files that Lana writes from a project's options and checks, before anything is compiled.
import { isUtf8 } from 'node:buffer';
import type { Variant } from '../config/settings';
import { configHeader, fillTemplate } from '../config/template';
import { digest } from '../digest';
import { basename, escapes, isInside, join, normalize, relative } from '../paths';
import { guarded, LanaError } from '../problem';
import { decodeText, utf16Encoding } from '../text/decode';
import { awaitsSetup, type ProjectFiles } from './files';
import type { ConfiguredFile, Project } from './project';

/**
 * The built-in profiles change no option and no answer, so they share a folder, and one key serves for them all. An
 * option does not move it, or setting one would recompile sources that never read it.
 */
function folderOf({ settings, config }: Project, { overrides = {}, label }: Variant): string {
  const own = settings.stack.filter((name) => config.layers.has(`profile.${name}`));
  const others = [overrides.compiler, overrides.toolchain, overrides.static_link, label];
  const mark = others.some((one) => one !== undefined) ? `-${digest(JSON.stringify(others)).slice(0, 8)}` : '';
  return join(settings.build_dir, `${own.join('+') || 'default'}${mark}.configured`);
}

/** The name by which a filled template is included: its own, from the include folder that it lies in. */
function nameFor({ root, settings }: Project, template: string): string {
  const folders = ['include', ...settings.include_dirs.filter((one) => one !== '.'), settings.src_dir];
  const holder = folders.find((folder) => isInside(folder, template));
  const name = holder ? relative(join(root, holder), join(root, template)) : basename(template);
  return name.replace(/\.(?:in|cmake|cmakein|cmake\.in)$/, '').replace(/\.in(?=\.\w+$)/, '');
}

function templatesOf(files: ProjectFiles, item: string, folder: string): ConfiguredFile[] {
  const { disk, project } = files;
  const { root, settings, conditions } = project;
  const [, glob = item, given] = /^(.{2,}):(.+)$/.exec(item) ?? [];
  const name = given && normalize(given);
  if (name && escapes(name)) throw new LanaError(`configure: ${name} must be a name that can be included.`);
  const at = settings.places.configure ?? { file: project.config.file };
  return files.select(root, [{ value: glob, at }], project.problems).flatMap((template) => {
    const file = join(root, template);
    if (!disk.isFile(file) && !awaitsSetup(disk, project, file)) return [];
    const bytes = disk.isFile(file) ? disk.read(file) : Buffer.alloc(0);
    // A string in another code page must keep its bytes.
    const encoding = isUtf8(bytes) || utf16Encoding(bytes) ? 'utf8' : 'latin1';
    const builtIn = { PROJECT_NAME: settings.project_name ?? 'project' };
    const text = encoding === 'utf8' ? decodeText(bytes) : bytes.toString(encoding);
    const filled = fillTemplate(file, text, conditions, builtIn, project.problems);
    return { path: `${folder}/${name ?? nameFor(project, template)}`, template, text: Buffer.from(filled, encoding) };
  });
}

export function configure(files: ProjectFiles, variant: Variant): void {
  const { project } = files;
  const { settings, conditions, problems, configured } = project;
  const at = settings.places.configure;
  if (!settings.config_header && settings.configure.length === 0) return;
  const folder = (project.configuredDir = folderOf(project, variant));
  if (settings.config_header)
    configured.push({ path: `${folder}/${settings.config_header}`, text: Buffer.from(configHeader(conditions)) });
  for (const item of settings.configure) {
    for (const file of guarded(problems, () => templatesOf(files, item, folder), at) ?? []) {
      const twin = configured.find(({ path }) => isInside(path, file.path) || isInside(file.path, path));
      const message = `Two configured files are named ${file.path.slice(folder.length + 1)}. Give one another name: configure = ${file.template}:other.h`;
      if (twin && !conditions.anyOpen) problems.push({ at, message });
      else configured.push(file);
    }
  }
}
