import type { BareProject } from '../../model/project';
import type { Dialect } from './dialect';
import { gnu } from './gnu';
import { microsoft } from './microsoft';

/** The dialect of a project's compilers. */
export function dialectOf({ settings }: BareProject): Dialect {
  return settings.platform.dialect === 'microsoft' ? microsoft : gnu;
}
