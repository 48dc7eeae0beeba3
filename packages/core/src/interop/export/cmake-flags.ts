// A step's flags as the properties of a CMake target. Editors read the folders, macros and standard from those.
import { groupBy, unique } from '../../collections';
import { Flags, type Option } from '../../flags/flags';
import { IN_SYSROOT } from '../../flags/options';
import { withPathsMoved } from '../../flags/rebase';
import { isGenerated } from '../../model/files';
import type { BareProject, Unit } from '../../model/project';
import { dirname, join } from '../../paths';
import { modeFlags } from '../../plan/flags';
import type { CompileStep } from '../../steps/compile';
import type { LinkStep } from '../../steps/link';
import { shellQuote } from '../../text/shell';
import type { Toolchain } from '../../toolchain/toolchain';
import type { ExportPlaces } from './cmake-places';
import { asOneOption, call, quoted } from './cmake-text';

/** CMake adds these by itself, for the kind of the target. */
const KIND_FLAGS =
  /^-(?:shared|dynamiclib|bundle|soname|install_name|(?:current|compatibility)_version|object_path_lto|out-implib|debug|Brepro|(?:implib|pdb|pdbaltpath|incremental):)$/;

export class TargetFlags {
  constructor(
    private readonly toolchain: Toolchain,
    private readonly places: ExportPlaces,
  ) {}

  /** `-g` and `-O` are left to the build type, unless the `unit` has chosen its own. */
  ofCompile(target: string, { driver: { project, flags }, kind }: CompileStep, unit: Unit): string[] {
    const mode = unit.debug === undefined && unit.optimize === undefined ? modeFlags(unit) : [];
    const parsed = this.toolchain.flags(
      project.root,
      flags.toSpliced(Math.max(0, flags.indexOf(mode[0] ?? '')), mode.length),
    );
    const own = parsed.options.filter(({ reader, role }) => reader === 'compiler' && role !== 'depfile');
    const folders = own.filter(({ role, value }) => role === 'include-dir' && !IN_SYSROOT.test(value));
    // CMake sorts the macros, and drops those that it cannot quote.
    const macros = [
      ...groupBy(
        own.filter(({ name, role }) => role === 'define' || name === '-U'),
        ({ value }) => value.replace(/=.*/s, ''),
      ).values(),
    ]
      .flatMap((all) => (all.length === 1 ? all : []))
      .filter(({ role, value }) => role === 'define' && /^\w+(?:=[^;#$\\[\]]*)?$/.test(value));
    const standard = own.findLast(({ role }) => role === 'standard');
    const [, dialect, cxx, year] = /^(c|gnu)(\+\+)?(98|99|11|14|17|20|23)$/.exec(standard?.value ?? '') ?? [];
    const language = cxx ? 'CXX' : 'C';
    const isLifted = (option: Option): boolean =>
      folders.includes(option) ||
      macros.includes(option) ||
      option.role === 'depfile' ||
      (option.role === 'standard' && year !== undefined);
    // A resource compiler takes folders and macros alone.
    const rest = kind === 'resource' ? [] : this.moved(project, parsed.without(isLifted));
    return [
      ...call(
        'target_include_directories',
        [target, 'PRIVATE'],
        folders.map(({ value }) => quoted(this.places.of(join(project.root, value)))),
      ),
      ...call(
        'target_compile_definitions',
        [target, 'PRIVATE'],
        macros.map(({ value }) => quoted(value)),
      ),
      ...call(
        'set_target_properties',
        [target, 'PROPERTIES'],
        year ? [`${language}_STANDARD ${year}`, `${language}_EXTENSIONS ${dialect === 'gnu' ? 'ON' : 'OFF'}`] : [],
      ),
      ...call('lana_compile_options', [target], rest.length > 0 ? [asOneOption(rest)] : []),
    ];
  }

  /** `targets` are by the absolute files that they stand for. The libraries keep Lana's order. */
  ofLink(target: string, step: LinkStep, targets: Map<string, string>): string[] {
    const { project, output } = step;
    const { root } = project;
    const parse = (words: string[]): Flags => this.toolchain.flags(root, words);
    const running = parse(step.runFlags);
    const isRunPath = ({ name }: Option): boolean => name === '-rpath';
    const runPath = running.options
      .filter(isRunPath)
      .map(({ value }) =>
        this.places.ofAny(join(dirname(join(root, output)), value.replace(/^(?:\$ORIGIN|@loader_path)/, '.'))),
      );
    const options = this.moved(project, [
      ...parse(step.leading).without(({ name }) => KIND_FLAGS.test(name)),
      ...running.without(isRunPath),
    ]);
    const items = parse(step.libraries).options.map(({ role, reader, value, words }) => {
      const file = join(root, value);
      if (role === 'operand' && reader === 'compiler') return targets.get(file) ?? quoted(this.places.of(file));
      if (project.settings.platform.linking.importLibrary && role === 'library') return quoted(`${value}.lib`);
      // CMake hands an item that starts with a dash to the shell as it stands.
      const [first = '', ...others] = this.moved(project, words);
      return quoted([`-${shellQuote(first.slice(1))}`, ...others.map(shellQuote)].join(' '));
    });
    return [
      ...call('target_link_options', [target, 'PRIVATE'], options.length > 0 ? [asOneOption(options)] : []),
      ...call('target_link_libraries', [target, 'PRIVATE'], items),
      ...call('set_property', ['TARGET', target, 'PROPERTY', 'BUILD_RPATH'], unique(runPath).map(quoted)),
    ];
  }

  /** CMake runs the compiler in its build folder. */
  private moved(project: BareProject, words: string[]): string[] {
    const { root } = project;
    const isFile = (path: string): boolean => this.toolchain.disk.holds(join(root, path)) || isGenerated(project, path);
    return withPathsMoved(new Flags(words), isFile, (path) => this.places.of(join(root, path)));
  }
}
