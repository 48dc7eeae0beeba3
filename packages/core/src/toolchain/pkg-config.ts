import { remember } from '../collections';
import type { PackageFlags } from '../plan/context';
import { errorCode, LanaError } from '../problem';
import { parseFlags } from '../text/values';
import { childProcess } from './programs';

/** Asks pkg-config, each question once. Answers are never kept between runs: no time stamp tells when they change. */
export class PkgConfig {
  private readonly answers = new Map<string, string[] | LanaError>();

  constructor(private readonly env: NodeJS.ProcessEnv) {}

  get used(): boolean {
    return this.answers.size > 0;
  }

  flags(name: string, options: { cwd: string; static: boolean }): PackageFlags {
    const ask = (...query: string[]): string[] => {
      const answer = remember(this.answers, JSON.stringify([name, query, options.cwd]), () =>
        this.run(name, query, options.cwd),
      );
      if (answer instanceof LanaError) throw answer;
      return answer;
    };
    return { cflags: ask('--cflags'), libs: options.static ? ask('--libs', '--static') : ask('--libs') };
  }

  private run(name: string, query: string[], cwd: string): string[] | LanaError {
    const program = this.env.PKG_CONFIG || 'pkg-config';
    const requirement = name.replace(/([<>]=?|!?=)/, ' $1 ');
    const { status, stdout, error } = childProcess().spawnSync(program, [...query, '--', requirement], {
      cwd,
      env: this.env,
      encoding: 'utf8',
    });
    if (errorCode(error) === 'ENOENT')
      return new LanaError(`${program} not found. Install it to use the package ${name}.`);
    if (status !== 0)
      return new LanaError(
        `pkg-config does not find ${name}. Install its development package, or set PKG_CONFIG_PATH.`,
      );
    return parseFlags(stdout);
  }
}
