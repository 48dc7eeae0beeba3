import { remember } from '../collections';
import { LanaError } from '../problem';
import { parseWords } from '../text/values';
import { ask } from './programs';

export interface PackageFlags {
  cflags: string[];
  libs: string[];
}

/** Asks pkg-config, each question once. Answers are never kept between runs: no time stamp tells when they change. */
export class PkgConfig {
  private readonly answers = new Map<string, string[] | LanaError>();

  constructor(private readonly env: NodeJS.ProcessEnv) {}

  get used(): boolean {
    return this.answers.size > 0;
  }

  flags(name: string, options: { cwd: string; static: boolean }): PackageFlags {
    const answerTo = (...query: string[]): string[] => {
      const answer = remember(this.answers, JSON.stringify([name, query, options.cwd]), () =>
        this.run(name, query, options.cwd),
      );
      if (answer instanceof LanaError) throw answer;
      return answer;
    };
    return { cflags: answerTo('--cflags'), libs: answerTo('--libs', ...(options.static ? ['--static'] : [])) };
  }

  private run(name: string, query: string[], cwd: string): string[] | LanaError {
    const program = this.env.PKG_CONFIG || 'pkg-config';
    const requirement = name.replace(/([<>]=?|!?=)/, ' $1 ');
    const { status, stdout, missing } = ask([program, ...query, '--', requirement], { cwd, env: this.env });
    if (missing) return new LanaError(`${program} not found. Install it to use the package ${name}.`);
    if (status !== 0)
      return new LanaError(
        `pkg-config does not find ${name}. Install its development package, or set PKG_CONFIG_PATH.`,
      );
    return parseWords(stdout.toString());
  }
}
