// The script of a worker in Node.js.

import * as disk from "node:fs";
import { availableParallelism } from "node:os";
import { parentPort, type Transferable } from "node:worker_threads";

import type { ToWorker } from "./calls";
import { startWorker, type Surroundings } from "./thread";

const tell: Surroundings["tell"] = (message, transfer = []) =>
  parentPort?.postMessage(message, transfer as unknown as Transferable[]);

process.on("uncaughtException", (error) => tell({ kind: "crash", message: String(error) }));
parentPort?.on("message", (start: ToWorker) =>
  startWorker(start, { tell, cores: availableParallelism(), disk }),
);
