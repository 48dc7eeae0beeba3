import { symlinkSync } from 'node:fs';
import { serve } from './native';
import { HOME, Sandbox, type Files } from './sandbox';

export const NX_JSON = { plugins: ['lana'], analytics: false, neverConnectToCloud: true };

/** The long tests run some suites on it. */
export const IS_NX_23 = process.env.LANA_NX?.startsWith('23') === true;

export interface WorkspaceOptions {
  daemon?: boolean;
  batch?: boolean;
  name?: string;
}

export interface AgentRequest {
  targets?: string[];
  projects?: string[];
  configuration?: string;
  overrides?: object;
  /** The ids of the tasks that this agent gets. Others have run the rest. */
  only?: string[];
  /** A shell command for after the graph is computed. */
  between?: string;
}

/** An Nx workspace under git, with the packed Lana installed. */
export class Workspace extends Sandbox {
  constructor(files: Files = {}, { daemon = false, batch = true, name = 'workspace' }: WorkspaceOptions = {}) {
    super(
      {
        'package.json': '{ "name": "workspace", "private": true }',
        'nx.json': JSON.stringify(NX_JSON),
        '.gitignore': 'node_modules\n.nx\nbuild/\nbin/\ndependencies/\ncompile_commands.json\nignored/\n',
        ...files,
      },
      name,
    );
    symlinkSync(`${HOME}/node_modules`, this.path('node_modules'), 'junction');
    Object.assign(this.env, {
      NX_DAEMON: String(daemon),
      NX_BATCH_MODE: batch ? undefined : 'false',
      NX_DEFAULT_OUTPUT_STYLE: 'static',
      // Nx would otherwise keep the cache in the home folder.
      NX_CACHE_DIRECTORY: this.path('.nx/cache'),
      // Only the test of a first install pays for a process per plugin.
      NX_ISOLATE_PLUGINS: daemon ? undefined : 'false',
    });
    if (daemon) this.cleanups.push(() => this.try(['nx', 'daemon', '--stop']));
    this.exec(['git', 'init', '-q', '-b', 'main']);
  }

  /** Gives it a node_modules of its own, with the packed Lana and these packages. */
  install(...packages: string[]) {
    this.sh('rm -rf node_modules');
    this.npm('install', '-D', '--legacy-peer-deps', process.env.LANA_E2E_TARBALL!, ...packages);
    this.env.PATH = `${this.path('node_modules/.bin')}:${this.env.PATH}`;
    return this;
  }

  nx(...args: string[]) {
    return this.exec(['nx', ...args]).output;
  }

  /** Runs tasks as an agent does. `statuses` says how each ended: `success`, `local-cache` and so on. */
  tryAgent(request: AgentRequest = {}) {
    const result = this.try(['node', `${__dirname}/agent.cjs`, JSON.stringify(request)]);
    const statuses: Record<string, string> = JSON.parse(/^statuses: (.*)/m.exec(result.output)?.[1] ?? '{}');
    return { ...result, statuses };
  }

  /** The tasks that an agent had to run, of those that it was asked for. */
  agent(request?: AgentRequest): string[] {
    const { code, output, statuses } = this.tryAgent(request);
    if (code !== 0) throw new Error(`The agent exited with ${code}:\n${output}`);
    return Object.keys(statuses)
      .filter((id) => statuses[id] === 'success')
      .sort();
  }

  json(...args: string[]) {
    return JSON.parse(this.exec(['nx', ...args, '--json']).stdout);
  }

  projects(): string[] {
    return this.json('show', 'projects').sort();
  }

  commit() {
    this.exec(['git', 'add', '-A']);
    this.exec(['git', 'commit', '-q', '--allow-empty', '-m', 'change']);
    return this;
  }

  /** The projects whose target a change selects. The change is then undone. */
  affectedBy(change: Files, target = 'build'): string[] {
    this.write(change).commit();
    const names = this.json('show', 'projects', '--affected', '-t', target, '--base=HEAD~1', '--head=HEAD').sort();
    this.sh('git reset -q --hard HEAD~1');
    return names;
  }
}

/** Gives the workspaces one remote cache. */
export async function shareCache<T extends Workspace[]>(...workspaces: T): Promise<T> {
  const { port } = await serve(workspaces[0], (free) => ['node', `${__dirname}/cache-server.cjs`, String(free)]);
  for (const { env } of workspaces) env.NX_SELF_HOSTED_REMOTE_CACHE_SERVER = `http://127.0.0.1:${port}`;
  return workspaces;
}

export function allCached(output: string) {
  return /for (\d+) out of \1 tasks/.test(output);
}
