// The names that generators.json refers to.
import { unitGenerator } from './unit';

export { importProject } from './import';
export { init } from './init';

export const lib = unitGenerator('lib');
export const tool = unitGenerator('tool');
export const test = unitGenerator('test');
