import { portable } from './paths';

test.each([
  ['/home/me/repo/app', '/home/me/repo/app/src/a.c', 'src/a.c'],
  ['/home/me/repo/app', '/home/me/repo/core/a.h', '../core/a.h'],
  ['/home/me/repo/app', '/usr/include/stdio.h', '/usr/include/stdio.h'],
  ['/app', '/apple/a.h', '/apple/a.h'],
  ['/usr/src/repo/app', '/usr/src/repo/core/a.h', '../core/a.h'],
  ['/usr/src/repo/app', '/usr/include/stdio.h', '/usr/include/stdio.h'],
  ['/usr/local/src/repo/app', '/usr/local/src/repo/core/a.h', '../core/a.h'],
  ['/usr/local/src/repo/app', '/usr/local/include/zlib.h', '/usr/local/include/zlib.h'],
  ['/usr/app', '/usr/include/stdio.h', '/usr/include/stdio.h'],
])('from %s, %s is named %s', (root, path, named) => {
  expect(portable(root, path)).toBe(named);
});
