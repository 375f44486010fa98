// What passes between the threads of a process and their host. server/src/platform/wasm has the other side.

/** What a thread can ask for. Each call takes a handle and some bytes, and gives a number; a negative one is an `errno`. */
export const Call = {
  /** Fills the bytes from a stream, and gives how many; 0 at its end. */
  Read: 0,
  /** Writes the bytes to a stream, and gives how many. */
  Write: 1,
  /** Closes a stream. */
  Close: 2,
  /** Ends the process, with the handle for its status. */
  Exit: 3,
  /** Gives 1 if a standard stream is a terminal. */
  IsTerminal: 4,
  /** Starts a child with the bytes for its argument. Its input and its output have the two handles after its own. */
  Spawn: 5,
  /** Ends a child. */
  Kill: 6,
  /** Waits for a child to end, and gives its status as `waitpid` does. */
  Wait: 7,
  /** Gives 1 if the host answers `AskFiles`. */
  HasFiles: 8,
  /** Takes a `Question` in JSON, and gives a stream with the answer. */
  AskFiles: 9,
} as const;

/** Emscripten's numbers. */
export const Errno = { BadHandle: 8, Io: 29, NotFound: 44, BrokenPipe: 64 } as const;

/** The most bytes that one call carries. */
export const CHUNK_BYTES = 1 << 16;

/** Where the host puts its answer to a thread, which sleeps until then and so can take no message. */
export class Mailbox {
  private readonly header: Int32Array;
  /** What a `Read` has read. */
  readonly bytes: Uint8Array;

  constructor(readonly buffer = new SharedArrayBuffer(8 + CHUNK_BYTES)) {
    this.header = new Int32Array(buffer, 0, 2);
    this.bytes = new Uint8Array(buffer, 8);
  }

  /** Wakes the thread with this result. */
  deliver(result: number): void {
    this.header[1] = result;
    Atomics.store(this.header, 0, 1);
    Atomics.notify(this.header, 0);
  }

  /** Sleeps until there is a result. */
  receive(): number {
    // A wake-up may belong to the result before, which was taken without sleeping.
    while (Atomics.exchange(this.header, 0, 0) === 0) Atomics.wait(this.header, 0, 0);
    return this.header[1] ?? 0;
  }
}

/** How a process starts. */
export interface Launch {
  args: string[];
  env: Record<string, string | undefined>;
  /** Whether it sees the real disk, which takes Node.js. Otherwise its disk is empty. */
  hasDisk?: boolean;
}

/** The one message that a worker gets. The first worker of a process runs no program: it hands out threads to the others. */
export type ToWorker = { mailbox: SharedArrayBuffer } & (
  { kind: "process"; module: WebAssembly.Module; launch: Launch } | { kind: "thread"; port: MessagePort }
);

/** What a worker tells the host. */
export type FromWorker =
  | { kind: "call"; call: number; handle: number; bytes: Uint8Array; room: number }
  /** Asks for one more worker, to talk to through the port. */
  | { kind: "thread"; port: MessagePort }
  | { kind: "crash"; message: string };
