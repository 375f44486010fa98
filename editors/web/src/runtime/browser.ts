// Workers in a browser, and whether this browser can run qasp at all.

import type { FromWorker } from "./calls";
import type { StartThread } from "./machine";

/** A module with one function, `try end`, which is valid only where WebAssembly has exceptions. */
const WITH_EXCEPTIONS = [
  0, 97, 115, 109, 1, 0, 0, 0, 1, 4, 1, 96, 0, 0, 3, 2, 1, 0, 10, 7, 1, 5, 0, 6, 64, 11, 11,
];

/** What the browser or the page lacks, if anything. */
export function missingFeature(): "WebAssembly" | "workers" | "exceptions" | "isolation" | undefined {
  if (typeof WebAssembly === "undefined") return "WebAssembly";
  if (typeof Worker === "undefined") return "workers";
  if (!WebAssembly.validate(Uint8Array.from(WITH_EXCEPTIONS))) return "exceptions";
  if (!globalThis.crossOriginIsolated || typeof SharedArrayBuffer === "undefined") return "isolation";
  return undefined;
}

/** Starts workers from the text of `worker.js`. Once that is loaded, they need no network. */
export function browserThreads(script: BlobPart): StartThread {
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return (listen) => {
    const worker = new Worker(url, { name: "qasp" });
    worker.onmessage = ({ data }: MessageEvent<FromWorker>) => listen(data);
    worker.onerror = (event) => listen({ kind: "crash", message: event.message || "a worker did not start" });
    return {
      send: (message, transfer) => worker.postMessage(message, transfer),
      terminate: () => worker.terminate(),
    };
  };
}
