import { createRequire } from 'node:module';
import { host, VERSION } from '@lana/core/base';
import { stackless } from './stackless';

/** Before this, Nx cannot hash a file that git ignores. Keys are such files, so its cache would serve stale binaries. */
const OLDEST = { major: 23, minor: 3 };
const NEWEST_MAJOR = 24;

/** The major version of the workspace's Nx. Throws if Lana does not work with it. */
export function supportedNx(workspaceRoot: string): number {
  const paths = [workspaceRoot, `${workspaceRoot}/.nx/installation`, __dirname];
  const file = createRequire(__filename).resolve('nx/package.json', { paths });
  const { version } = JSON.parse(host.fs.readFileSync(file, 'utf8')) as { version: string };
  const [major = 0, minor = 0] = version.split('.').map(Number);
  const isOld = major < OLDEST.major || (major === OLDEST.major && minor < OLDEST.minor);
  if (!isOld && major <= NEWEST_MAJOR) return major;
  const advice = isOld ? `Run: nx migrate ${NEWEST_MAJOR}` : 'Install a newer Lana.';
  throw stackless(
    `Lana ${VERSION} needs Nx ${OLDEST.major}.${OLDEST.minor} or later, up to Nx ${NEWEST_MAJOR}, and this workspace has Nx ${version}. ${advice}`,
  );
}
