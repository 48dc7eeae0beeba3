// Nx's protocol for a self-hosted cache: PUT and GET of an archive under a task's hash. Takes the port.
const { createServer } = require('node:http');
const { buffer } = require('node:stream/consumers');

const entries = new Map();

createServer(async (request, response) => {
  if (request.method === 'PUT') entries.set(request.url, await buffer(request));
  const entry = entries.get(request.url);
  response
    .writeHead(entry ? 200 : 404, { 'content-type': 'application/octet-stream' })
    .end(request.method === 'GET' ? entry : undefined);
}).listen(Number(process.argv[2]), '127.0.0.1');
