import { remember } from '../../collections';
import type { Disk } from '../../disk/disk';
import { Flags } from '../../flags/flags';
import { parseResponseFile } from '../../flags/response-file';
import { host } from '../../host';
import { join } from '../../paths';
import { LanaError } from '../../problem';

export interface PackageFlags {
  cflags: string[];
  libs: string[];
  /** In place of `cflags` for C, if the package tells languages apart. */
  forC?: string[];
  /** The absolute sources that it wants its users to compile. */
  sources?: string[];
}

/** Which pkg-config to ask, and where. */
export interface PkgConfigCall {
  program: string;
  cwd: string;
  /** Additions to the environment. */
  env: NodeJS.ProcessEnv;
}

/** `zlib>=1.2` as pkg-config reads it. It takes a comparison only between spaces. */
export function requirementOf(name: string): string {
  return name.replace(/([<>]=?|!?=)/, ' $1 ');
}

/** pkgconf puts a backslash before every unusual byte, also inside a UTF-8 character. */
function wordsOf(output: Buffer): string[] {
  const whole = output
    .toString('latin1')
    .replace(/\\([\x80-\xff]|(\\))/g, (all, byte: string, backslash?: string) => (backslash ? all : byte));
  return parseResponseFile(Buffer.from(whole, 'latin1').toString());
}

function failure(program: string, name: string, stderr: string): LanaError {
  const remedy = 'Install its development package, or set prefix_path or PKG_CONFIG_PATH.';
  const [, missing, requirer] = /Package '(.*?)', required by '(.*?)', not found/.exec(stderr) ?? [];
  if (missing && !name.startsWith(missing))
    return new LanaError(`${program} does not find ${missing}, which ${requirer} requires. ${remedy}`);
  const cause = stderr
    .match(/^(?!Package '.*not found|No package|Perhaps|to the PKG|.*was not found in the).+/gm)
    ?.join(' ');
  return new LanaError(
    cause ? `${program} cannot use ${name}: ${cause}` : `${program} does not find ${name}. ${remedy}`,
  );
}

/** Asks pkg-config, each question once. Answers are never kept between runs: no time stamp tells when they change. */
export class PkgConfig {
  private readonly answers = new Map<string, Buffer | LanaError>();

  constructor(
    private readonly disk: Disk,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  get used(): boolean {
    return this.answers.size > 0;
  }

  flags(name: string, call: PkgConfigCall, isStatic: boolean): PackageFlags {
    const answerTo = (...query: string[]): Buffer => this.answer(name, query, call);
    const words = (query: string, asStatic: boolean): string[] =>
      wordsOf(answerTo(query, ...(asStatic ? ['--static'] : [])));
    const libs = new Flags(words('--libs', isStatic));
    const given = libs.values('library-dir');
    // An archive does not bring its own libraries, as a shared one does.
    const isArchiveAlone = (library: string): boolean => {
      const folders = given.length > 0 ? given : [this.variable(name, 'libdir', call)];
      const holds = (ending: string): boolean =>
        folders.some((folder) => this.disk.holds(join(join(call.cwd, folder), `lib${library}${ending}`)));
      return holds('.a') && !['.so', '.dylib', '.dll.a'].some(holds);
    };
    // In the system's folder only the package's own library tells: the C library has archives such as libpthread.a there.
    const asStatic =
      isStatic ||
      libs
        .values('library')
        .slice(0, given.length > 0 ? undefined : 1)
        .some(isArchiveAlone);
    // The linker and the loader must also find the libraries that it needs privately.
    const more =
      asStatic || given.length === 0 ? [] : words('--libs-only-L', true).filter((word) => !libs.words.includes(word));
    return { cflags: words('--cflags', asStatic), libs: [...words('--libs', asStatic), ...more] };
  }

  variable(name: string, variable: string, call: PkgConfigCall): string {
    return this.answer(name, [`--variable=${variable}`], call)
      .toString()
      .trim();
  }

  private answer(name: string, query: string[], call: PkgConfigCall): Buffer {
    const answer = remember(this.answers, JSON.stringify([name, query, call]), () => this.run(name, query, call));
    if (answer instanceof LanaError) throw answer;
    return answer;
  }

  private run(name: string, query: string[], { program, cwd, env }: PkgConfigCall): Buffer | LanaError {
    const command = [program, '--print-errors', ...query, '--', requirementOf(name)];
    const { status, stdout, stderr, missing } = host.ask(command, { cwd, env: { ...this.env, ...env } });
    if (missing) return new LanaError(`${program} not found. Install it to use the package ${name}.`);
    return status === 0 ? stdout : failure(program, name, stderr);
  }
}
