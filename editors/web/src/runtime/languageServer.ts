// `qasp lsp` in WebAssembly, for a client in the same JavaScript program.

import type { Files } from "./files";
import { frame, messagesOf } from "./frames";
import type { Machine } from "./machine";
import { Pipe } from "./pipe";
import { OUT_OF_STACK, Process, type Ending } from "./process";

/** The workers that the server takes as it starts. */
export const WORKERS_OF_THE_SERVER = 4;
/** The workers of a small run, which a client does well to keep spare. */
export const WORKERS_OF_A_RUN = 8;

/** What the server needs of its client. */
export interface Client {
  files: Files;
  /** Takes each of the server's messages, as JSON. */
  receive(json: string): void;
  /** Takes what the server writes to standard error. */
  log(text: string): void;
}

/** A running language server. */
export class LanguageServer {
  /** Resolves after its last message, to why it has stopped, as the end of a sentence. */
  readonly stopped: Promise<string>;

  private readonly stdin = new Pipe();
  private readonly process: Process;

  constructor(machine: Machine, client: Client) {
    const stdout = new Pipe();
    const decoder = new TextDecoder();
    const write = (bytes: Uint8Array): Promise<boolean> => {
      client.log(decoder.decode(bytes, { stream: true }));
      return Promise.resolve(true);
    };
    const connections = { stdin: this.stdin, stdout, stderr: { write }, files: client.files };
    this.process = new Process(machine, { args: ["lsp"], env: {} }, connections);
    void this.process.ended.then(() => {
      this.stdin.abandon();
      stdout.end();
    });
    this.stopped = relay(stdout, client).then(async () => describe(await this.process.ended));
  }

  /** Sends one message, as JSON. */
  send(json: string): void {
    void this.stdin.write(frame(json));
  }

  /** Ends the server and its runs at once. */
  kill(): void {
    this.process.kill();
  }
}

async function relay(stdout: Pipe, client: Client): Promise<void> {
  for await (const json of messagesOf(stdout)) {
    try {
      client.receive(json);
    } catch (error) {
      // One message that the client cannot take must not cut it off from the rest.
      client.log(`The client failed on a message: ${String(error)}\n`);
    }
  }
}

function describe(ending: Ending): string {
  if ("signal" in ending) return "it crashed or was killed";
  if (ending.code === OUT_OF_STACK) return "a program is too deep for WebAssembly's stack";
  return `it ended with status ${ending.code}`;
}
