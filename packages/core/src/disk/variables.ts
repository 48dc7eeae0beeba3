// Notes which environment variables a piece of work reads, so that the others cannot make it be done again.
import { digest } from '../digest';
import { host } from '../host';

/** The variables that change from one command to the next. No result rests on them. */
const FLEETING = /^(?:_|OLDPWD|PWD|SHLVL|BUILD_LANA_\w+)$/;

/** The processor's model counts as a variable, under a name that none can have. */
const PROCESSOR = '=processor';

const owners = new WeakMap<NodeJS.ProcessEnv, Variables>();

export class Variables {
  /** Reads like the environment. Listing or copying it counts as reading all of it. */
  readonly env: NodeJS.ProcessEnv;
  /** A name that ends in `*` stands for all that start so. */
  readonly read = new Set<string>();

  constructor(readonly given: NodeJS.ProcessEnv) {
    this.env = new Proxy(given, {
      get: (_, name) => {
        if (typeof name === 'string' && !FLEETING.test(name)) this.read.add(name);
        return given[name as string];
      },
      ownKeys: () => (this.read.add('*'), Object.keys(given)),
    });
    owners.set(this.env, this);
  }

  processor(): string | undefined {
    this.read.add(PROCESSOR);
    return host.processor();
  }

  /** A digest, since a value may be a secret. */
  stateOf(name: string): string {
    if (name === PROCESSOR) return host.processor() ?? '';
    const names = name.endsWith('*') ? namesFrom(this.given, name.slice(0, -1)) : [name];
    const values = names.flatMap((one) => (this.given[one] === undefined ? [] : `${one}=${this.given[one]}`));
    return values.length > 0 ? digest(values.join('\0')) : '';
  }
}

function namesFrom(env: NodeJS.ProcessEnv, start: string): string[] {
  return Object.keys(env)
    .filter((name) => name.startsWith(start) && !FLEETING.test(name))
    .sort();
}

/** The environment as a program gets it. The caller answers for which variables that program's result rests on. */
export function unnoted(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return owners.get(env)?.given ?? env;
}

/** The names of the variables that are set and begin with `start`. */
export function variablesFrom(env: NodeJS.ProcessEnv, start: string): string[] {
  owners.get(env)?.read.add(`${start}*`);
  return namesFrom(unnoted(env), start);
}

/** `env` with some variables changed, for looking names up. Unlike a copy, it reads only those that are asked for. */
export function overlaid(env: NodeJS.ProcessEnv, changes: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return Object.create(env, Object.getOwnPropertyDescriptors(changes)) as NodeJS.ProcessEnv;
}
