// The `qasp` command for Node.js: it runs the WebAssembly build on this process's arguments, streams and disk.

import type { Writable } from "node:stream";
import { isatty } from "node:tty";
import { setFlagsFromString } from "node:v8";

import { nodeMachine } from "./node";
import { Pipe, type Sink, type Source } from "./pipe";
import { OUT_OF_STACK, Process } from "./process";

/** The status with which qasp says that a limit has left the question open. */
const UNKNOWN = 3;

/** Leaves standard input alone until it is read, since it may be meant for the next command. */
function lazyStdin(): Source {
  let pipe: Pipe | undefined;
  const fill = async (pipe: Pipe): Promise<void> => {
    for await (const chunk of process.stdin) await pipe.write(chunk as Uint8Array);
  };
  return {
    read(room) {
      if (!pipe) {
        const started = (pipe = new Pipe());
        const end = (): void => started.end();
        fill(started).then(end, end);
      }
      return pipe.read(room);
    },
  };
}

function sinkOf(stream: Writable): Sink {
  // The write's own callback tells of a closed pipe.
  stream.on("error", () => undefined);
  return { write: (bytes) => new Promise((resolve) => stream.write(bytes, (error) => resolve(!error))) };
}

/**
 * Node.js 20 optimises a function after it has run only briefly. For one run of a command, most of that work never pays
 * off, and it takes a core from the search. Other versions keep their own setting, since V8's flags may change.
 */
function optimiseOnlyHotCode(): void {
  if (process.versions.node.startsWith("20.")) setFlagsFromString("--wasm-tiering-budget=20000000");
}

async function main(): Promise<number> {
  optimiseOnlyHotCode();
  const machine = await nodeMachine(__dirname);
  const stderr = sinkOf(process.stderr);
  const ending = await new Process(
    machine,
    { args: process.argv.slice(2), env: { ...process.env }, hasDisk: true },
    { stdin: lazyStdin(), stdout: sinkOf(process.stdout), stderr, terminals: [0, 1, 2].map(isatty) },
  ).ended;
  if ("signal" in ending) return 128 + ending.signal;
  if (ending.code !== OUT_OF_STACK) return ending.code;
  const message = "error: the input is too deep for WebAssembly's stack; the native qasp has more room\n";
  await stderr.write(new TextEncoder().encode(message));
  return UNKNOWN;
}

main().then(
  (status) => process.exit(status),
  (error: unknown) => {
    console.error(`error: the WebAssembly build of qasp did not start: ${String(error)}`);
    process.exit(1);
  },
);
