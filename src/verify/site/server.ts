import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { MARKER, parseEvents } from '../probes/events.js';
import { canHoldScript } from './content-types.js';
import type { ServedTree } from './site.js';
import { isServedOrigin } from './url-layout.js';

/**
 * A loopback server that the browser takes for its proxy, and the shell for every host. It forwards nothing and opens
 * no tunnel, so a page gets the current site's files or a refusal.
 */
export class SiteServer {
  site?: ServedTree;
  private readonly server = createServer((request, response) => {
    this.answer(request, response).catch(() => response.destroy());
  });

  static async start(): Promise<SiteServer> {
    const started = new SiteServer();
    await once(started.server.listen(0, '127.0.0.1'), 'listening');
    return started;
  }

  get port(): number {
    return (this.server.address() as AddressInfo).port;
  }

  /** Without the bypass rule, Chromium would connect to loopback addresses directly. */
  get proxy(): { server: string; bypass: string } {
    return { server: `http://127.0.0.1:${this.port}`, bypass: '<-loopback>' };
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.server.close(() => resolve()).closeAllConnections());
  }

  private async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { site } = this;
    // Only a proxy is sent the whole URL.
    const target = request.url?.startsWith('/') ? `http://${request.headers.host}${request.url}` : (request.url ?? '');
    const url = URL.canParse(target) ? new URL(target) : undefined;
    if (!site || !url || !isServedOrigin(url)) return void response.writeHead(403).end();
    if (url.pathname === `/${MARKER}`) {
      site.events.push(...parseEvents(await text(request)));
      return void response.writeHead(204, { 'access-control-allow-origin': '*' }).end();
    }
    const resource = site.fetch(url);
    // The two versions share their URLs. Style sheets and images are the same in both, and tests count on their reuse.
    if (!resource || canHoldScript(url.pathname)) response.setHeader('cache-control', 'no-store');
    if (!resource) return void response.writeHead(404).end();
    response
      .writeHead(200, { 'content-type': resource.type, 'content-length': resource.body.length })
      .end(resource.body);
  }
}
