// A web server for the built playground, on this machine only.

import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import * as path from "node:path";

import { SITE } from "./paths";

const TYPES: Record<string, string> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".txt": "text/plain; charset=utf-8",
  ".svg": "image/svg+xml",
};

/** What makes a page cross-origin isolated. */
export const ISOLATION = {
  "Cross-Origin-Opener-Policy": "same-origin",
  "Cross-Origin-Embedder-Policy": "require-corp",
};

export interface Options {
  /** 0 takes any that is free. */
  port?: number;
  headers?: Record<string, string>;
  /** The path under which the site is, with a slash at both ends. */
  base?: string;
}

/** Resolves to the server and the site's address. */
export async function serveSite({ port = 0, headers = ISOLATION, base = "/" }: Options = {}): Promise<
  [Server, string]
> {
  const server = createServer((request, response) => {
    const wanted = (request.url ?? "").replace(/\?.*/, "").replace(/\/$/, "/index.html");
    const name = readdirSync(SITE).find((file) => base + file === wanted);
    if (name === undefined) return void response.writeHead(404).end("There is no such file.");
    const type = TYPES[path.extname(name)] ?? "application/octet-stream";
    response.writeHead(200, { ...headers, "Content-Type": type, "Cache-Control": "no-cache" });
    response.end(readFileSync(path.join(SITE, name)));
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return [server, `http://127.0.0.1:${(server.address() as AddressInfo).port}${base}`];
}
