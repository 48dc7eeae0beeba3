// What Lana knows of the options of GCC, Clang, Emscripten and the linkers. A new option is one spelling in these tables.
//
// A spelling shows how the option takes its value:
//   -static      none
//   -I<>         joined, or as the next word
//   --sysroot=<> after `=`, or as the next word
//   -target <>   as the next word
//   -std=*       joined; any word that starts so is this option

export type OptionRole =
  /** Folders for headers, in the order in which they are searched. */
  | 'quote-dir'
  | 'include-dir'
  | 'system-dir'
  | 'after-dir'
  /** Changes the search for headers in a way that is best asked of the compiler. */
  | 'special-dir'
  /** Makes the compiler read headers that no `#include` names. */
  | 'hidden-include'
  | 'forced-include'
  | 'define'
  | 'standard'
  | 'sysroot'
  | 'target'
  /** Asks for a depfile, or shapes one. */
  | 'depfile'
  /** Names a file that the tool reads, or one that it writes. */
  | 'input'
  | 'output'
  /** Names a file or a folder for the file system of a WebAssembly program. */
  | 'packed'
  /** Makes the tool write more files, named after its output. */
  | 'side-files'
  /** Makes the program count what it runs: for a coverage report, or for a later optimisation. */
  | 'coverage'
  | 'profile-generate'
  | 'profile-use'
  | 'profile-dir'
  | 'lto'
  | 'linker'
  | 'static'
  /** Says whether the shared libraries that follow are kept; and saves or restores such modes. */
  | 'needed'
  | 'state'
  /** Starts or ends a stretch of archives that are searched together, or that are taken whole. */
  | 'group'
  | 'whole'
  | 'dynamic'
  | 'library'
  | 'library-dir'
  /** A folder in which the linker looks for the libraries that other libraries need. */
  | 'run-path'
  /** A file that the linker looks for in its library folders too. */
  | 'script'
  | 'map'
  | 'emulation'
  | 'no-undefined'
  /** Sends the calls of a function to another. */
  | 'wrap'
  /** Known, and of no consequence to Lana. */
  | 'plain'
  | 'unknown'
  /** A word that is no option. */
  | 'operand';

export const HEADER_FOLDERS: readonly OptionRole[] = ['quote-dir', 'include-dir', 'system-dir', 'after-dir'];

/** The options that make a program count what it runs, and those that make a compiler read such counts. */
export const COUNTING: readonly OptionRole[] = ['coverage', 'profile-generate', 'profile-use'];

/** Starts a folder that lies in the sysroot. */
export const IN_SYSROOT = /^(?:=|\$SYSROOT)/;

export interface Meaning {
  role: OptionRole;
  /** It moves the compiler's own folders, or changes the programs that the compiler runs. */
  steers?: true;
  /** Among compile flags, it is one that the link needs too. */
  links?: true;
  /** The one language that a compile takes it for. A link flag is for none. */
  only?: 'c++' | 'c' | 'link';
}

export type Table = [meaning: Meaning, spellings: string][];

