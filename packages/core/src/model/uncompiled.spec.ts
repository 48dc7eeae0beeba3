import { Disk } from '../disk/disk';
import { root, write } from '../folder.fixture';
import { formatProblem } from '../problem';
import { Workspace } from './workspace';

function problemsIn(files: Record<string, string>) {
  write({ 'src/main.c': 'int main(void) {}', ...files });
  const { units } = new Workspace(new Disk(), {}, {}).project(root);
  return units.flatMap(({ problems }) => problems.map((problem) => formatProblem(problem, root)));
}

test.each([
  ['app.rc', 'for Windows alone, so name it in sources[windows]'],
  ['window.mm', 'for macOS alone, so name it in sources[macos]'],
  ['kernel.cu', 'no compiler for .cu files'],
  ['NOTES', 'no compiler for such a file'],
  ['blob.o', 'name it in link('],
  ['libz.so.1', 'name it in link('],
  ['board.ld', 'name it in ldflags('],
  ['OLD.CPP', 'ends in .cpp'],
  ['blur.frag', 'set shaders_dir'],
])('a directive that names %s is warned of', (name, advice) => {
  const source = `// build-directive: unit-name(app)\n// build-directive: sources(${name})\nint main(void) {}`;
  const problems = problemsIn({ 'src/main.c': source, [`src/${name}`]: '' });
  expect(problems).toEqual([expect.stringContaining(`src/main.c:2: warning: ${name} is not compiled.`)]);
  expect(problems[0]).toContain(advice);
});

test.each([
  ['[unit.app]\nkind = executable\nsources = src/main.c, src/app.rc', 'src/app.rc'],
  ['[unit.app]\nkind = executable\neach = src/main.c, src/app.rc', 'src/app.rc'],
  ['[tools]\nname = app\nsources = src/main.c, src/app.rc', 'src/app.rc'],
  ['[tools]\nname = app\nsources = src/main.c, src/words.l', 'src/words.l'],
])('so is %j', (config, name) => {
  expect(problemsIn({ 'config.ini': config, [name]: '' })).toEqual([
    expect.stringContaining(`config.ini:3: warning: ${name} is not compiled.`),
  ]);
});

test('headers, excluded files and the matches of a glob or a folder are not', () => {
  const others = ['a.h', 'a.inl', 'left.rc', 'more/README.md', 'main.txt'].map((name) => [`src/${name}`, '']);
  const config = '[unit.app]\nsources = src/main.*, src/a.h, src/a.inl, src/left.rc, !src/left.rc, src/more';
  expect(problemsIn({ 'config.ini': config, ...Object.fromEntries(others) })).toEqual([]);
});
