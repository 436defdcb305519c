/** Serves the built studio and one folder, to this machine's holder of the printed address. */
import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { LIMITS } from '../../language/limits.js';
import type { FolderListing, Stamps } from '../protocol.js';
import type { BlockScript } from './block-script.js';
import { Refusal, type Folder } from './folder.js';

const HOST = '127.0.0.1';

const SITE = new Map([
  ['', ['index.html', 'text/html']],
  ['studio.js', ['studio.js', 'text/javascript']],
  ['studio.css', ['studio.css', 'text/css']],
]);

const HEADERS = {
  'Cache-Control': 'no-store',
  'Content-Security-Policy': "frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

export interface StudioOptions {
  folder: Folder;
  /** Where the built page is. */
  site: string;
  /** 0 takes any free one. */
  port: number;
  /** The id of the diagram to open first. */
  start?: string;
  blocks?: BlockScript;
}

interface Answer {
  body: string | Uint8Array;
  status?: number;
  type?: string;
  stamp?: string;
}

const asJson = (value: unknown): Answer => ({
  body: JSON.stringify(value),
  type: 'application/json',
});

/** The address asked for, with the token taken off. Refuses other sites and strangers. */
function admitted({ headers, socket, url = '' }: IncomingMessage, token: string): URL {
  const hosts = [HOST, 'localhost'].map((name) => new URL(`http://${name}:${socket.localPort}`));
  const own = hosts.find(({ host }) => host === headers.host);
  if (!own) throw new Refusal(403, 'the studio answers only to its own host name');
  if (headers.origin !== undefined && headers.origin !== own.origin)
    throw new Refusal(403, 'the studio answers only to its own page');
  const expected = Buffer.from(`/${token}/`);
  const given = Buffer.from(url).subarray(0, expected.length);
  if (given.length !== expected.length || !timingSafeEqual(given, expected))
    throw new Refusal(403, 'open the whole address that "loopwright studio" printed');
  return new URL(`${own.origin}/${url.slice(expected.length)}`);
}

async function bodyOf(request: IncomingMessage): Promise<string> {
  const pieces: Buffer[] = [];
  let size = 0;
  for await (const piece of request as AsyncIterable<Buffer>) {
    size += piece.length;
    if (size <= LIMITS.fileBytes) pieces.push(piece);
  }
  if (size > LIMITS.fileBytes) throw new Refusal(413, 'the diagram is too large to save');
  return Buffer.concat(pieces).toString('utf8');
}

function namesIn(body: string): string[] {
  try {
    const names: unknown = JSON.parse(body);
    if (Array.isArray(names)) return names.map(String);
  } catch {
    // It is refused as all else is that is no list.
  }
  throw new Refusal(400, 'expected a list of file names');
}

async function answer(
  request: IncomingMessage,
  token: string,
  { folder, site, start, blocks }: StudioOptions,
): Promise<Answer> {
  const { pathname, searchParams } = admitted(request, token);
  const name = searchParams.get('name') ?? '';
  const route = `${request.method} ${pathname}`;
  if (route === 'PUT /file') {
    const text = await bodyOf(request);
    return { body: '', stamp: folder.write(name, text, request.headers['if-match']) };
  }
  if (route === 'GET /file') {
    const file = folder.read(name);
    if (!file) return { status: 204, body: '' };
    return { body: file.bytes, type: 'application/octet-stream', stamp: file.stamp };
  }
  if (route === 'GET /data') {
    const file = folder.data(name);
    if (!file) return { status: 204, body: '' };
    if (file.stamp === request.headers['if-none-match']) return { status: 304, body: '' };
    return { body: file.read(), type: 'application/octet-stream', stamp: file.stamp };
  }
  if (route === 'GET /folder') {
    const [diagrams, modules] = [folder.diagrams(), blocks?.modules ?? []];
    return asJson({ path: folder.path, start, diagrams, modules } satisfies FolderListing);
  }
  if (route === 'GET /logs') return asJson(folder.logs());
  if (route === 'POST /stamps') {
    const files = folder.stampOfAll(namesIn(await bodyOf(request)));
    return asJson({ files, blocks: blocks?.latest().stamp } satisfies Stamps);
  }
  if (route === 'GET /blocks.js' && blocks)
    return { body: blocks.latest().text, type: 'text/javascript' };
  const [file, type] = (request.method === 'GET' && SITE.get(pathname.slice(1))) || [];
  if (!file) throw new Refusal(404, 'there is no such page');
  const body = readFileSync(join(site, file), 'utf8');
  if (pathname !== '/') return { body, type };
  const marks = blocks ? ` data-blocks="${blocks.latest().stamp}"` : '';
  return { body: body.replace('<body', `<body data-served${marks}`), type };
}

export async function serveStudio(
  options: StudioOptions,
): Promise<{ address: string; server: Server }> {
  const token = randomBytes(18).toString('base64url');
  const server = createServer(async (request, response) => {
    const { body, status, type, stamp } = await answer(request, token, options).catch(
      (error: Error): Answer => ({
        status: error instanceof Refusal ? error.status : 500,
        body: error.message,
      }),
    );
    response.writeHead(status ?? 200, {
      ...HEADERS,
      'Content-Type': `${type ?? 'text/plain'}; charset=utf-8`,
      ...(stamp && { ETag: stamp }),
    });
    response.end(body);
  });
  await once(server.listen(options.port, HOST), 'listening');
  return { address: `http://${HOST}:${(server.address() as AddressInfo).port}/${token}/`, server };
}