export const COMPILER_OPTIONS: Table = [
  [{ role: 'quote-dir' }, '-iquote<>'],
  [{ role: 'include-dir' }, '-I<>, --include-directory=<>'],
  [{ role: 'system-dir' }, '-isystem<>'],
  [{ role: 'after-dir' }, '-idirafter<>, --include-directory-after=<>'],
  [
    { role: 'special-dir' },
    `-I-, --include-barrier, -iprefix<>, --include-prefix=<>, -iwithprefix<>, --include-with-prefix=<>,
    --include-with-prefix-after=<>, -iwithprefixbefore<>, --include-with-prefix-before=<>, -iwithsysroot<>,
    -cxx-isystem<>, -stdlib++-isystem<>, -isystem-after<>, -imultilib<>, -iframework<>, -iframeworkwithsysroot<>`,
  ],
  [{ role: 'special-dir', links: true }, '-F<>'],
  [{ role: 'hidden-include' }, '-ivfsoverlay<>, -fmodules, -fimplicit-module-maps, -fmodule-map-file=*, -remap'],
  [{ role: 'forced-include' }, '-include<>, --include=<>, -imacros<>, --imacros=<>'],
  [{ role: 'define' }, '-D<>, --define-macro=<>'],
  [{ role: 'standard' }, '-std=*, --std=<>'],
  [{ role: 'sysroot', steers: true, links: true }, '--sysroot=<>, -isysroot<>'],
  [
    { role: 'depfile' },
    `-M, -MM, -MD, -MMD, -MG, -MP, -MV, -MF<>, -MT<>, -MQ<>, --dependencies, --user-dependencies, --write-dependencies,
    --write-user-dependencies, --print-missing-file-dependencies, -dependency-file <>`,
  ],
  [
    { role: 'input' },
    `-include-pch <>, -fplugin=*, -fpass-plugin=*, -fsanitize-ignorelist=*, -fsanitize-blacklist=*,
    -fsanitize-coverage-allowlist=*, -fsanitize-coverage-ignorelist=*, -fprofile-list=*, -fprofile-remapping-file=*`,
  ],
  [
    { role: 'input' },
    '--pre-js=<>, --post-js=<>, --extern-pre-js=<>, --extern-post-js=<>, --js-library=<>, --shell-file=<>',
  ],
  [{ role: 'packed' }, '--embed-file=<>, --preload-file=<>'],
  [{ role: 'plain' }, '--exclude-file=<>, --closure=<>, --minify=<>, --source-map-base=<>, --emit-tsd=<>'],
  [{ role: 'input', steers: true, links: true }, '-specs=<>, --specs=<>, --config=<>'],
  [
    { role: 'output' },
    `-aux-info=<>, -MJ<>, --serialize-diagnostics <>, -serialize-diagnostics <>, -fprofile-note=*,
    -foptimization-record-file=*, -fdump-final-insns=*`,
  ],
  [
    { role: 'side-files' },
    `-gsplit-dwarf*, -save-temps*, --save-temps*, -fstack-usage, -ftime-trace*, -fcallgraph-info*, -fdump-*,
    -fsave-optimization-record*`,
  ],
  [{ role: 'coverage', links: true }, '--coverage, -coverage'],
  [{ role: 'coverage' }, '-ftest-coverage'],
  [{ role: 'profile-generate', links: true }, '-fprofile-arcs, -fprofile-generate*'],
  [
    { role: 'profile-use' },
    '-fprofile-use*, -fbranch-probabilities, -fprofile-instr-use*, -fprofile-sample-use*, -fauto-profile*',
  ],
  [{ role: 'profile-dir' }, '-fprofile-dir=*'],
  [{ role: 'lto', links: true }, '-flto*'],
  [{ role: 'linker' }, '-fuse-ld=*, --ld-path=*'],
  [{ role: 'static' }, '-static, --static, -static-pie, --static-pie'],
  [{ role: 'library' }, '-l<>, -weak-l<>, -reexport-l<>, -lazy-l<>'],
  [{ role: 'library-dir' }, '-L<>, --library-directory=<>'],
  [{ role: 'script' }, '-T<>'],
  [{ role: 'no-undefined' }, '-zdefs'],
  [
    { role: 'plain', steers: true, links: true },
    `-arch <>, -B<>, --prefix=<>, --gcc-toolchain=*, --gcc-install-dir=*, -resource-dir=<>, -m*, -mthread-model <>,
    -march=*, -mcpu=*`,
  ],
  [{ role: 'target', steers: true, links: true }, '--target=<>, -target <>'],
  [{ role: 'plain', steers: true, links: true, only: 'c++' }, '-stdlib=*'],
  [{ role: 'plain', steers: true }, '-nostdinc*, -nostdlibinc, -nobuiltininc, -ffreestanding'],
  [{ role: 'plain', steers: true, only: 'c++' }, '-nostdinc++'],
  [
    { role: 'plain', only: 'c++' },
    `-frtti, -fno-rtti, -fpermissive, -fconcepts*, -fcoroutines*, -fchar8_t, -fno-char8_t, -faligned-new*,
    -fsized-deallocation, -fno-sized-deallocation, -fvisibility-inlines-hidden, -fno-threadsafe-statics,
    -fno-operator-names, -fno-use-cxa-atexit, -fext-numeric-literals, -ftemplate-*, -fconstexpr-*, -fmodules-ts,
    -Weffc++, -Wnon-virtual-dtor, -Woverloaded-virtual*, -Wold-style-cast, -Wsuggest-override, -Wno-deprecated-copy*,
    -Wno-invalid-offsetof, -Wno-reorder, -Wno-register, -Wno-class-memaccess`,
  ],
  [
    { role: 'plain', only: 'c' },
    `-fgnu89-inline, -Wstrict-prototypes, -Wmissing-prototypes, -Wold-style-definition, -Wdeclaration-after-statement,
    -Wno-pointer-sign, -Wimplicit-function-declaration, -Werror=implicit-function-declaration`,
  ],
  [
    { role: 'plain', links: true, only: 'link' },
    '-framework <>, -weak_framework <>, -static-libstdc++, -static-libgcc, -rtlib=*, --rtlib=*, -unwindlib=*, --unwindlib=*',
  ],
  [
    { role: 'plain', links: true },
    `-fsanitize*, -fno-sanitize*, -fno-lto, -fopenmp*, -fno-openmp*, -fno-profile-arcs, -fno-profile-generate,
    -fprofile-instr-generate*, -fno-profile-instr-generate, -fcs-profile-generate*, -pthread, -pg,
    -fstack-protector*, -fno-stack-protector, -fsplit-stack, -fgnu-tm, -fxray-instrument`,
  ],
  [
    { role: 'plain' },
    `-W*, -O*, -g*, -U<>, -x<>, -u <>, -e <>, -z <>, --param=<>, -install_name <>, -Ttext*, -Tdata*, -Tbss*,
    -ffile-prefix-map=*, -fdebug-prefix-map=*, -fmacro-prefix-map=*, -fprofile-prefix-map=*, -frandom-seed=*,
    -fvisibility=*, -fdiagnostics-*, -fprofile-update=*`,
  ],
  [{ role: 'unknown' }, '-mllvm <>'],
];

