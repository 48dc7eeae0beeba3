// Windows's paths and names. They need no disk, so this runs on any system.
import { pathList, pathWith } from '../disk/programs';
import { dirname, fromNative, isInside, join, normalize, portable, upwards } from '../paths';
import type { Host } from './host';
import { host, useHost } from './index';
import { WindowsHost } from './windows';

let real: Host;
beforeEach(() => (real = useHost(Object.assign(new WindowsHost(), { listSeparator: ';' }))));
afterEach(() => useHost(real));

test.each([
  ['c:\\Users\\me', 'C:/Users/me'],
  ['\\\\?\\d:\\long', 'D:/long'],
  ['\\\\?\\UNC\\server\\share\\a', '//server/share/a'],
])('%s is %s', (native, path) => expect(fromNative(native)).toBe(path));

test('no path leads above a drive or a share', () => {
  expect([normalize('C:/a/../../b/'), join('C:/a', '..'), join('C:/', 'b'), normalize('//server/share/../x')]).toEqual([
    'C:/b',
    'C:/',
    'C:/b',
    '//server/share/x',
  ]);
  expect([upwards('C:/a/b'), upwards('//server/share/a')]).toEqual([
    ['C:/a/b', 'C:/a', 'C:/'],
    ['//server/share/a', '//server/share/'],
  ]);
  expect([dirname('C:/'), isInside('C:/', 'C:/a'), isInside('C:/a', 'C:/ab')]).toEqual(['C:/', true, false]);
});

test("a compiler's files on the project's drive keep their absolute paths", () => {
  expect(portable('C:/Users/me/app', 'C:/msys64/include/stdio.h')).toBe('C:/msys64/include/stdio.h');
});

test('PATH keeps its spelling, and its folders may have quotes', () => {
  expect(pathWith(['C:/app/bin'], { Path: 'C:\\old' })).toEqual({ Path: 'C:\\app\\bin;C:\\old' });
  expect(pathList('c:\\a;"C:\\b c"')).toEqual(['C:/a', 'C:/b c']);
});

test("a program's name means the files that Windows can start", () => {
  expect([host.programFiles('npm'), host.programFiles('GEN.BAT')]).toEqual([
    ['npm.com', 'npm.exe', 'npm.bat', 'npm.cmd'],
    ['GEN.BAT'],
  ]);
});
