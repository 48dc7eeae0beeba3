// A compiler for macOS: Clang, with an SDK that holds only a stub of the system's library. Nothing that it builds can be
// run. The long tests have Apple's own linker and ar, as conda-forge builds them for Linux; CI has LLVM's.
import type { Sandbox } from '../support/sandbox';
import { conda, made, writing } from './store';

export const HAS_APPLES_TOOLS = process.env.LANA_LONG !== undefined;

const stub = (name: string, symbols: string) => `--- !tapi-tbd
tbd-version: 4
targets: [ arm64-macos, x86_64-macos ]
install-name: '/usr/lib/${name}.dylib'
exports:
  - targets: [ arm64-macos, x86_64-macos ]
    symbols: [ ${symbols} ]
...`;

function kit() {
  const apples =
    HAS_APPLES_TOOLS && `${conda('ld64', 'ld64_osx-arm64 cctools_osx-arm64')}/bin/arm64-apple-darwin20.0.0`;
  const llvm = '$(dirname "$(readlink -f "$(command -v llvm-ar)")")';
  const tools = apples
    ? { ld: `${apples}-ld`, ar: `${apples}-ar`, lipo: `${apples}-lipo` }
    : { ld: `${llvm}/ld64.lld`, ar: `${llvm}/llvm-ar`, lipo: `${llvm}/llvm-lipo` };
  const flags =
    '--target=arm64-apple-macos13 -isysroot $PWD/sdk -B$PWD/bin -mlinker-version=956 -stdlib=libc++ -Qunused-arguments';
  const script = `mkdir -p bin sdk/usr/lib
${writing('sdk/usr/lib/libSystem.tbd', stub('libSystem.B', '_printf, dyld_stub_binder'))}
${writing('sdk/usr/lib/libc++.tbd', stub('libc++.1', '__Znwm'))}
${Object.entries(tools)
  .map(([name, path]) => `printf '#!/bin/sh\\nexec %s "$@"\\n' "${path}" > bin/${name}`)
  .join('\n')}
printf '#!/bin/sh\\nexec /usr/bin/clang++ %s "$@"\\n' "${flags}" > bin/g++
printf '#!/bin/sh\\nexec /usr/bin/clang %s "$@"\\n' "${flags}" > bin/gcc
chmod +x bin/*`;
  return made('apple', script);
}

/** Puts these tools under the names that a Mac has. */
export function withAppleTools<T extends Sandbox>(sandbox: T): T {
  sandbox.env.PATH = sandbox.env.PATH!.replace(':', `:${kit()}/bin:`);
  return sandbox;
}

/** Makes Lana, and nothing else, take the machine for a Mac. */
export function asMac<T extends Sandbox>(sandbox: T): T {
  const preload = `const real = process.platform;
Object.defineProperty(process, 'platform', { get: () => (/bundles/.test(new Error().stack.split('\\n')[2]) ? 'darwin' : real) });`;
  sandbox.write({ '../mac.cjs': preload }).env.NODE_OPTIONS = `--require ${sandbox.top}/mac.cjs`;
  return sandbox;
}
