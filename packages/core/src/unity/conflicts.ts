// Whether one source could change the meaning of another that is compiled with it. A clash that the compiler reports
// only costs time. These rules are for those that it would accept.
import { basename } from '../paths';
import { namesClass, type Declaration } from './declarations';
import type { Footprint, Footprints, OwnFile } from './footprint';

/** Functions that code calls without naming them, or that the templates of common libraries call for it. */
const UNSPOKEN =
  /^(?:operator(?:\W.*|new.*|delete.*)|swap|begin|end|hash_value|make_error_code|format_as|PrintTo|to_json|from_json)$/;
const MATH_HEADER = /^(?:c?math|c?stdlib|tgmath|complex)(?:\.h)?$/;

function same(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((item, i) => item === b[i]);
}

/** The headers that both are sure to include, or both to leave out. */
function sharedFiles(a: Footprint, b: Footprint): Set<OwnFile> {
  const isSure = (print: Footprint, file: OwnFile | undefined): boolean => {
    const visit = file && print.visits.get(file);
    return !visit || (visit.condition === '' && isSure(print, visit.from?.file));
  };
  const shared = new Set<OwnFile>();
  for (const [file, { from, condition }] of a.visits) {
    const other = b.visits.get(file);
    if (!other || file === a.source) continue;
    const isReached =
      file.guarded && isSure(a, from?.file) && isSure(b, other.from?.file) && condition === other.condition;
    const behind = [from, other.from].filter((visit) => visit && shared.has(visit.file));
    if (isReached || behind.length >= (file.guarded ? 1 : 2)) shared.add(file);
  }
  return shared;
}

/** Two sources, and what `first` can do to `second`. */
class Pair {
  /** The files that only one of them reads, the source among them. */
  private readonly brought: OwnFile[];
  private readonly exposed: Set<OwnFile>;
  private readonly directives: Declaration[];

  constructor(
    private readonly all: Footprints,
    private readonly first: Footprint,
    private readonly second: Footprint,
    shared: Set<OwnFile>,
  ) {
    this.brought = [...first.visits.keys()].filter((file) => !shared.has(file));
    this.exposed = new Set([...second.visits.keys()].filter((file) => !shared.has(file)));
    this.directives = this.brought.flatMap(({ declarations }) =>
      declarations.filter(({ kind }) => kind === 'directive'),
    );
  }

  /** What stands between them, in words. */
  conflict(): string | undefined {
    const macro = this.changedTest() ?? this.leftMacro() ?? this.changedSetting();
    if (macro) return `the macro ${macro}`;
    if (this.changesMath()) return 'the overloads of abs and its kin';
    return this.intruder(() => true);
  }

  /** The first of the `chosen` declarations that intrudes, in words. */
  intruder(chosen: (declaration: Declaration) => boolean): string | undefined {
    for (const file of this.brought) {
      const { kind, name } = file.declarations.find((one) => chosen(one) && this.intrudes(file, one)) ?? {};
      if (name) return kind === 'directive' ? `using namespace ${name}` : `the name ${name}`;
    }
    return undefined;
  }

  /** Those that have set a macro when the first source has ended. The group undoes the source's own. */
  private left(macro: string): string[] {
    return this.all.setters(this.first, macro).filter((file) => file !== this.first.source.path);
  }

  /** An `#if` would find a macro that it otherwise would not. */
  private changedTest(): string | undefined {
    for (const file of this.exposed) {
      // A header without a guard sets its macros anew for each source.
      const isNew = (setter: string, setters: string[]): boolean =>
        !setters.includes(setter) && (setter !== file.path || file.guarded);
      const changed = this.second.visits
        .get(file)
        ?.expects.find(([macro, setters]) => this.left(macro).some((setter) => isNew(setter, setters)));
      if (changed) return changed[0];
    }
    return undefined;
  }

  private leftMacro(): string | undefined {
    return [...this.first.macros.keys()].find((macro) => {
      if (!this.isUsed(macro)) return false;
      const own = this.second.macros.get(macro)?.map(({ file }) => file) ?? [];
      return this.first.macros.get(macro)?.some(({ file }) => file !== this.first.source.path && !own.includes(file));
    });
  }

