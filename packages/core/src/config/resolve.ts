// config.ini as it holds for one build: with its conditions decided and its placeholders replaced.
import { guarded, type Problem } from '../problem';
import { resolveBlock } from './blocks';
import { Conditions, type Knowledge } from './conditions';
import type { Config } from './config';
import { nameKey, parseSetting, valueFor, type Value } from './declared';
import { DEPENDENCY_KEYS, GLOBAL_KEYS, UNIT_KEYS } from './keys';
import { activeProfiles } from './profiles';
import { resolveSettings, type Settings, type Variant } from './settings';

export interface Resolved {
  config: Config;
  settings: Settings;
  conditions: Conditions;
}

export interface Stage extends Pick<Knowledge, 'machine' | 'checks' | 'everyBranch'> {
  /** Set for the settings that the compiler is asked with. Its answers must not depend on a built-in profile. */
  forQuestions?: boolean;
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

export function resolveConfig(raw: Config, variant: Variant, env: NodeJS.ProcessEnv, stage: Stage = {}): Resolved {
  const problems = [...raw.problems];
  const settingsOf = (config: Config): Settings => resolveSettings(config, variant, env, !stage.forQuestions);
  const first = settingsOf(raw);
  const conditions = new Conditions(raw.vocabulary, {
    ...stage,
    platform: first.platform,
    profiles: stage.forQuestions ? undefined : activeProfiles(first.stack, first),
    options: optionValues(raw, first, problems),
  });
  const { layers, shared_libs, tools, dependencies } = raw;
  if (![...layers.values(), ...shared_libs, ...tools, ...dependencies].some(({ varies }) => varies))
    return { config: { ...raw, problems }, settings: first, conditions };
  const config: Config = {
    ...raw,
    problems,
    layers: new Map([...layers].map(([name, layer]) => [name, resolveBlock(GLOBAL_KEYS, layer, conditions, problems)])),
    shared_libs: shared_libs.map((entry) => resolveBlock(UNIT_KEYS, entry, conditions, problems)),
    tools: tools.map((entry) => resolveBlock(UNIT_KEYS, entry, conditions, problems)),
    dependencies: dependencies.map((entry) => resolveBlock(DEPENDENCY_KEYS, entry, conditions, problems)),
  };
  return { config, settings: settingsOf(config), conditions };
}
