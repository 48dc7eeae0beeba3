// On Windows a library must say which file each of its imports comes from, and Node's functions come from whichever
// program loads the addon: node.exe, electron.exe or an application's own. So Lana writes the import library as a small
// source, in which each function of Node-API looks itself up in the running program when it is first called. That needs
// no tool but the compiler, and is the same for all of them.
import { unique } from '../../collections';
import { HEADER_FOLDERS } from '../../flags/options';
import type { Unit } from '../../model/project';
import type { Context } from '../../plan/context';
import { compileFlags, driverFor } from '../../plan/flags';
import { hasDlls } from '../../platforms';
import { LanaError } from '../../problem';
import { stripComments } from '../../sources/comments';
import { COMPILE, compileStep, type CompileStep } from '../../steps/compile';
import type { StepKind } from '../../steps/kind';
import { compilerRun, tidied } from '../../steps/source-step';
import { filesIn } from '../../steps/step';

interface ImportsStep extends CompileStep {
  /** The folders in which the addon's sources look for Node's headers. */
  headerFolders: string[];
}

const HEADERS = ['js_native_api.h', 'node_api.h'];
const PROTOTYPE = /\bNAPI_EXTERN\b[^;(#]*?\b((?:napi|node_api)_\w+)\s*\(([^;]*)\)\s*;/g;

const LOOK_UP = `/* Written by Lana: the functions of Node-API, from the program that has loaded this addon. */
typedef int (*function)(void);
__declspec(dllimport) void *__stdcall GetModuleHandleA(const char *);
__declspec(dllimport) function __stdcall GetProcAddress(void *, const char *);

#ifdef _MSC_VER
/* These hold even where no C runtime brings them. */
int lana_uses_doubles;
#pragma comment(lib, "kernel32")
#pragma comment(linker, "/alternatename:_fltused=lana_uses_doubles")
#endif

/* napi_generic_failure, for a function that this Node lacks. */
static int absent(void) { return 9; }

static __declspec(noinline) function find(const char *name) {
  function found = GetProcAddress(GetModuleHandleA(0), name);
  if (!found) found = GetProcAddress(GetModuleHandleA("libnode.dll"), name);
  return found ? found : absent;
}

#if defined(_M_IX86) || defined(__i386__)
#define IMPORTED(name) _imp__##name
#else
#define IMPORTED(name) __imp_##name
#endif

#define FORWARD(name, parameters, arguments) \\
  int name parameters { \\
    static function real; \\
    if (!real) real = find(#name); \\
    return ((int (*) parameters)real) arguments; \\
  } \\
  function IMPORTED(name) = (function)name;

`;

/** A parameter is passed on by its size and its kind of register, so no header is needed. */
function forwarding(name: string, parameters: string): string {
  const types = parameters
    .split(',')
    .filter((one) => !/^\s*(?:void)?\s*$/.test(one))
    .map((one) =>
      /[*[]/.test(one) ? 'void *' : /\bdouble\b/.test(one) ? 'double' : /int64_t\b/.test(one) ? 'long long' : 'void *',
    );
  const declared = types.map((type, n) => `${type} a${n}`).join(', ') || 'void';
  return `FORWARD(${name}, (${declared}), (${types.map((_, n) => `a${n}`).join(', ')}))\n`;
}

export function importsSource(headers: readonly string[]): string {
  const prototypes = headers.flatMap((text) => [...stripComments(text).code.matchAll(PROTOTYPE)]);
  const byName = new Map(prototypes.map(([, name = '', parameters = '']) => [name, forwarding(name, parameters)]));
  return LOOK_UP + [...byName.values()].join('');
}

/** The object in a compile task's `folder` that holds a unit's imports, if it needs one. */
export function importsObject({ addon, project: { settings } }: Unit, folder: string): string | undefined {
  return addon && hasDlls(settings.platform)
    ? `${folder}/node-api.imports.c${settings.platform.objectSuffix}`
    : undefined;
}

export function importsStep(context: Context, unit: Unit, object: string): CompileStep {
  const { project } = unit;
  // Visual Studio's usual prompt is for x86, and Node would not load that.
  context.toolchain.requirePrompt(project);
  const all = context.toolchain.flags(project.root, compileFlags(context, unit, 'c', []));
  const headerFolders = all.values(...HEADER_FOLDERS);
  // Of the unit's flags it needs those that choose the machine, and Microsoft's choice of a runtime.
  const own = all.select(({ steers, value }) => steers === true || /^\/M[DT]d?$/.test(value));
  const driver = driverFor(context, project, 'c', ['-O2', '-w', ...own]);
  const stubFile = object.replace(/\.\w+$/, '');
  const step = compileStep(driver, { source: stubFile, object, inputs: [], unit: unit.name, verbose: unit.verbose });
  return { ...step, kind: 'node imports', stubFile, sources: [], inputs: [], headerFolders } as ImportsStep;
}

function headersOf(step: ImportsStep): string[] {
  return filesIn(step, step.headerFolders).flatMap((folder) => HEADERS.map((name) => `${folder}/${name}`));
}

export const NODE_IMPORTS: StepKind<ImportsStep> = {
  name: 'compile',
  verb: 'Compiling',
  tool: COMPILE.tool,
  optionalInputs: headersOf,
  review: tidied,

  stubText(step, { disk }) {
    const headers = unique(headersOf(step)).filter((file) => disk.holds(file));
    if (headers.length === 0) throw new LanaError("Node's headers were not found.");
    return importsSource(headers.map((file) => disk.derive(file, 'text', String, 'version') ?? ''));
  },

  invoke: (step, setting, bench) => compilerRun(step, { ...setting, depfile: '' }, bench),
};
