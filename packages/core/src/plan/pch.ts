// Precompiled headers. They are large and tied to their folder, so they stay out of every cache and are built on demand.
import { groupBy } from '../collections';
import { digest } from '../digest';
import type { Project } from '../model/project';
import { asArgument, join, relative } from '../paths';
import type { Context } from './context';
import { stateFolder } from './layout';
import type { Driver, Step } from './task';

/** Precompiling costs about as much as three plain compiles of the same headers. */
const FEWEST_USERS = 4;
const MOST_PER_FLAG_SET = 8;

function isClang({ program }: Driver, project: Project): boolean {
  const { toolchain, platform } = project.settings;
  return (
    program.some((word) => word.includes('clang')) ||
    platform === 'macos' ||
    (toolchain === 'clang' && !program.some((word) => word.includes('g++')))
  );
}

function precompile(project: Project, driver: Driver, subject: string, includes: (folder: string) => string[]): Step {
  const folder = `${stateFolder(project)}/pch/${digest(JSON.stringify([driver.program, driver.flags, subject]))}`;
  const stub = {
    path: `${folder}/pch.h`,
    text: includes(folder)
      .map((name) => `#include ${name}\n`)
      .join(''),
  };
  const clang = isClang(driver, project);
  // Both compilers look for this name beside a header that `-include` names.
  const output = `${stub.path}${clang ? '.pch' : '.gch'}`;
  const flags = [...driver.flags, ...(clang ? ['-Xclang', '-fno-pch-timestamp'] : [])];
  return {
    kind: 'precompile',
    project,
    subject,
    driver,
    stub,
    output,
    source: stub.path,
    inputs: [],
    command: [...driver.program, ...flags, '-x', 'c++-header', '-c', asArgument(stub.path), '-o', asArgument(output)],
    receipt: `${folder}/pch.d`,
  };
}

/** The set of headers that saves the most: grown one header at a time, by the one that keeps the most users. */
function bestHeaderSet(wants: ReadonlySet<string>[]): string[] {
  let users = wants;
  let best = { headers: [] as string[], saving: 0 };
  for (const chosen: string[] = []; ;) {
    const counts = groupBy(
      users.flatMap((headers) => [...headers].filter((header) => !chosen.includes(header))),
      (header) => header,
    );
    const [next] = [...counts].sort(([a, x], [b, y]) => y.length - x.length || (a < b ? -1 : 1))[0] ?? [];
    if (next === undefined) return best.headers;
    chosen.push(next);
    users = users.filter((headers) => headers.has(next));
    const saving = (users.length - FEWEST_USERS + 1) * chosen.length;
    if (saving > best.saving) best = { headers: chosen.toSorted(), saving };
  }
}

/**
 * A source gets a precompiled header only if it starts by including every header in it. So it sees no declaration
 * that it would not have seen, and its object does not depend on the choice.
 */
function chooseAutomatically(context: Context, project: Project, driver: Driver, steps: Step[]): void {
  if (driver.flags.some((flag) => /^(?:--?include|--?imacros|@|-Wp,|-fmodules)/.test(flag))) return;
  const wants = new Map(
    steps.map((step) => [step, new Set(context.leadingHeaders(project.root, step.subject, driver.flags))]),
  );
  for (let round = 0; round < MOST_PER_FLAG_SET; round++) {
    const headers = bestHeaderSet([...wants.values()]);
    if (headers.length === 0) return;
    const names = headers.map((header) => `<${header}>`);
    const step = precompile(project, driver, names.join(' '), () => names);
    for (const [user, wanted] of wants) {
      if (!headers.every((header) => wanted.has(header))) continue;
      user.pch = { step, optional: true };
      wants.delete(user);
    }
  }
}

/** Applies `pch = auto` to all of a project's compile steps. */
export function addAutomaticHeaders(context: Context, project: Project, steps: Step[]): void {
  const eligible = steps.filter((step) => step.driver?.language === 'c++' && !step.stub);
  for (const group of groupBy(eligible, (step) => JSON.stringify(step.driver?.flags)).values()) {
    if (group[0]?.driver) chooseAutomatically(context, project, group[0].driver, group);
  }
}

/** Applies `pch = <header>`: the header is part of the command, since a source may rely on it. */
export function addNamedHeader(step: Step, header: string): void {
  const { project, driver } = step;
  if (driver?.language !== 'c++') return;
  const fromStub = (folder: string): string[] => [
    `"${relative(join(project.root, folder), join(project.root, header))}"`,
  ];
  step.pch = { step: precompile(project, driver, header, fromStub), optional: false };
  const forced = ['-include', asArgument(header)];
  step.driver = { ...driver, flags: [...forced, ...driver.flags] };
  step.command = step.command.toSpliced(driver.program.length, 0, ...forced);
}
