// Gives units their generated sources. Their dependencies must be settled first.
import { postOrder, unique } from '../../collections';
import type { Disk } from '../../disk/disk';
import { guarded, isError, LanaError, type Located } from '../../problem';
import { isSource } from '../../sources/languages';
import { didYouMean } from '../../text/nearest';
import { dependenciesOf, qualify } from '../../model/links';
import {
  commonUnit,
  hasOutput,
  isProgram,
  rebase,
  ROLES,
  withUsed,
  type Project,
  type Role,
  type Unit,
} from '../../model/project';
import { grammarJobs } from './grammars';
import { leftoversIn } from './leftovers';
import { Protos } from './protobuf';
import { formJobs, isQtPackage, librariesBelow, Mocs, qtPackageOf } from './qt';
import { dropClashes, newRule, outputsOfRule, titleOf, type Rule } from './rule';
import { cycleError } from './section-rules';

function addRule(unit: Unit, rule: Rule, included: string[] = []): void {
  const made = outputsOfRule(rule).filter((path) => isSource(path) && !included.includes(path));
  unit.rules.push(rule);
  if (hasOutput(unit))
    unit.sources = unique([...unit.sources, ...made.map((path) => rebase(rule.project, path, unit.project))]);
}

function findRule(unit: Unit, { value }: Located<string>): Rule {
  const { project, name } = qualify(unit.project, value);
  const own = project.rules.filter(({ owner }) => !owner);
  const rule = own.find((one) => one.name === name.toLowerCase().replace(/^generate\./, ''));
  if (rule) return rule;
  const names = own.map((one) => one.name);
  const hint = didYouMean(name, names, `. Declare it in config.ini, as [generate.${name}].`);
  throw new LanaError(`Rule not found: ${value}${hint}`);
}

/** moc takes its macros from the headers that a file includes, and those may be generated. */
function awaitHeaders(rule: Rule): void {
  const { owner, jobs } = rule;
  if (typeof owner === 'object' && jobs.some(({ generator }) => generator?.value === 'moc'))
    rule.after = unique(librariesBelow(owner).flatMap(({ rules }) => rules.filter((one) => !one.owner)));
}

/** Drops the edges of a rule that lead back to it. */
function breakCycle(rule: Rule): void {
  const isRule = (node: Rule | Unit): node is Rule => 'jobs' in node;
  const next = (node: Rule | Unit): (Rule | Unit)[] =>
    isRule(node)
      ? [...node.after, ...node.tools.flatMap(({ unit }) => unit ?? [])]
      : [...[node, ...node.peers].flatMap(({ rules }) => rules), ...dependenciesOf(node)];
  let cycle: (Rule | Unit)[] | undefined;
  postOrder<Rule | Unit>([rule], next, (path, target) => (cycle ??= target === rule ? [...path, rule] : undefined));
  if (!cycle) return;
  const { message } = cycleError(cycle.map((node) => (isRule(node) ? titleOf(node) : node.name)));
  rule.problems.push({ at: rule.tools.find(({ unit }) => unit === cycle?.[1])?.at ?? rule.at, message });
  Object.assign(rule, { tools: [], after: [] });
}

function remedyFor(output: string): string {
  if (output.includes('.pb.'))
    return 'Name the folder that holds both in include-dirs(...), so that each keeps its path.';
  return output.endsWith('/location.hh')
    ? 'Give one its own with %define api.location.file.'
    : 'Rename one, or give it a unit of its own.';
}

/** Lana's own generators, for the units of one workspace. */
export class Generators {
  private readonly protos: Protos;
  private readonly mocs: Mocs;

  constructor(private readonly disk: Disk) {
    this.protos = new Protos(disk);
    this.mocs = new Mocs(disk);
  }

