// Things that tests make without Lana, in folders of their own.
import { connect, createServer, type AddressInfo } from 'node:net';
import { COMPILER, until, type Sandbox } from './sandbox';
import { defines } from './sources';

export const define = (name: string, value: number | string) => `#define ${name} ${value}\n`;

/** Installs `lib<name>.a`, whose one function has that name. */
export function installArchive(sandbox: Sandbox, folder: string, name: string, value: number) {
  sandbox
    .write({ '../archive.cpp': defines(name, value) })
    .sh(
      `cd ..; mkdir -p ${folder}; ${COMPILER} -c archive.cpp; rm -f ${folder}/lib${name}.a; ar rcs ${folder}/lib${name}.a archive.o`,
    );
}

/** A sysroot whose libraries and headers are the machine's own. */
export function makeSysroot(sandbox: Sandbox): string {
  sandbox.sh(
    'mkdir -p ../sysroot/usr; for name in lib lib64 usr/lib usr/include; do ln -s /$name ../sysroot/$name; done',
  );
  return `${sandbox.top}/sysroot`;
}

/** Starts the server that `command` gives for a free port on loopback, and waits until it listens. */
export async function serve(sandbox: Sandbox, command: (port: number) => string[]) {
  const probe = createServer();
  await new Promise<void>((resolve) => probe.listen(0, '127.0.0.1', resolve));
  const { port } = probe.address() as AddressInfo;
  await new Promise((resolve) => probe.close(resolve));
  const server = sandbox.start(command(port));
  let listening = false;
  const knock = () => {
    const socket = connect(port, '127.0.0.1', () => ((listening = true), socket.end())).on('error', () => {});
    return listening;
  };
  await until(knock, server.output);
  return { ...server, port };
}

export async function startSccache(sandbox: Sandbox) {
  Object.assign(sandbox.env, { SCCACHE_DIR: `${sandbox.top}/cache`, SCCACHE_NO_DAEMON: '1' });
  await serve(sandbox, (port) => {
    sandbox.env.SCCACHE_SERVER_PORT = String(port);
    return ['env', 'SCCACHE_START_SERVER=1', 'sccache'];
  });
}

export function installShared(sandbox: Sandbox, file: string, source: string, flags = '') {
  sandbox
    .write({ '../shared.cpp': source, [file]: '' })
    .sh(`${COMPILER} -shared -fPIC ../shared.cpp -o '${file}' ${flags}`);
}
