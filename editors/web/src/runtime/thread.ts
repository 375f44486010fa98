// What runs in a worker: one thread of a process.

import glue, { type Host, type Scope } from "qasp-glue";

import { Call, CHUNK_BYTES, Mailbox, type FromWorker, type ToWorker } from "./calls";

const STDERR = 2;
/** In pages of 64 KiB. The initial size is the one that scripts/build-wasm links with. */
const INITIAL_PAGES = 512;
/** All of the maximum is reserved at once, which a phone may refuse. */
const MAXIMUM_PAGES = [65536, 32768, 16384, 4096];

/** What differs between a browser's worker and Node's. */
export interface Surroundings {
  tell: (message: FromWorker, transfer?: MessagePort[]) => void;
  cores: number;
  disk?: unknown;
}

/** Makes this worker what the host's message asks for. */
export function startWorker(start: ToWorker, { tell, cores, disk }: Surroundings): void {
  const mailbox = new Mailbox(start.mailbox);
  const call: Host["call"] = (call, handle, bytes) => {
    const room = Math.min(bytes.length, CHUNK_BYTES);
    // A view of the memory would carry all of it to the host, so this is a copy.
    tell({ kind: "call", call, handle, room, bytes: bytes.slice(0, call === Call.Read ? 0 : room) });
    const result = mailbox.receive();
    if (call === Call.Read && result > 0) bytes.set(mailbox.bytes.subarray(0, result));
    return result;
  };
  const navigator = { hardwareConcurrency: cores };
  const scope: Scope = {
    name: start.kind === "thread" ? "em-pthread" : "qasp",
    location: { href: "qasp:/" },
  };
  const printErr = (line: string): void => {
    // The trap that follows an abort does not say why.
    if (line.startsWith("Aborted(")) tell({ kind: "crash", message: line });
    else call(Call.Write, STDERR, new TextEncoder().encode(`${line}\n`));
  };
  if (start.kind === "thread") {
    const { port } = start;
    const post = (message: unknown): void => port.postMessage(message);
    void glue(scope, post, undefined, navigator, { call, disk: undefined })({ printErr });
    port.onmessage = (event) => scope.onmessage?.(event);
  } else {
    const { module, launch } = start;
    const host = { call, disk: launch.hasDisk ? disk : undefined };
    const create = glue(scope, () => undefined, workerClass(tell), navigator, host);
    void create({
      printErr,
      arguments: launch.args,
      wasmMemory: reserveMemory(),
      instantiateWasm: (imports, done) =>
        void WebAssembly.instantiate(module, imports).then((instance) => done(instance, module)),
      preRun: [({ ENV }) => Object.assign(ENV, launch.env)],
    });
  }
}

function reserveMemory(): WebAssembly.Memory {
  for (const maximum of MAXIMUM_PAGES) {
    try {
      return new WebAssembly.Memory({ initial: INITIAL_PAGES, maximum, shared: true });
    } catch {
      // A smaller one may be granted.
    }
  }
  throw new Error("WebAssembly was refused its memory");
}

/**
 * What Emscripten takes for `Worker`. The host starts every real worker: VS Code forbids a worker to start another,
 * and the host can then end all threads of a process, whatever they are doing.
 */
function workerClass(tell: Surroundings["tell"]): unknown {
  return class {
    onmessage?: (event: MessageEvent) => void;
    private readonly channel = new MessageChannel();

    constructor() {
      this.channel.port1.onmessage = (event) => this.onmessage?.(event);
      tell({ kind: "thread", port: this.channel.port2 }, [this.channel.port2]);
    }

    postMessage(message: unknown): void {
      this.channel.port1.postMessage(message);
    }
  };
}
