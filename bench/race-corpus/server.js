// Serves the page that is in the query, and the few things that those pages ask for.
const { createHash } = require('node:crypto');
const { createServer } = require('node:http');

const CLOSE = 8;

const server = createServer((request, response) => {
  const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
  const text = searchParams.get('text') ?? '';
  if (pathname === '/stream') {
    response.writeHead(200, { 'content-type': 'text/event-stream' });
    for (const data of text.split(',')) response.write(`event: tick\ndata: ${data}\n\n`);
    return;
  }
  const type = pathname.endsWith('.js') ? 'text/javascript' : pathname.startsWith('/api/') ? 'text/plain' : 'text/html';
  response.setHeader('content-type', type).end(text);
});

// Echoes each short WebSocket frame.
server.on('upgrade', (request, socket) => {
  const accept = createHash('sha1')
    .update(`${request.headers['sec-websocket-key']}258EAFA5-E914-47DA-95CA-C5AB0DC85B11`)
    .digest('base64');
  socket.write(
    `HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nConnection: Upgrade\r\nSec-WebSocket-Accept: ${accept}\r\n\r\n`,
  );
  socket.on('error', () => {});
  socket.on('data', (/** @type {Buffer} */ frames) => {
    for (let at = 0; at < frames.length; ) {
      const length = frames.readUInt8(at + 1) & 127;
      const payload = frames
        .subarray(at + 6, at + 6 + length)
        .map((byte, n) => byte ^ frames.readUInt8(at + 2 + (n % 4)));
      socket.write(Buffer.concat([Buffer.from([frames.readUInt8(at), length]), payload]));
      if ((frames.readUInt8(at) & 15) === CLOSE) socket.end();
      at += 6 + length;
    }
  });
});
server.listen(Number(process.argv[2]), '127.0.0.1');
