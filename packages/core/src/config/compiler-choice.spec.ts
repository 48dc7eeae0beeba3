import { fake } from '../host/fake.fixture';
import { formatProblem } from '../problem';
import { open, ROOT, unit, write } from '../run/project.fixture';
import type { Variant } from './settings';

function chosen(config: string, variant: Variant = {}) {
  write({ 'config.ini': config, 'src/a.c': unit('kind(static)') });
  const { platform, compiler, c_compiler } = open(variant).project.settings;
  return [platform.name, platform.variant, compiler.words.join(' '), c_compiler.words[0]].filter(Boolean).join(', ');
}

const problems = () => open().project.problems.map((problem) => formatProblem(problem, ROOT));

test.each([
  ['toolchain = zig', 'linux, zig, zig c++ -mcpu=baseline, zig'],
  ['toolchain = zig\ntarget = x86_64-windows-gnu', 'windows, zig, zig c++ --target=x86_64-windows-gnu, zig'],
  ['toolchain = clang\ntarget = arm64-apple-macos13', 'macos, clang++ --target=arm64-apple-macos13, clang'],
  ['target = aarch64-linux-gnu', 'linux, aarch64-linux-gnu-g++, aarch64-linux-gnu-gcc'],
  ['target = x86_64-pc-windows-msvc', 'windows, msvc, clang++ --target=x86_64-pc-windows-msvc, clang'],
  ['toolchain = msvc', 'windows, cl, cl, cl'],
  ['compiler = sdk/clang-cl.exe', 'windows, cl, sdk/clang-cl.exe, sdk/clang-cl.exe'],
  ['[platform.windows]\ntoolchain = msvc', 'linux, g++, gcc'],
  ['toolchain[host=windows] = msvc\ncompiler[host=linux-x64] = clang++', 'linux, clang++, clang'],
])('%j gives %s', (config, expected) => expect(chosen(config)).toBe(expected));

test("a profile's choice takes the place of the project's, with its platform", () => {
  const config =
    'toolchain = zig\ntarget = aarch64-macos\n[profile.web]\nplatform = wasm\n[profile.pc]\ntarget = x86_64-windows-gnu';
  expect([chosen(config, { profile: 'web' }), chosen(config, { profile: 'pc' })]).toEqual([
    'wasm, em++, emcc',
    'windows, zig, zig c++ --target=x86_64-windows-gnu, zig',
  ]);
  expect(chosen('compiler = cl', { overrides: { toolchain: 'gcc' } })).toBe('linux, g++, gcc');
});

test("on Windows, Visual Studio serves where there is no g++, and LLVM's own Clang has Microsoft's runtime", () => {
  fake.platform = 'windows';
  write({ '/usr/bin/vswhere': '' });
  expect(chosen('')).toBe('windows, g++, gcc');
  write({ '/usr/bin/g++': null });
  expect([chosen(''), chosen('toolchain = gcc'), chosen('toolchain = clang')]).toEqual([
    'windows, cl, cl, cl',
    'windows, g++, gcc',
    'windows, msvc, clang++, clang',
  ]);
  write({ '/usr/include/windows.h': '' });
  expect(chosen('toolchain = clang')).toBe('windows, clang++, clang');
});

test.each([
  ['target = arm', 'config.ini:1: Bad value for target: expected a processor and a system'],
  [
    'platform = linux\ntarget = aarch64-macos',
    'config.ini:2: aarch64-macos is a target for macos, and platform is linux.',
  ],
  ['compiler[host=windos] = cl', 'config.ini:1: Unknown host: windos (did you mean windows?)'],
])('%j is an error', (config, message) => {
  write({ 'config.ini': config });
  expect(problems()).toEqual([expect.stringContaining(message)]);
});

test.each(['[options]\nmsvc = true\nhost = linux-x64', '[profile.msvc]\n[options]\nhost = linux-x64'])(
  'the names msvc and host stay those of a project with %j',
  (own) => {
    write({ 'config.ini': `cflags[msvc, host=linux-x64, host!=linux] = -DOWN\n${own}` });
    expect([
      problems(),
      open({ profile: own.includes('profile') ? 'msvc' : undefined }).project.settings.cflags,
    ]).toEqual([[], ['-DOWN']]);
  },
);
