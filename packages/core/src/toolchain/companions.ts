// The tools that read what a compiler's instrumented programs write. Each must be of that compiler's version.
import { host } from '../host';
import { basename, dirname } from '../paths';
import { LanaError } from '../problem';
import type { Driver } from './driver';
import type { Toolchain } from './toolchain';

function compilerPath(toolchain: Toolchain, { program: [name = ''], project }: Driver): string {
  return toolchain.locate(name, project.root) ?? name;
}

/** A developer's tool that the system keeps off `PATH`, as macOS does. */
export function hiddenTool(name: string): string | undefined {
  if (host.toolFinder.length === 0) return undefined;
  const { status, stdout } = host.ask([...host.toolFinder, name], { cwd: host.temporaryFiles() });
  return status === 0 ? stdout.toString().trim() || undefined : undefined;
}

export function llvmTool(toolchain: Toolchain, driver: Driver, name: 'llvm-cov' | 'llvm-profdata'): string {
  const { version } = toolchain.release(driver);
  const beside = `${dirname(toolchain.disk.realPath(compilerPath(toolchain, driver)))}/${name}`;
  // The one with no version may be older, and is no use then.
  const find = (one: string): string | undefined => toolchain.locate(one, driver.project.root);
  const path =
    find(`${name}-${version}`) ??
    find(beside) ??
    hiddenTool(name) ??
    (beside.includes(`/llvm-${version}/`) ? undefined : find(name));
  const advice = host.packages.llvm.replace('*', String(version));
  if (!path) throw new LanaError(`${name} not found for Clang ${version}. Install it (${advice}).`);
  return path;
}

/** The command that reads coverage counts. */
export function gcovCommand(toolchain: Toolchain, driver: Driver): string[] {
  const { family, version } = toolchain.release(driver);
  if (family === 'Clang') return [llvmTool(toolchain, driver, 'llvm-cov'), 'gcov'];
  const compiler = compilerPath(toolchain, driver);
  const sibling = basename(compiler).replace(/g\+\+|gcc/, 'gcov');
  const own = sibling.includes('gcov') ? [`${dirname(compiler)}/${sibling}`] : [];
  const path = [...own, `gcov-${version}`, 'gcov']
    .map((one) => toolchain.locate(one, driver.project.root))
    .find(Boolean);
  if (!path) throw new LanaError('gcov not found. It comes with GCC.');
  return [path];
}
