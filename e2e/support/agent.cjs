// Runs tasks as Nx's distributed agents do: through the task runner's entry point, with no hook.
// node agent.cjs '{ "targets": ["build"], "projects": ["app"], "configuration": "release", "only": ["app:compile"] }'
const { createRequire } = require('node:module');
const { readFileSync } = require('node:fs');

const load = createRequire(`${process.cwd()}/`);
const { createProjectGraphAsync } = load('nx/src/devkit-exports');
const { createTaskGraph } = load('nx/src/tasks-runner/create-task-graph');
const { runDiscreteTasks } = load('nx/src/tasks-runner/init-tasks-runner');

async function main({ targets = ['build'], projects, configuration, overrides, only, between }) {
  const graph = await createProjectGraphAsync();
  if (between) load('node:child_process').execSync(between);
  const names = projects ?? Object.keys(graph.nodes).filter((name) => graph.nodes[name].data.targets[targets[0]]);
  const all = createTaskGraph(graph, {}, names, targets, configuration, { __overrides_unparsed__: [], ...overrides });
  const nxJson = JSON.parse(readFileSync('nx.json', 'utf8'));
  const statuses = {};
  const isWanted = (id) => !only || only.includes(id);
  // Nx 23 has a plain id for a dependency.
  const isMet = (edge) => !isWanted(edge.id ?? edge) || /success|cache/.test(statuses[edge.id ?? edge]);
  for (;;) {
    const ready = Object.values(all.tasks).filter(
      ({ id }) => isWanted(id) && !statuses[id] && all.dependencies[id].every(isMet),
    );
    if (ready.length === 0) break;
    const results = (await Promise.all(await runDiscreteTasks(ready, graph, all, nxJson, {}))).flat();
    for (const { task, status, terminalOutput } of results) {
      statuses[task.id] = status;
      if (status === 'failure') console.log(terminalOutput);
    }
  }
  console.log(`\nstatuses: ${JSON.stringify(statuses)}`);
  process.exit(Object.values(statuses).includes('failure') ? 1 : 0);
}

main(JSON.parse(process.argv[2]));
