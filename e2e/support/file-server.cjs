// Serves a folder, whatever a path's first part is. Takes the folder and the port.
const { Buffer } = require('node:buffer');
const { readFile } = require('node:fs');
const { createServer } = require('node:http');

let refusals = 2;

createServer((request, response) => {
  const [, way, name] = /^\/(\w+)([^?]*)/.exec(request.url);
  if (way === 'absent') response.writeHead(404).end();
  else if (way === 'busy' && refusals-- > 0) response.writeHead(503).end();
  else if (
    way === 'private' &&
    request.headers.authorization !== `Basic ${Buffer.from('me:sesame').toString('base64')}`
  )
    response.writeHead(401, { 'www-authenticate': 'Basic realm="test"' }).end();
  else readFile(process.argv[2] + name, (error, body) => response.writeHead(error ? 404 : 200).end(body));
}).listen(Number(process.argv[3]), '127.0.0.1');
