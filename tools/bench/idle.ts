// The least that Nx takes for Lana's tasks: the same graph, from a plugin and executors that do nothing.
import { Nx, nx } from './contenders';
import type { Unit, Workload } from './workloads';

const LANA = 'node_modules/lana/dist';

const SAVE_NODES = `
  const nodes = require('./${LANA}/plugin.js').createNodes[1](['config.ini'], {}, { workspaceRoot: process.cwd(), nxJsonConfiguration: {} });
  require('fs').writeFileSync('${LANA}/nodes.json', JSON.stringify(nodes));`;

/** Its hook only names the run, so that the guard finds a file to print. */
const PLUGIN = `
  exports.name = 'lana';
  exports.createNodes = ['**/config.ini', () => require('./nodes.json')];
  exports.preTasksExecution = () => { process.env.BUILD_LANA_RUN = 'idle'; };`;

/** A compile leaves a new file, since the link would otherwise come from the cache. */
const EXECUTORS = `
  const succeed = async ({ tasks }) => Object.fromEntries(Object.keys(tasks).map((id) => [id, { success: true, terminalOutput: '' }]));
  exports.linkExeBatch = exports.linkSharedBatch = succeed;
  exports.compileBatch = (graph) => {
    for (const { outputs } of Object.values(graph.tasks)) require('fs').writeFileSync(outputs[0].replace('**', 'new.o'), String(Date.now()));
    return succeed(graph);
  };`;

export class IdleNx extends Nx {
  /** It serves for building `unit` alone. */
  constructor(workload: Workload, unit?: Unit) {
    super(workload, { name: 'nx, Lana doing nothing' });
    this.build(unit);
    nx(this, 'daemon', '--stop');
    this.remove('node_modules');
    const copy =
      'mkdir node_modules; ln -s "$0"/* "$0"/.bin node_modules; rm node_modules/lana; cp -r "$0"/lana node_modules';
    this.run(['sh', '-c', copy, `${this.from}/node_modules`]);
    this.run(['env', 'NX_CLI_SET=true', process.execPath, '-e', SAVE_NODES]);
    this.write({
      [`${LANA}/plugin.js`]: PLUGIN,
      [`${LANA}/executors.js`]: EXECUTORS,
      '.nx/workspace-data/lana/runs/idle.guard': 'idle',
    });
    this.build(unit);
  }
}
