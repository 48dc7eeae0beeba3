// Which compiler a build has, and which platform follows from its settings.
import type { Disk } from '../disk/disk';
import { locate, valueOf } from '../disk/programs';
import { Flags } from '../flags/flags';
import { basename, dirname, fromNative, join } from '../paths';
import { hasDlls, isNative, MICROSOFTS_PLATFORM, platformNamed, platformOfTriple } from '../platforms';
import type { Platform, PlatformName, PlatformVariant } from '../platforms/platform';
import { zigIn } from '../platforms/zig';
import type { GlobalValues, Program } from './keys';

export function isMicrosofts({ words }: Program): boolean {
  return words.some((word) => /^(?:(?:clang-)?cl(?:-\d+)?(?:\.\w{3})?|--driver-mode=cl)$/i.test(basename(word)));
}

/** The platform that one layer of settings names, or that follows from its target or its compiler. */
export function platformIn({ platform, target, compiler, toolchain }: GlobalValues): PlatformName | undefined {
  const isForMicrosoft = compiler ? isMicrosofts(compiler) : toolchain === 'msvc';
  return platform ?? platformOfTriple(target) ?? (isForMicrosoft ? MICROSOFTS_PLATFORM : undefined);
}

/** The program that knows where Visual Studio is. Its installer puts it in a fixed place. */
export function findVswhere(disk: Disk, env: NodeJS.ProcessEnv): string | undefined {
  const programs = valueOf(env, 'ProgramFiles(x86)') ?? valueOf(env, 'ProgramFiles');
  const usual = programs ? [`${fromNative(programs)}/Microsoft Visual Studio/Installer/vswhere`] : [];
  return [...usual, 'vswhere'].map((name) => locate(disk, name, '/', env)).find(Boolean);
}

function defaultCompiler(platform: Platform, { toolchain, target }: GlobalValues, disk: Disk): string[] {
  if (toolchain === 'zig' && !platform.tools.kit) return ['zig', 'c++'];
  if (toolchain === 'msvc' && hasDlls(platform)) return ['cl'];
  const usual = platform.tools.compiler({ clang: toolchain === 'clang', isCross: !isNative(platform) });
  if (toolchain === 'clang' || platform.tools.kit) return [usual];
  if (target) return [/-(?:apple|macos|msvc)\b/.test(target) ? 'clang++' : `${target}-g++`];
  const has = (name: string): boolean => locate(disk, name, '/', disk.env) !== undefined;
  const mayBeMicrosofts = !toolchain && isNative(platform) && hasDlls(platform) && !has(usual);
  return [mayBeMicrosofts && (has('cl') || findVswhere(disk, disk.env)) ? 'cl' : usual];
}

/** The C compiler beside a C++ compiler: `gcc-12` beside `g++-12`, `/opt/bin/clang` beside `/opt/bin/clang++`. */
function defaultCCompiler(words: string[]): string[] {
  return words.map((word) => {
    const name = basename(word);
    const forC = name
      .replace('clang++', 'clang')
      .replace('g++', 'gcc')
      .replace('c++', 'cc')
      .replace(/^em\+\+/, 'emcc');
    return word.startsWith('-') ? word : word.slice(0, -name.length) + forC;
  });
}

/** A compiler with the target in its name needs no flag, nor does cl, which is another program for each target. */
function forTarget(words: string[], target: string | undefined): Program {
  const isOwn = words.some(
    (word) => basename(word).startsWith(`${target}-`) || /^cl(?:\.\w{3})?$/i.test(basename(word)),
  );
  if (target) return { words: isOwn ? words : [...words, `--target=${target}`] };
  // With no target, zig would build for this very processor.
  const isPlainZig = zigIn(words) && !words.some((word) => /^--?target|^-m(?:cpu|arch)=/.test(word));
  return { words: isPlainZig ? [...words, '-mcpu=baseline'] : words };
}

/** LLVM's own Clang for Windows builds for Microsoft's runtime. One for MinGW has that kit's headers beside it. */
function isClangForMicrosoft([name = '']: string[], disk: Disk, root: string): boolean {
  const path = /^clang/i.test(basename(name)) ? locate(disk, name, root, disk.env) : undefined;
  const top = path && dirname(dirname(path));
  if (!top || disk.holds(join(top, 'include/windows.h'))) return false;
  return !disk.list(top).some((one) => one.includes('mingw'));
}

function variantOf(
  platform: Platform,
  compiler: Program,
  flags: string[],
  disk: Disk,
  root: string,
): PlatformVariant | undefined {
  const { words } = compiler;
  if (platform.tools.kit) return undefined;
  if (zigIn(words)) return 'zig';
  if (!hasDlls(platform)) return undefined;
  if (isMicrosofts(compiler)) return 'cl';
  const triple = new Flags([...words.slice(1), ...flags]).values('target').at(-1);
  const isForMicrosoft = triple
    ? /-(?:msvc[\d.]*|windows|win32)$/.test(triple)
    : isNative(platform) && isClangForMicrosoft(words, disk, root);
  return isForMicrosoft ? 'msvc' : undefined;
}

interface Choice {
  platform: Platform;
  compiler: Program;
  c_compiler: Program;
  target?: string;
}

/** `values` are all the settings of the project in `root`. The machine is looked at only on Windows, through `disk`. */
export function chooseCompiler(name: PlatformName | undefined, values: GlobalValues, disk: Disk, root: string): Choice {
  const plain = platformNamed(name);
  // A profile may have chosen another platform than the target further down.
  const target =
    (platformOfTriple(values.target) ?? plain.name) === plain.name && !plain.tools.kit ? values.target : undefined;
  const words = values.compiler?.words ?? defaultCompiler(plain, { ...values, target }, disk);
  const compiler = forTarget(words, target);
  const flags = [...(values.cflags ?? []), ...(values.cxxflags ?? [])];
  return {
    target,
    compiler,
    c_compiler: forTarget(values.c_compiler?.words ?? defaultCCompiler(words), target),
    platform: platformNamed(name, variantOf(plain, compiler, flags, disk, root)),
  };
}
