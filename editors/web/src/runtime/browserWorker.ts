// The script of a worker in a browser.

import type { ToWorker } from "./calls";
import { startWorker, type Surroundings } from "./thread";

const tell: Surroundings["tell"] = (message, transfer = []) => self.postMessage(message, { transfer });

function crash(event: Event, cause: unknown): void {
  event.preventDefault();
  tell({ kind: "crash", message: String(cause) });
}

self.addEventListener("error", (event) => crash(event, event.error ?? event.message));
self.addEventListener("unhandledrejection", (event) => crash(event, event.reason));
self.onmessage = ({ data }: MessageEvent<ToWorker>) =>
  startWorker(data, { tell, cores: navigator.hardwareConcurrency });
