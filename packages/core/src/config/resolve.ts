// config.ini as it holds for one build: with its conditions decided and its placeholders replaced.
import type { Disk } from '../disk/disk';
import { guarded, LanaError, type Problem } from '../problem';
import { resolveBlock } from './blocks';
import { Conditions, type Knowledge } from './conditions';
import type { Config } from './config';
import { nameKey, parseCheck, parseSetting, spelling, valueFor, type Check, type Value } from './declared';
import { DEPENDENCY_KEYS, GLOBAL_KEYS, UNIT_KEYS } from './keys';
import { PLACEHOLDER } from './placeholders';
import { activeProfiles } from './profiles';
import { resolveSettings, type Settings, type Variant } from './settings';

interface Resolved {
  config: Config;
  settings: Settings;
  conditions: Conditions;
}

export interface Stage extends Pick<Knowledge, 'machine' | 'checks' | 'everyBranch'> {
  /** Set for the settings that the compiler is asked with, since its answers must not depend on a built-in profile. */
  forQuestions?: boolean;
  /** The view through which the machine's compilers are looked for. */
  disk?: Disk;
}

function optionValues(config: Config, { options }: Settings, problems: Problem[]): Map<string, Value> {
  const declared = config.vocabulary.options;
  const values = new Map([...declared].map(([key, { value }]) => [key, value]));
  for (const setting of options) {
    const [name, text] = parseSetting(setting);
    const option = declared.get(nameKey(name));
    const layer = [...config.layers.values()].find((one) => one.values.options?.includes(setting));
    if (option) guarded(problems, () => values.set(nameKey(name), valueFor(option, text)), layer?.places.options);
  }
  return values;
}

/** The checks with their placeholders replaced. They run side by side, so none can use another's answer. */
function checksWith({ vocabulary }: Config, options: Map<string, Value>, problems: Problem[]): Map<string, Check> {
  const replaced = (check: Check): Check => {
    const lookup = (name: string): string | undefined => {
      if (vocabulary.checks.has(nameKey(name)))
        throw new LanaError(`A check can use an option, but not the check ${name}.`);
      const value = options.get(nameKey(name));
      return value === undefined ? undefined : spelling(value);
    };
    const text = check.text.replace(PLACEHOLDER, (all, name: string) => lookup(name) ?? all);
    return text === check.text ? check : parseCheck(check.name, text, check.at);
  };
  return new Map(
    [...vocabulary.checks].map(([key, check]) => [key, guarded(problems, () => replaced(check), check.at) ?? check]),
  );
}

export function resolveConfig(raw: Config, variant: Variant, env: NodeJS.ProcessEnv, stage: Stage = {}): Resolved {
  const problems = [...raw.problems];
  const settingsOf = (config: Config): Settings =>
    resolveSettings(config, variant, env, !stage.forQuestions, stage.disk);
  const first = settingsOf(raw);
  const values = optionValues(raw, first, problems);
  const conditions = new Conditions(raw.vocabulary, {
    ...stage,
    platform: first.platform,
    profiles: stage.forQuestions ? undefined : activeProfiles(first.stack, first),
    options: values,
  });
  const { layers, shared_libs, tools, dependencies } = raw;
  const vocabulary = { ...raw.vocabulary, checks: checksWith(raw, values, problems) };
  if (![...layers.values(), ...shared_libs, ...tools, ...dependencies].some(({ varies }) => varies))
    return { config: { ...raw, problems, vocabulary }, settings: first, conditions };
  const config: Config = {
    ...raw,
    problems,
    vocabulary,
    layers: new Map([...layers].map(([name, layer]) => [name, resolveBlock(GLOBAL_KEYS, layer, conditions, problems)])),
    shared_libs: shared_libs.map((entry) => resolveBlock(UNIT_KEYS, entry, conditions, problems)),
    tools: tools.map((entry) => resolveBlock(UNIT_KEYS, entry, conditions, problems)),
    dependencies: dependencies.map((entry) => resolveBlock(DEPENDENCY_KEYS, entry, conditions, problems)),
  };
  return { config, settings: settingsOf(config), conditions };
}
