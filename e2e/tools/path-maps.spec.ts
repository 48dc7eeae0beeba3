// The paths that objects hold, in `__FILE__` and in debug information.
import { Sandbox } from '../support/sandbox';

const SHOWS = '#include <where.h>\n#include <stdio.h>\nint main(void) { printf("%s", where()); }\n';
const WHERE = 'static const char *where(void) { return __FILE__; }\n';

const folderInDebugInfo = (app: Sandbox, program = 'bin/project') =>
  app.sh(`readelf --debug-dump=info ${program} | sed -n 's/.*DW_AT_comp_dir.*: //p' | sort -u`);

describe.each(['gcc', 'clang'])('with %s', (toolchain) => {
  test("a folder whose name starts with the project's keeps its path", () => {
    const app = new Sandbox({ 'src/main.c': SHOWS, '../app2/where.h': WHERE });
    app.write({ 'config.ini': `toolchain = ${toolchain}\ninclude_dirs = ${app.top}/app2` }).lana('build');
    expect([app.run('bin/project'), folderInDebugInfo(app)]).toEqual([`${app.top}/app2/where.h`, '.']);
    expect(app.sh('readelf --debug-dump=rawline bin/project')).toContain(`${app.top}/app2`);
  });

  test("the user's own maps win, and Lana's does the rest", () => {
    const app = new Sandbox({ 'src/main.c': SHOWS, 'inc/where.h': WHERE });
    const withFlag = (flag: string) => {
      app.write({ 'config.ini': `toolchain = ${toolchain}\ncflags = -I${app.root}/inc ${flag}` }).lana('build');
      return [app.run('bin/project'), folderInDebugInfo(app)];
    };
    expect(withFlag(`-ffile-prefix-map=${app.root}=/src`)).toEqual(['/src/inc/where.h', '/src']);
    expect(withFlag(`-fdebug-prefix-map=${app.top}=/top`)).toEqual(['./inc/where.h', '/top/app']);
    expect(withFlag(`-fmacro-prefix-map=${app.root}=/src`)).toEqual(['/src/inc/where.h', '.']);
    expect(withFlag(`-fmacro-prefix-map=${app.root}/=own/`)).toEqual(['own/inc/where.h', '.']);
    expect(withFlag(`-ffile-prefix-map=${app.root}/inc=/inc`)).toEqual(['/inc/where.h', '.']);
  });
});

test("an object that holds a part of its checkout's path is not restored in another", () => {
  const app = new Sandbox({ 'src/main.c': 'int main(void) {}' });
  app.write({ 'config.ini': `cflags = -ffile-prefix-map=${app.top}=/top` }).sh('cp -a . ../other; lana build');
  app.exec(['lana', 'build'], { cwd: '../other' });
  expect(folderInDebugInfo(app, '../other/bin/project')).toBe('/top/other');
});
