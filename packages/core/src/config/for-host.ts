// The settings for a tool that a cross build must run on this machine.
import { Flags, isSetting, type Option } from '../flags/flags';
import { basename } from '../paths';
import { platformIn } from './compiler-choice';
import type { GlobalValues, Program } from './keys';

/** The profile that such tools are built with, if config.ini has it. */
export const HOST_PROFILE = 'host';

function isForTarget({ words }: Program): boolean {
  return words.some((word) => /^(?:(?:\w+-){2,}[a-z]|avr-|em(?:\+\+|cc)|--?target)/.test(basename(word)));
}

const isMicrosofts = ({ role, value }: Option): boolean => role === 'operand' && value.startsWith('/');

function withoutTarget(words: string[] = []): string[] {
  return new Flags(words).without(
    (option) =>
      option.steers === true ||
      isSetting(option) ||
      ['script', 'library-dir', 'static'].includes(option.role) ||
      isMicrosofts(option),
  );
}

/** The keys at the top of config.ini, less those that are for the target. */
export function forHost(values: GlobalValues): GlobalValues {
  const { compiler, c_compiler, cflags, cxxflags, conlyflags } = values;
  const isOwn =
    !platformIn({ ...values, target: undefined }) &&
    ![compiler, c_compiler].some((program) => program && isForTarget(program));
  return {
    ...values,
    ...(!isOwn && { compiler: undefined, c_compiler: undefined }),
    ...(values.toolchain === 'msvc' && !isOwn && { toolchain: undefined }),
    ...{
      platform: undefined,
      target: undefined,
      ar: undefined,
      linker: undefined,
      emulator: undefined,
      static_link: undefined,
    },
    ...{ cflags: withoutTarget(cflags), cxxflags: withoutTarget(cxxflags), conlyflags: withoutTarget(conlyflags) },
    ldflags: [],
  };
}

/** The usual variables are the target's. `CXX_FOR_BUILD` and its kin take their place, as they do for Autoconf. */
export function hostVariables(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  const names = ['CXX', 'CC', 'AR', 'CPPFLAGS', 'CFLAGS', 'CXXFLAGS', 'LDFLAGS'];
  return Object.fromEntries(names.map((name) => [name, env[`${name}_FOR_BUILD`]]));
}
