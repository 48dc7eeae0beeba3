// What Visual Studio's developer prompt would add to the environment, for a build that was started outside one.
import { findVswhere } from '../config/compiler-choice';
import type { Disk } from '../disk/disk';
import { pathList, valueOf } from '../disk/programs';
import { host } from '../host';
import { dirname, fromNative, join, normalize } from '../paths';
import { LanaError } from '../problem';
import { inquire, type Inquiry } from './inquiry';

export interface DeveloperPrompt {
  /** The folders that it puts on `PATH`. */
  folders: string[];
  variables: NodeJS.ProcessEnv;
}

export const NO_PROMPT: DeveloperPrompt = { folders: [], variables: {} };
const TAKEN = [
  'INCLUDE',
  'EXTERNAL_INCLUDE',
  'LIB',
  'LIBPATH',
  'VCToolsInstallDir',
  'WindowsSdkDir',
  'WindowsSDKVersion',
];

/** The processor of a target, as Visual Studio calls it. */
function processorOf(triple: string | undefined): string {
  if (!triple) return host.architecture === 'ia32' ? 'x86' : host.architecture;
  return /^i\d86|^x86-/.test(triple) ? 'x86' : /^(?:aarch64|arm64)/.test(triple) ? 'arm64' : 'x64';
}

function findOut(inquiry: Inquiry, processor: string): DeveloperPrompt {
  const { env } = inquiry;
  const tools = `Microsoft.VisualStudio.Component.VC.Tools.${processor === 'arm64' ? 'ARM64' : 'x86.x64'}`;
  const query = ['-latest', '-products', '*', '-requires', tools, '-utf8', '-property', 'installationPath'];
  const top = normalize(
    fromNative(
      inquiry
        .compiler(...query)
        .split('\n')[0]
        ?.trim() ?? '',
    ),
  );
  const script = `${top}/VC/Auxiliary/Build/vcvarsall.bat`;
  // The installer keeps a folder for each installation.
  inquiry.restsOn(`${fromNative(valueOf(env, 'ProgramData') ?? '/')}/Microsoft/VisualStudio/Packages/_Instances`, true);
  inquiry.require(host.rootOf(top) !== '' && inquiry.disk.isFile(script));
  if (!inquiry.disk.sufficient) return NO_PROMPT;
  inquiry.restsOn(`${top}/VC/Auxiliary/Build/Microsoft.VCToolsVersion.default.txt`);
  inquiry.restsOn(`${top}/VC/Tools/MSVC`, true);
  const own = processorOf(undefined);
  const { shell } = host;
  // `set` would print in the console's code page, so Node lists the variables.
  const listing = shell.line([host.node, '-p', "'='+JSON.stringify(process.env)"]);
  const line = `call ${shell.line([script, own === processor ? own : `${own}_${processor}`])} >nul && ${listing}`;
  env.VSCMD_SKIP_SENDTELEMETRY = '1';
  const [, json = '{}'] = /^=(\{.*\})$/m.exec(inquiry.run(shell.command(line))) ?? [];
  const after = new Map(
    Object.entries(JSON.parse(json) as NodeJS.ProcessEnv).map(([name, value]) => [name.toUpperCase(), value]),
  );
  inquiry.require(after.has('INCLUDE'));
  const kits = after.get('WINDOWSSDKDIR');
  if (kits) inquiry.restsOn(join(normalize(fromNative(kits)), 'Include'), true);
  const before = pathList(valueOf(env, 'PATH'));
  return {
    folders: pathList(after.get('PATH')).filter((folder) => folder !== '.' && !before.includes(folder)),
    variables: Object.fromEntries(
      TAKEN.flatMap((name) => (after.has(name.toUpperCase()) ? [[name, after.get(name.toUpperCase())]] : [])),
    ),
  };
}

export function requirePrompt(env: NodeJS.ProcessEnv, triple: string | undefined): void {
  const [given, wanted] = [env.VSCMD_ARG_TGT_ARCH, processorOf(triple)];
  if (given && given !== wanted)
    throw new LanaError(
      `This developer prompt builds for ${given}, and ${wanted} is needed. Use a plain shell, where Lana chooses by itself.`,
    );
}

/** AddressSanitizer's runtime is a DLL. It lies beside cl, or among Clang's libraries. */
export function sanitizerFolders(disk: Disk, compiler: string): string[] {
  const clangs = join(dirname(disk.realPath(compiler)), '../lib/clang');
  const folders = [dirname(compiler), ...disk.list(clangs).map((version) => `${clangs}/${version}/lib/windows`)];
  return folders.filter((folder) => disk.list(folder).some((name) => /^clang_rt\.asan.*\.dll$/.test(name)));
}

/** Nothing is added inside a developer prompt, or where there is no Visual Studio. */
export function developerPrompt(
  disk: Disk,
  env: NodeJS.ProcessEnv,
  cwd: string,
  triple: string | undefined,
): DeveloperPrompt {
  if (triple) requirePrompt(env, triple);
  const vswhere = env.VCINSTALLDIR || host.shell.name !== 'cmd' ? undefined : findVswhere(disk, env);
  if (!vswhere) return NO_PROMPT;
  const processor = processorOf(triple);
  const question = { topic: `Visual Studio for ${processor}`, command: [vswhere], cwd, variables: ['INCLUDE', 'LIB'] };
  return inquire(disk, question, env, (inquiry) => findOut(inquiry, processor));
}
