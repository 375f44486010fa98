// What processes run on: the compiled module, and a supply of workers.

import type { FromWorker, ToWorker } from "./calls";

/** A worker, whether a browser's or Node's. */
export interface Thread {
  send(message: ToWorker, transfer: MessagePort[]): void;
  terminate(): void;
}

/** Starts a worker that reports to `listen`. */
export type StartThread = (listen: (message: FromWorker) => void) => Thread;

/** How long after the last worker was taken the spare ones are replaced, so that this does not slow a short run. */
const REFILL_MILLISECONDS = 700;

interface Spare {
  thread: Thread;
  listen?: (message: FromWorker) => void;
}

/** Hands out workers. A worker takes longer to start than a small program to solve, so some can be started ahead. */
export class Machine {
  private spares: Spare[] = [];
  private refill: ReturnType<typeof setTimeout> | undefined;

  constructor(
    readonly module: WebAssembly.Module,
    private readonly startThread: StartThread,
    private wantedSpares = 0,
  ) {}

  /** A worker that has not been sent anything yet. */
  take(listen: (message: FromWorker) => void): Thread {
    const spare = this.spares.shift() ?? this.startSpare();
    spare.listen = listen;
    clearTimeout(this.refill);
    if (this.wantedSpares > 0)
      this.refill = setTimeout(() => this.prepare(this.wantedSpares), REFILL_MILLISECONDS);
    return spare.thread;
  }

  /** Starts workers until so many are spare. */
  prepare(count: number): void {
    while (this.spares.length < count) this.spares.push(this.startSpare());
  }

  /** Ends the spare workers for good. */
  dispose(): void {
    this.wantedSpares = 0;
    clearTimeout(this.refill);
    for (const { thread } of this.spares.splice(0)) thread.terminate();
  }

  private startSpare(): Spare {
    const spare: Spare = {
      thread: this.startThread((message) => {
        if (spare.listen) {
          spare.listen(message);
          return;
        }
        // An idle worker speaks only to say that it has failed.
        this.spares = this.spares.filter((other) => other !== spare);
        spare.thread.terminate();
      }),
    };
    return spare;
  }
}
