// Workers in Node.js.

import { readFile } from "node:fs/promises";
import * as path from "node:path";
import { Worker, type Transferable } from "node:worker_threads";

import { Machine, type StartThread } from "./machine";

/** For the calls of WebAssembly. Only what is touched takes memory. */
const STACK_MB = 64;

/** Compiles the module in `folder`, where scripts/build-wasm has put it beside the workers' script. */
export async function nodeMachine(folder: string, wantedSpares = 0): Promise<Machine> {
  const script = path.join(folder, "worker.cjs");
  const startThread: StartThread = (listen) => {
    const worker = new Worker(script, { resourceLimits: { stackSizeMb: STACK_MB }, execArgv: [] });
    worker.on("message", listen);
    worker.on("error", (error) => listen({ kind: "crash", message: String(error) }));
    return {
      send: (message, transfer) => worker.postMessage(message, transfer as unknown as Transferable[]),
      terminate: () => void worker.terminate(),
    };
  };
  const module = await WebAssembly.compile(await readFile(path.join(folder, "qasp.wasm")));
  return new Machine(module, startThread, wantedSpares);
}
