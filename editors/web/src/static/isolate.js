// A service worker for hosts that cannot send the headers of cross-origin isolation, such as GitHub Pages. It adds them to
// the site's own responses, and stores nothing.
/* global self, fetch, Headers, Response, URL */

self.addEventListener("install", () => self.skipWaiting());
self.addEventListener("activate", (event) => event.waitUntil(self.clients.claim()));

self.addEventListener("fetch", (event) => {
  const isPage = event.request.mode === "navigate";
  if (isPage && new URL(event.request.url).origin === self.origin) event.respondWith(isolated(event.request));
});

async function isolated(request) {
  const response = await fetch(request);
  // A redirect cannot be read or copied.
  if (response.status === 0) return response;
  const headers = new Headers(response.headers);
  headers.set("Cross-Origin-Opener-Policy", "same-origin");
  headers.set("Cross-Origin-Embedder-Policy", "require-corp");
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}
