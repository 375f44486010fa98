// A proxy on this machine that makes a site cross-origin isolated, which code-server by itself is not.

import { once } from "node:events";
import { createServer, request, type Server } from "node:http";
import { connect, type AddressInfo } from "node:net";

const HEADERS = {
  "cross-origin-opener-policy": "same-origin",
  "cross-origin-embedder-policy": "require-corp",
};

/** Resolves to the proxy and its address. */
export async function isolate(address: string): Promise<[Server, string]> {
  const { hostname: host, port } = new URL(address);
  const proxy = createServer((asked, answer) => {
    const passed = request(
      { host, port, method: asked.method, path: asked.url, headers: asked.headers },
      (response) =>
        response.pipe(answer.writeHead(response.statusCode ?? 502, { ...response.headers, ...HEADERS })),
    );
    asked.pipe(passed).on("error", () => answer.destroy());
  });
  proxy.on("upgrade", (asked, socket, head) => {
    const passed = connect(Number(port), host);
    const headers = Object.entries(asked.headers).map(([name, value]) => `${name}: ${value}\r\n`);
    passed.write(`${asked.method} ${asked.url} HTTP/1.1\r\n${headers.join("")}\r\n`);
    passed.write(head);
    socket.on("error", () => passed.destroy()).pipe(passed);
    passed.on("error", () => socket.destroy()).pipe(socket);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return [proxy, `http://127.0.0.1:${(proxy.address() as AddressInfo).port}/`];
}
