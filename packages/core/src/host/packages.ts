// Where each system's users get the programs that Lana may ask for.
export type Installable =
  'compiler' | 'archiver' | 'clang-format' | 'clang-tidy' | 'cmake' | 'gcovr' | 'glslc' | 'llvm' | 'pkg-config';

/** A `*` stands for the version that is wanted. */
export type InstallAdvice = Record<Installable, string>;

export const DEBIAN: InstallAdvice = {
  compiler: 'Debian: g++',
  archiver: 'Debian: binutils',
  'clang-format': 'Debian: clang-format',
  'clang-tidy': 'Debian: clang-tidy',
  cmake: 'Debian: cmake',
  gcovr: 'Debian: gcovr, or pip install gcovr',
  glslc: 'Debian: glslc',
  llvm: 'Debian: llvm-*',
  'pkg-config': 'Debian: pkg-config',
};

export const HOMEBREW: InstallAdvice = {
  compiler: 'xcode-select --install',
  archiver: 'xcode-select --install',
  'clang-format': 'brew install clang-format',
  'clang-tidy': 'brew install llvm, and put its bin folder on PATH',
  cmake: 'brew install cmake',
  gcovr: 'brew install gcovr',
  glslc: 'brew install shaderc',
  llvm: 'xcode-select --install, or brew install llvm',
  'pkg-config': 'brew install pkgconf',
};

export const WINGET: InstallAdvice = {
  compiler: "Visual Studio's workload for C++, or MinGW-w64",
  archiver: 'it comes with the compiler',
  'clang-format': 'winget install LLVM.LLVM',
  'clang-tidy': 'winget install LLVM.LLVM',
  cmake: 'winget install Kitware.CMake',
  gcovr: 'pip install gcovr',
  glslc: 'winget install KhronosGroup.VulkanSDK',
  llvm: 'winget install LLVM.LLVM',
  'pkg-config': 'vcpkg install pkgconf',
};
