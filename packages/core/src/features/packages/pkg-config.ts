import { remember } from '../../collections';
import type { Disk } from '../../disk/disk';
import { locate, pathList } from '../../disk/programs';
import { variablesFrom } from '../../disk/variables';
import { Flags } from '../../flags/flags';
import { parseResponseFile } from '../../flags/response-file';
import { host } from '../../host';
import type { Reply } from '../../host/host';
import { dirname, join } from '../../paths';
import { guarded, LanaError, type Problem } from '../../problem';
import { inquire, type Inquiry } from '../../toolchain/inquiry';
import { startedBy } from '../../toolchain/started-programs';
import type { Toolchain } from '../../toolchain/toolchain';
import { INCLUDE_VARIABLES } from '../../toolchain/variables';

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

/** pkg-config leaves these folders out of its flags, and puts `DESTDIR` before others. */
const OTHER_VARIABLES = [...INCLUDE_VARIABLES, 'OBJC_INCLUDE_PATH', 'LIBRARY_PATH', 'DESTDIR'];
/** How pkgconf and pkg-config name a folder that they search, under `--debug`. */
const SEARCHED = /(?<=trying path: ).*(?= for )|(?<=(?:Scanning|Cannot open) directory (?:#\d+ )?').*(?=')/g;

/** Gives what pkg-config prints for a query about one package. Throws if it fails. */
type Query = (...query: string[]) => Buffer;

/** The packages that a `.pc` file requires by their paths. */
function requiredFiles(bytes: Buffer): string[] {
  return (bytes.toString().match(/^Requires.*/gm) ?? []).flatMap((line) => line.match(/[^\s,:]\S*\.pc\b/g) ?? []);
}

/** The folders that a wrapper script may choose. pkgconf does not name those that are missing. */
function wrappersFolders(inquiry: Inquiry): string[] {
  const { disk, env, question } = inquiry;
  const { names, commands, settings } = startedBy(disk, [host.shell.line(question.command)], question.cwd, disk.env);
  for (const program of names) inquiry.restsOn(locate(disk, program, question.cwd, env) ?? '/');
  const words = [...settings, ...commands.flatMap((command) => command.words)];
  const lists = words.flatMap((word) => /^(?:PKG_CONFIG_(?:PATH|LIBDIR)\w*|--with-path)=(.*)/s.exec(word)?.[1] ?? []);
  // What another command prints is not known here.
  inquiry.require(!lists.some((list) => /\$\(|`/.test(list)));
  return lists.flatMap(pathList);
}

/** pkg-config does not say which `.pc` files it has read, so an answer rests on all in the folders that it searches. */
function noteSearch(inquiry: Inquiry, name: string): void {
  const { disk, env } = inquiry;
  const usual = env.PKG_CONFIG_LIBDIR ?? inquiry.compiler('--variable=pc_path', 'pkg-config').trim();
  const named = [
    ...[env.PKG_CONFIG_PATH, usual].flatMap(pathList),
    ...wrappersFolders(inquiry),
    ...(inquiry.compiler('--debug', '--exists', 'lana-absent').match(SEARCHED) ?? []),
    ...(inquiry.compiler('--variable=pcfiledir', '--', name).match(/^\/.*/gm) ?? []),
    // A package that is named by its file adds that file's folder to the search.
    ...(name.endsWith('.pc') ? [dirname(name)] : []),
  ];
  const folders = new Set(named.map((one) => inquiry.resolve(one)));
  for (const folder of folders)
    for (const file of disk.list(folder).filter((one) => one.endsWith('.pc')))
      for (const path of guarded([], () => disk.derive(`${folder}/${file}`, 'required files', requiredFiles)) ?? []) {
        const required = path.replaceAll('${pcfiledir}', folder);
        inquiry.require(!required.includes('$'));
        folders.add(inquiry.resolve(dirname(required)));
      }
}

function flagsFrom(query: Query, disk: Disk, cwd: string, isStatic: boolean): PackageFlags {
  const words = (what: string, asStatic: boolean): string[] => wordsOf(query(what, ...(asStatic ? ['--static'] : [])));
  const libs = new Flags(words('--libs', isStatic));
  const given = libs.values('library-dir');
  // An archive does not bring its own libraries, as a shared one does.
  const isArchiveAlone = (library: string): boolean => {
    const folders = given.length > 0 ? given : [query('--variable=libdir').toString().trim()];
    const holds = (ending: string): boolean =>
      folders.some((folder) => disk.holds(join(join(cwd, folder), `lib${library}${ending}`)));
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

export class PkgConfig {
  private readonly answers = new Map<string, { value?: unknown; failure?: string }>();

  constructor(private readonly toolchain: Toolchain) {}

  flags(name: string, call: PkgConfigCall, isStatic: boolean): PackageFlags {
    return this.ask(name, isStatic, call, (query, disk) => flagsFrom(query, disk, call.cwd, isStatic));
  }

  variable(name: string, variable: string, call: PkgConfigCall): string {
    return this.ask(name, variable, call, (query) => query(`--variable=${variable}`).toString().trim());
  }

  /** A failure is not kept for a later build: the user is about to install something. */
  private ask<T>(name: string, what: unknown, call: PkgConfigCall, findOut: (query: Query, disk: Disk) => T): T {
    const { program, cwd } = call;
    const { disk, env } = this.toolchain;
    const topic = JSON.stringify([name, what, call]);
    const answer = remember(this.answers, topic, () => {
      const located = this.toolchain.locate(program, cwd);
      if (!located)
        return {
          failure: `${program} not found. Install it to use the package ${name} (${host.packages['pkg-config']}).`,
        };
      const variables = [...variablesFrom(env, 'PKG_CONFIG'), ...OTHER_VARIABLES];
      return inquire(disk, { topic, command: [located], cwd, variables, isOfPackage: true }, env, (inquiry) => {
        Object.assign(inquiry.env, call.env);
        noteSearch(inquiry, name.replace(/[<>=!].*/, ''));
        const replies = new Map<string, Reply>();
        const query: Query = (...words) => {
          const command = [located, '--print-errors', ...words, '--', requirementOf(name)];
          const { status, stdout, stderr } = remember(replies, words.join(), () =>
            host.ask(command, { cwd, env: inquiry.env }),
          );
          inquiry.require(status === 0);
          if (status !== 0) throw failure(program, name, stderr);
          return stdout;
        };
        const problems: Problem[] = [];
        return { value: guarded(problems, () => findOut(query, inquiry.disk)), failure: problems[0]?.message };
      });
    });
    if (answer.failure) throw new LanaError(answer.failure);
    return answer.value as T;
  }
}
