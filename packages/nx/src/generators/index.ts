// The names that generators.json refers to.
import './check-nx';
import { unitGenerator } from './unit';

export { addon } from './addon';
export { importProject } from './import';
export { init } from './init';
export { remove, rename } from './unit-edits';

export const lib = unitGenerator('lib');
export const tool = unitGenerator('tool');
export const test = unitGenerator('test');
