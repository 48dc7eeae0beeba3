// The stand-ins for other machines are made once, from Debian's and conda-forge's packages, and kept between runs.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { REPOSITORY } from '../support/sandbox';

const STORE = `${REPOSITORY}/node_modules/.cache/machines`;

/** The folder in which a shell script has run. Another script gets another folder, and tests that want one at once take turns. */
export function made(name: string, script: string, env: NodeJS.ProcessEnv = {}): string {
  const folder = `${STORE}/${name}-${createHash('sha1').update(script).digest('hex').slice(0, 8)}`;
  mkdirSync(STORE, { recursive: true });
  const once = `[ -e "$0.done" ] && exit; rm -rf "$0"; mkdir "$0"; cd "$0"\n${script}\ntouch "$0.done"`;
  execFileSync('flock', [`${folder}.lock`, 'bash', '-ec', once, folder], {
    env: { ...process.env, ...env },
    stdio: 'pipe',
  });
  return folder;
}

/** The prefix of some of conda-forge's packages. It takes `micromamba`. */
export function conda(name: string, packages: string, platform = 'linux-64'): string {
  return `${made(name, `micromamba create -y -q --platform ${platform} -p "$PWD/env" -c conda-forge ${packages}`)}/env`;
}

/** A shell command that writes a file. */
export const writing = (path: string, text: string) => `cat > ${path} <<'END_OF_FILE'\n${text}\nEND_OF_FILE\n`;
