// Nx's agents, and any other program that runs tasks by itself, call no hook. They do compute the graph first.
import { asProblem, host } from '@lana/core/base';
import type { NxJsonConfiguration, ProjectGraph } from '@nx/devkit';
import { outlineOfGraph } from '../project-list';
import { Reader } from '../workspace';
import { digestsOf, makeKeys } from './make-keys';
import { buildVariables, removeRunFiles, writeKeys, writeRunFile } from './run-file';

/** Whether this process serves `nx` itself or its daemon. For those, computing the graph runs no program. */
export function servesNx(): boolean {
  return host.env.NX_CLI_SET !== undefined || host.env.NX_DAEMON_PROCESS !== undefined;
}

/** Makes the keys as `nx` would with no flags, so that an agent's tasks get the same hashes as anywhere else. */
export async function makeKeysForAgent(
  workspaceRoot: string,
  graph: ProjectGraph,
  nxJson: NxJsonConfiguration,
): Promise<void> {
  const started = Date.now();
  const request = { ...outlineOfGraph(graph), flags: [{}], asked: [] };
  try {
    const reader = new Reader(workspaceRoot, host.env);
    const keys = await makeKeys(reader, { ...request, nxJson });
    writeKeys(reader.disk, workspaceRoot, keys, true);
    removeRunFiles(workspaceRoot);
    writeRunFile(workspaceRoot, {
      started,
      hooked: false,
      request,
      env: buildVariables(reader.env),
      keys: digestsOf(keys),
    });
  } catch (error) {
    // The graph is whole without keys, and the guard will find that they are missing.
    asProblem(error);
  }
}