  /** `projects` have just been read. The projects that they use are among them, or have been attached before. */
  attach(projects: Project[]): void {
    const units = projects.flatMap((project) => project.units);
    const global = projects.flatMap(({ settings }) =>
      settings.pkg_config.map((value) => ({ value, at: { file: '' } })),
    );
    const known = withUsed(...projects).flatMap((project) => project.units);
    const hasQt = [...global, ...known.flatMap(({ packages }) => packages)].some(isQtPackage);
    if (hasQt || units.some(({ generatorInputs }) => generatorInputs.length > 0)) this.addOwnRules(projects, hasQt);
    for (const unit of units) {
      for (const wanted of unit.wantedRules)
        guarded(unit.problems, () => addRule(unit, findRule(unit, wanted)), wanted.at);
      const isEmpty =
        hasOutput(unit) && unit.sources.length === 0 && unit.wantedRules.length + unit.generatorInputs.length > 0;
      const isSound = ![unit, ...unit.rules].some(({ problems }) => problems.some(isError));
      const message = `No source is generated for ${unit.name}. For headers alone, give it kind(headers).`;
      if (isEmpty && isSound && unit.project.config.dependencies.length === 0)
        unit.problems.push({ at: unit.at, message });
    }
    for (const unit of known.some(({ generatorInputs }) => generatorInputs.length > 0) ? units : []) {
      const libraries = librariesBelow(unit);
      const leftovers = guarded(unit.problems, () => leftoversIn(this.disk, unit, libraries)) ?? [];
      unit.problems.push(...leftovers, ...(isProgram(unit) ? this.protos.twiceIn(unit, libraries) : []));
    }
    for (const rule of hasQt ? projects.flatMap(({ rules }) => rules) : []) awaitHeaders(rule);
    for (const { rules } of projects) for (const rule of rules) if (!rule.owner) breakCycle(rule);
  }

  private addOwnRules(projects: Project[], hasQt: boolean): void {
    const units = projects.flatMap((project) => project.units);
    this.protos.read(units.filter(({ generatorInputs }) => generatorInputs.length > 0));
    const common = new Map(
      projects.map((project) => [project, hasQt ? ROLES.map((role) => this.addCommonRule(project, role)) : []]),
    );
    for (const unit of postOrder(units, dependenciesOf)) {
      const below = common.get(unit.project);
      if (!below) continue;
      const rule = newRule(unit.project, `the generated code of ${unit.name}`, unit.at, `units/${unit.name}`);
      rule.owner = unit;
      if (hasQt) unit.qt = qtPackageOf(unit);
      const linked = below.filter(({ role }) => isProgram(unit) && (role === 'src' || role === unit.role));
      guarded(unit.problems, () => this.fill(unit, linked, rule), unit.at);
    }
  }

  /** Returns the unit that stands for the role's common sources. */
  private addCommonRule(project: Project, role: Role): Unit {
    const standIn = commonUnit(project, role);
    const rule = newRule(project, `the generated code of the ${standIn.name}`, standIn.at, `common/${role}`);
    rule.owner = role;
    project.qt = standIn.qt = qtPackageOf(standIn);
    guarded(project.problems, () => this.fill(standIn, [], rule));
    project.common[role] = standIn.sources;
    return standIn;
  }

  private fill(unit: Unit, below: Unit[], rule: Rule): void {
    const { disk } = this;
    const protos = unit.generatorInputs.length > 0 ? this.protos.jobsFor(unit, rule) : [];
    const forms = formJobs(disk, unit, rule);
    const moc = unit.qt && hasOutput(unit) ? this.mocs.jobsFor(unit, below, rule) : { jobs: [], included: [] };
    const [form] = forms;
    if (form && !unit.qt)
      throw new LanaError(
        `${form.inputs[0]} is for Qt. Name its package, as in pkg-config(Qt6Widgets).`,
        form.generator?.at,
      );
    rule.jobs = [...protos, ...grammarJobs(disk, unit, rule), ...forms, ...moc.jobs];
    if (rule.jobs.length === 0) return;
    dropClashes(rule, remedyFor);
    unit.project.rules.push(rule);
    addRule(unit, rule, moc.included);
    const at = protos[0]?.generator?.at;
    const named = [...unit.packages.map(({ value }) => value), ...unit.project.settings.pkg_config];
    if (!at || named.some((name) => /protobuf/i.test(name))) return;
    // The generated headers include the library's, so dependents need it too.
    for (const list of [unit.packages, unit.publicPackages]) list.push({ value: 'protobuf', at });
  }
}
