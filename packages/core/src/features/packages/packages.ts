// The flags of outside packages, from pkg-config or from CMake.
import { remember } from '../../collections';
import { cmakeRequestOf, type CMakeRequest } from '../../config/cmake-request';
import { pathList } from '../../disk/programs';
import { host } from '../../host';
import { builtPrefixes } from '../../model/built-dependencies';
import type { Project } from '../../model/project';
import { join } from '../../paths';
import { LanaError } from '../../problem';
import { inquire, type Question } from '../../toolchain/inquiry';
import { pkgConfigVariables } from '../../toolchain/target';
import type { Toolchain } from '../../toolchain/toolchain';
import { CMAKE_VARIABLES } from '../../toolchain/variables';
import { cmakeCommand, prefixesOf, type Tools } from './cmake';
import { findCMakePackage, type CMakeAnswer } from './cmake-package';
import { PkgConfig, type PackageFlags, type PkgConfigCall } from './pkg-config';

/** Conan writes its `.pc` files straight into its folder. */
const PC_FOLDERS = ['lib/pkgconfig', 'lib64/pkgconfig', 'share/pkgconfig', '.'];

/** The variable that makes pkg-config look in some absolute prefixes first. */
export function pkgConfigPath({ disk, env }: Toolchain, prefixes: string[]): NodeJS.ProcessEnv {
  const folders = prefixes.flatMap((prefix) => {
    const multiarch = disk
      .list(`${prefix}/lib`)
      .flatMap((name) => (name.includes('-linux-') ? `lib/${name}/pkgconfig` : []));
    return [...multiarch, ...PC_FOLDERS].map((folder) => join(prefix, folder));
  });
  return folders.length > 0
    ? { PKG_CONFIG_PATH: [...folders, ...pathList(env.PKG_CONFIG_PATH)].join(host.listSeparator) }
    : {};
}

/** A project's compilers for another build tool. `flagsOf` gives their flags. */
export function compilersOf(
  toolchain: Toolchain,
  project: Project,
  flagsOf: (language: 'c' | 'c++') => string[],
): Tools {
  const { root, settings } = project;
  const compiler = (language: 'c' | 'c++', [name = '', ...args]: string[]): Tools['c'] => ({
    program: [toolchain.locate(name, root) ?? name, ...args],
    flags: flagsOf(language),
  });
  const [c, cxx] = [compiler('c', settings.c_compiler.words), compiler('c++', settings.compiler.words)];
  return { target: toolchain.target(project), c, cxx, prefixes: prefixesOf(project) };
}

export class Packages {
  private readonly pkgConfig: PkgConfig;
  private readonly answers = new Map<string, CMakeAnswer>();
  private readonly commands = new Map<Project, string[]>();

  /** `pkgConfigOf` gives the target's own pkg-config, if it has one. */
  constructor(
    private readonly toolchain: Toolchain,
    private readonly pkgConfigOf: (project: Project) => string | undefined,
  ) {
    this.pkgConfig = new PkgConfig(toolchain);
  }

  /** Throws when there is no such package. */
  flags(project: Project, name: string, isStatic: boolean): PackageFlags {
    const request = cmakeRequestOf(name);
    const { cflags, libs, forC, sources }: PackageFlags = request
      ? this.askCMake(project, request, isStatic)
      : this.pkgConfig.flags(name, this.callFor(project), isStatic);
    if (project.settings.prefix_path.length === 0) return { cflags, libs, forC, sources };
    // With the checkout's own path in a command, no other checkout could share its result.
    const inside = (word: string): string =>
      word
        .replace(/^(?:-[IL]|-isystem)?(?=\/)/, '$&\0')
        .replace(`\0${project.root}/`, './')
        .replace('\0', '');
    return { cflags: cflags.map(inside), libs: libs.map(inside), forC: forC?.map(inside), sources };
  }

  /** The folders of a package's programs. For pkg-config, `core` is the package that tells. */
  programFolders(project: Project, name: string, core: string): string[] {
    const request = cmakeRequestOf(name);
    if (request) return this.askCMake(project, request, false).programs;
    const folders = ['libexecdir', 'host_bins', 'bindir'].map((variable) =>
      this.pkgConfig.variable(core, variable, this.callFor(project)),
    );
    return folders.filter(Boolean);
  }

  private callFor(project: Project): PkgConfigCall {
    const { toolchain } = this;
    const own = toolchain.env.PKG_CONFIG || this.pkgConfigOf(project);
    const env = own ? {} : pkgConfigVariables(toolchain.disk, toolchain.target(project), toolchain.env);
    return {
      program: own ?? 'pkg-config',
      cwd: project.root,
      env: { ...env, ...pkgConfigPath(toolchain, prefixesOf(project)) },
    };
  }

  private askCMake(project: Project, request: CMakeRequest, isStatic: boolean): CMakeAnswer {
    const { toolchain } = this;
    const { disk, env } = toolchain;
    const { root, settings } = project;
    const [program = '', ...args] = remember(this.commands, project, () => {
      const flags = toolchain.flags(root, [...settings.cflags, ...settings.cxxflags]);
      const steering = (language: string): string[] =>
        flags.select(({ steers, only = language }) => steers === true && only === language);
      return cmakeCommand(project, compilersOf(toolchain, project, steering));
    });
    const located = toolchain.locate(program, root);
    if (!located)
      throw new LanaError(`${program} not found. Install it to use the package of ${request.targets.join(', ')}.`);
    const unbuilt = builtPrefixes(project).find((prefix) => !disk.isFolder(join(root, prefix)));
    if (unbuilt) throw new LanaError(`${unbuilt} is not built yet. Run: lana setup`);
    const names = [
      ...(request.find?.slice(0, 1) ?? []),
      ...request.targets.map((target) => target.replace(/::.*/, '')),
    ];
    const variables = [...CMAKE_VARIABLES, ...names.flatMap((name) => [`${name}_ROOT`, `${name}_DIR`])];
    const question: Question = {
      isOfPackage: true,
      topic: JSON.stringify([request, isStatic]),
      command: [located, ...args],
      cwd: root,
      variables,
    };
    const prefixes = [...prefixesOf(project), ...pathList(env.CMAKE_PREFIX_PATH)];
    const answer = remember(this.answers, JSON.stringify(question), () =>
      inquire(disk, question, env, (inquiry) => findCMakePackage(inquiry, request, prefixes, isStatic)),
    );
    if (answer.failure) throw new LanaError(answer.failure);
    return answer;
  }
}
