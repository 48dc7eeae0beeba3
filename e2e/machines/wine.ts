// Wine, to run what was built for Windows, and Node for Windows, to load addons and to run Lana itself.
import { spawnSync } from 'node:child_process';
import type { Result, Sandbox } from '../support/sandbox';
import { conda, made, writing } from './store';

const QUIET = { WINEDEBUG: '-all', WINEDLLOVERRIDES: 'mscoree=;mshtml=;winemenubuilder.exe=d' };

/** Nx's binary imports this function, which Wine 8 lacks. */
const RANDOM = `
#include <windows.h>
#include <bcrypt.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(BYTE *bytes, SIZE_T count) {
  return BCryptGenRandom(0, bytes, count, BCRYPT_USE_SYSTEM_PREFERRED_RNG) == 0;
}`;

/** Wine 8's cmd.exe runs what follows && and || whatever came before. This one cuts the line there, and hands it the parts. */
const SHELL = String.raw`
#include <string>
#include <windows.h>
static DWORD run(const std::wstring &part) {
  std::wstring line = L"C:\\windows\\system32\\cmd.exe /s /c \"" + part + L"\"";
  STARTUPINFOW startup{sizeof startup};
  PROCESS_INFORMATION process;
  DWORD status = 1;
  if (CreateProcessW(nullptr, line.data(), nullptr, nullptr, TRUE, 0, nullptr, nullptr, &startup, &process))
    WaitForSingleObject(process.hProcess, INFINITE), GetExitCodeProcess(process.hProcess, &status);
  return status;
}
int main() {
  std::wstring text = GetCommandLineW(), part;
  text.erase(0, std::min(text.find(L"/c "), text.find(L"/C ")) + 3);
  if (text.front() == L'"') text = text.substr(1, text.rfind(L'"') - 1);
  DWORD status = 0;
  bool wanted = true, quoted = false;
  for (size_t i = 0; i < text.size(); i++) {
    const std::wstring pair = text.substr(i, 2);
    quoted ^= text[i] == L'"';
    // What a batch file sets must outlast it.
    if (quoted || (pair != L"&&" && pair != L"||") || part.rfind(L"call ", 0) == 0) { part += text[i]; continue; }
    if (wanted) status = run(part);
    wanted = (pair == L"&&") == (status == 0);
    part.clear(), i++;
  }
  return wanted ? run(part) : status;
}`;

function prefix() {
  const script = `export WINEPREFIX=$PWD/prefix
${writing('random.c', RANDOM)}${writing('shell.cpp', SHELL)}
wine wineboot --init && wine winecfg -v win10
x86_64-w64-mingw32-gcc -shared random.c -lbcrypt -o prefix/drive_c/windows/system32/bcryptprimitives.dll
x86_64-w64-mingw32-g++ -std=c++17 -static shell.cpp -o prefix/drive_c/cmd.exe
wine reg add 'HKCU\\Environment' /v ComSpec /d 'C:\\cmd.exe' /f
wine reg add 'HKCU\\Software\\Wine\\WineDbg' /v ShowCrashDialog /t REG_DWORD /d 0 /f
wineserver --wait`;
  return `${made('wine', script, QUIET)}/prefix`;
}

let used: string | undefined;

// The server ends by itself, a few seconds after its last program.
afterAll(() => void (used && spawnSync('wineserver', ['--wait'], { env: { ...process.env, WINEPREFIX: used } })));

export const onDrive = (path: string) => `Z:${path}`.replaceAll('/', '\\');

export const windowsNode = () => `${conda('node-for-windows', 'nodejs=20', 'win-64')}/node.exe`;

/** The command that runs a Windows program. Node cannot write to a Unix pipe there, so the output goes through a file. */
export function underWine(sandbox: Sandbox, command: string[]): string[] {
  Object.assign(sandbox.env, QUIET, { WINEPREFIX: (used ??= prefix()) });
  const script =
    'log=$(mktemp); wine "$@" >>"$log" 2>&1 </dev/null; status=$?; tr -d "\\r" <"$log"; rm "$log"; exit $status';
  return ['sh', '-c', script, '-', ...command];
}

/** Runs a Windows program, which must succeed. */
export function wine(sandbox: Sandbox, ...command: string[]): Result {
  return sandbox.exec(underWine(sandbox, command));
}