/** Handed straight to the preprocessor, these take the depfile's name. */
export const PREPROCESSOR_OPTIONS: Table = [...COMPILER_OPTIONS, [{ role: 'depfile' }, '-MD <>, -MMD <>']];

export const ASSEMBLER_OPTIONS: Table = [
  [{ role: 'include-dir' }, '-I<>'],
  [{ role: 'output' }, '--MD <>'],
  [{ role: 'plain' }, '--defsym=<>, -m*'],
];

/** A long option is listed with one dash. Linkers take it with two as well. */
export const LINKER_OPTIONS: Table = [
  [
    { role: 'library' },
    '-l<>, -library=<>, -weak-l<>, -needed-l<>, -reexport-l<>, -hidden-l<>, -upward-l<>, -lazy-l<>',
  ],
  [{ role: 'library-dir' }, '-L<>, -library-path=<>, -Y<>'],
  [{ role: 'run-path' }, '-rpath=<>, -rpath-link=<>'],
  [{ role: 'script' }, '-T<>, -script=<>, -dT<>, -default-script=<>, -version-script=<>, -dynamic-list=<>'],
  [{ role: 'sysroot' }, '-sysroot=<>, -syslibroot <>'],
  [
    { role: 'input' },
    `-R<>, -just-symbols=<>, -retain-symbols-file=<>, -export-dynamic-symbol-list=<>, -symbol-ordering-file=<>,
    -section-ordering-file=<>, -call-graph-ordering-file=<>, -plugin=<>, -force_load <>, -exported_symbols_list <>,
    -order_file <>, -unexported_symbols_list <>, -reexported_symbols_list <>, -alias_list <>, -filelist <>,
    -bundle_loader <>, -load_hidden <>, -weak_library <>, -needed_library <>, -reexport_library <>, -upward_library <>,
    -lazy_library <>`,
  ],
  [{ role: 'map' }, '-Map=<>, -map <>'],
  [{ role: 'depfile' }, '-dependency-file=<>'],
  [
    { role: 'output' },
    `-out-implib=<>, -output-def=<>, -pdb=<>, -print-symbol-counts=<>, -print-archive-stats=<>, -print-symbol-order=<>,
    -why-extract=<>, -reproduce=<>, -time-trace-file=<>, -object_path_lto <>, -dependency_info <>`,
  ],
  [{ role: 'side-files' }, '-save-temps, -time-trace, -repro'],
  [{ role: 'wrap' }, '-wrap=<>'],
  [{ role: 'emulation' }, '-m<>'],
  [{ role: 'static' }, '-static, -Bstatic, -dn, -non_shared'],
  [{ role: 'needed' }, '-as-needed, -no-as-needed, -copy-dt-needed-entries, -no-copy-dt-needed-entries'],
  [{ role: 'state' }, '-push-state, -pop-state'],
  [{ role: 'group' }, '-start-group, -end-group, -(, -)'],
  [{ role: 'whole' }, '-whole-archive, -no-whole-archive'],
  [{ role: 'dynamic' }, '-Bdynamic, -dy, -call_shared'],
  [{ role: 'no-undefined' }, '-no-undefined, -zdefs, -unresolved-symbols=<>'],
  [
    { role: 'plain' },
    `-o <>, -h <>, -soname=<>, -install_name <>, -z<>, -e <>, -entry=<>, -u <>, -undefined=<>, -y <>,
    -defsym=<>, -b <>, -format=<>, -dynamic-linker=<>, -plugin-opt=<>, -exclude-libs=<>, -hash-style=<>, -build-id*,
    -Ttext*, -Tdata*, -Tbss*, -Trodata*, -Tldata*, -framework <>, -arch <>, -lto_library <>, -O*, -F<>,
    -weak_framework <>, -needed_framework <>, -reexport_framework <>, -upward_framework <>, -lazy_framework <>,
    -current_version <>, -compatibility_version <>, -oso_prefix <>`,
  ],
];

/** Microsoft's linker takes `/name:value` or `-name:value`, in any case. Its other options are of no consequence. */
export const MICROSOFT_LINKER_OPTIONS: Record<string, OptionRole> = {
  libpath: 'library-dir',
  defaultlib: 'library',
  ...Object.fromEntries(
    ['def', 'natvis', 'manifestinput', 'stub', 'order', 'wholearchive'].map((name) => [name, 'input']),
  ),
  ...Object.fromEntries(['implib', 'pdb', 'pdbstripped', 'map', 'manifestfile'].map((name) => [name, 'output'])),
};