  /** A setting such as `_GNU_SOURCE` or `NDEBUG` would reach a system header otherwise than it does. */
  private changedSetting(): string | undefined {
    const { first, second } = this;
    const tests = (header: string, macro: string): boolean => this.all.systemMacros.does(header, 'tests', macro);
    const stateAt = (print: Footprint, macro: string, index: number): string[] =>
      print.macros
        .get(macro)
        ?.flatMap(({ file, after }) => (after <= index && file !== print.source.path ? file : [])) ?? [];
    return [...first.macros.keys(), ...second.macros.keys()].find((macro) =>
      second.system.some((header, index) => {
        if (!tests(header, macro)) return false;
        const wanted = stateAt(second, macro, index);
        // Unlike the others, this one is read anew each time.
        const earlier = macro === 'NDEBUG' ? -1 : first.system.indexOf(header);
        if (earlier >= 0) return !same(stateAt(first, macro, earlier), wanted);
        const firstTest = first.system.findIndex((other) => tests(other, macro));
        if (firstTest >= 0 && !same(stateAt(first, macro, firstTest), wanted)) return true;
        return stateAt(first, macro, Infinity).some((file) => !wanted.includes(file));
      }),
    );
  }

  /** `abs(0.5)` is 0 or 0.5, by which headers came before, and by `using namespace std`. */
  private changesMath(): boolean {
    const { first, second } = this;
    const callers = [...this.exposed].filter(({ math }) => math);
    if (!this.all.isCxx || callers.length === 0) return false;
    const adds = first.system.some((header) => MATH_HEADER.test(basename(header)) && !second.system.includes(header));
    return adds || (this.directives.length > 0 && callers.some((file) => file !== second.source));
  }

  private isUsed(name: string, by: (file: OwnFile) => boolean = () => true): boolean {
    return this.all.users.get(name)?.some((file) => this.exposed.has(file) && by(file)) === true;
  }

  private declarationsIn(print: Footprint, name: string): Declaration[] {
    return (
      this.all.declared.get(name)?.flatMap(({ file, declaration }) => (print.visits.has(file) ? declaration : [])) ?? []
    );
  }

  /** Whether the second source could come to mean this declaration, in place of its own. */
  private intrudes(file: OwnFile, declaration: Declaration): boolean {
    const { kind, name, scope, signature, local, defines, qualified } = declaration;
    if (qualified) return false;
    const twins = this.declarationsIn(this.second, name).filter(
      (other) => other.kind === kind && same(other.scope, scope) && same(other.signature, signature),
    );
    if (
      twins.some((twin) => (local || twin.local ? kind !== 'directive' && kind !== 'alias' : defines && twin.defines))
    )
      return !(twins.includes(declaration) && !defines);
    if (twins.length > 0 || kind === 'call') return false;
    if (kind === 'directive') return true;
    // An overload or a specialization is no match for code that does not know one of its types.
    const isForeign = (word: string): boolean =>
      this.declarationsIn(this.first, word).some((one) => one.kind === 'type') &&
      this.declarationsIn(this.second, word).length === 0;
    if (kind !== 'alias' && signature.some(isForeign)) return false;
    if (kind === 'function' && UNSPOKEN.test(name)) return true;
    // A template may use what follows without the second source naming it. If a header has that, the language asks
    // all users of the template to include the header, so only a source's own count.
    const isOwn = file === this.first.source;
    if (isOwn && kind === 'type' && signature.includes('<')) return true;
    // Any template finds a function by the namespaces of its arguments.
    const takesClass = isOwn && kind === 'function' && signature.some(namesClass);
    const isTemplate = (user: OwnFile): boolean => this.second.visits.has(user) && user.mentions.has('template');
    if (takesClass && this.all.users.get(name)?.some((user) => user !== file && isTemplate(user))) return true;
    const inner = scope.at(-1);
    const isOpen = inner === undefined || inner === 'std' || this.directives.some((one) => one.name === inner);
    return this.isUsed(name, (user) => isOpen || takesClass || user.uses.has(inner));
  }
}

/** Whether each source that includes a header must have its own copy of something in it. */
function holdsState({ declarations }: OwnFile): boolean {
  return declarations.some(
    ({ kind, local, mutable, startup }) => local && (mutable || startup === 'effects' || kind === 'type'),
  );
}

/** Why `b` cannot follow `a` in one translation unit; nothing if it can. */
export function conflict(all: Footprints, a: Footprint, b: Footprint): string | undefined {
  const shared = sharedFiles(a, b);
  for (const file of shared) {
    if (holdsState(file)) return `a static variable or an unnamed namespace in ${basename(file.path)}`;
    const theirs = b.visits.get(file)?.expects ?? [];
    const [macro] = a.visits.get(file)?.expects.find(([, setters], i) => !same(setters, theirs[i]?.[1] ?? [])) ?? [];
    if (macro) return `the macro ${macro}`;
  }
  // Templates are instantiated at the end, where they also find the later source's overloads and specializations.
  const reachesBack = ({ kind, signature }: Declaration): boolean =>
    all.isCxx && (kind === 'function' || (kind === 'type' && signature.includes('<')));
  return new Pair(all, a, b, shared).conflict() ?? new Pair(all, b, a, shared).intruder(reachesBack);
}
