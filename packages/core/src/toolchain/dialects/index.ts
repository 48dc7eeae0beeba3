import type { BareProject } from '../../model/project';
import type { Dialect } from './dialect';
import { gnu } from './gnu';

/** The dialect of a project's compilers. Lana knows one, which serves GCC, Clang and Emscripten. */
export function dialectOf(_project: BareProject): Dialect {
  return gnu;
}
