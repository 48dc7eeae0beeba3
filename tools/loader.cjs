// Each entry point in dist/ is a copy of this, which runs the bundle beside it with V8's code cache. Compiling a bundle
// anew would take a tenth of a short build, and Node 20 keeps no such cache by itself.
/* global BUNDLE, SOURCES -- bundle.mjs declares these. */
const { Buffer } = require('node:buffer');
const { createHash } = require('node:crypto');
const { mkdirSync, readFileSync, renameSync, writeFileSync } = require('node:fs');
const { isAbsolute } = require('node:path');
const { Script } = require('node:vm');

/** V8 compiles a function when it is first called, so the first few runs each add theirs. */
const RUNS_THAT_ADD = 4;

const user = process.env.HOME ?? process.env.USERPROFILE;
const home = [process.env.XDG_CACHE_HOME, user && `${user}/.cache`].find((path) => path && isAbsolute(path));
const folder = `${home}/lana/code`;
const file = `${folder}/${BUNDLE}-${SOURCES}-${process.versions.node}-${process.arch}`;

const DIGEST_BYTES = 20;
const digestOf = (bytes) => createHash('sha1').update(bytes).digest();

/** V8's data, then one byte that counts the runs behind it. V8 would run damaged data, so a digest precedes both. */
function readCache() {
  try {
    const bytes = home && readFileSync(file);
    const body = bytes?.subarray(DIGEST_BYTES);
    return body && digestOf(body).equals(bytes.subarray(0, DIGEST_BYTES)) ? body : undefined;
  } catch {
    return undefined;
  }
}

const stored = readCache();
const filename = `${__dirname}/bundles/${BUNDLE}.js`;
const source = `(function (module, exports, require, __filename, __dirname, importPackage) {${readFileSync(filename, 'utf8')}\n})`;
const script = new Script(source, { filename, cachedData: stored?.subarray(0, -1) });
const runs = script.cachedDataRejected ? 0 : (stored?.at(-1) ?? 0);

function saveCache() {
  try {
    mkdirSync(folder, { recursive: true });
    const body = Buffer.concat([script.createCachedData(), Buffer.of(runs + 1)]);
    writeFileSync(`${file}.${process.pid}`, Buffer.concat([digestOf(body), body]));
    renameSync(`${file}.${process.pid}`, file);
  } catch {
    // It only saves time.
  }
}

// Under another user's HOME, as with sudo, nothing is written that this user could then not replace.
if (home && runs < RUNS_THAT_ADD && !process.env.SUDO_USER) process.once('exit', saveCache);
script.runInThisContext()(module, exports, require, __filename, __dirname, (name) => import(name));
