// One instance of the module, seen from outside: its threads, its streams, its children and its end.

import { Call, Errno, Mailbox, type FromWorker, type Launch } from "./calls";
import { answer, type Files, type Question } from "./files";
import type { Machine, Thread } from "./machine";
import { Pipe, type Sink, type Source } from "./pipe";

const SIGABRT = 6;
const SIGKILL = 9;
/** `OUT_OF_STACK` in server/src/worker/child.rs. */
export const OUT_OF_STACK = 88;
/** How Chromium and Safari, Firefox, and Emscripten's own check say that a stack is full. */
const STACK_IS_FULL = /call stack|too much recursion|stack overflow/i;

/** How a process has ended. */
export type Ending = { code: number } | { signal: number };

/** What a process is connected to. */
export interface Connections {
  stdin: Source;
  stdout: Sink;
  stderr: Sink;
  /** For each of the three, whether it is a terminal. */
  terminals?: boolean[];
  /** Where the language server finds closed files, if not on the disk. */
  files?: Files;
}

interface Stream {
  source?: Source;
  sink?: Sink;
  close?: () => void;
}

/** A running `qasp`. */
export class Process {
  readonly ended: Promise<Ending>;

  private announceEnd!: (ending: Ending) => void;
  private isOver = false;
  private readonly threads: Thread[] = [];
  private readonly streams = new Map<number, Stream>();
  private readonly children = new Map<number, Process>();
  private nextHandle = 3;

  constructor(
    private readonly machine: Machine,
    private readonly launch: Launch,
    private readonly connections: Connections,
  ) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    this.streams.set(0, { source: connections.stdin });
    this.streams.set(1, { sink: connections.stdout });
    this.streams.set(2, { sink: connections.stderr });
    this.startThread();
  }

  /** Ends it and its children, whatever they are doing. */
  kill(): void {
    this.end({ signal: SIGKILL });
  }

  private end(ending: Ending): void {
    if (this.isOver) return;
    this.isOver = true;
    for (const thread of this.threads.splice(0)) thread.terminate();
    for (const child of this.children.values()) child.kill();
    for (const stream of this.streams.values()) stream.close?.();
    this.announceEnd(ending);
  }

  /** Without a port, this is the first thread. */
  private startThread(port?: MessagePort): void {
    try {
      const mailbox = new Mailbox();
      const thread = this.machine.take((message) => this.receive(message, mailbox));
      this.threads.push(thread);
      const { module } = this.machine;
      if (port) thread.send({ kind: "thread", port, mailbox: mailbox.buffer }, [port]);
      else thread.send({ kind: "process", module, launch: this.launch, mailbox: mailbox.buffer }, []);
    } catch (error) {
      this.crash(String(error));
    }
  }

  private receive(message: FromWorker, mailbox: Mailbox): void {
    if (this.isOver) return;
    if (message.kind === "thread") {
      this.startThread(message.port);
      return;
    }
    if (message.kind === "crash") {
      this.crash(message.message);
      return;
    }
    // It gets no answer, or its thread would run on until the worker has stopped.
    if (message.call === Call.Exit) {
      this.end({ code: message.handle & 0xff });
      return;
    }
    void this.serve(message, mailbox)
      .catch(() => -Errno.Io)
      .then((result) => this.isOver || mailbox.deliver(result));
  }

  private crash(message: string): void {
    // Emscripten throws this in a process's first thread when another has failed, and that one tells the cause.
    if (message === "unwind") return;
    if (STACK_IS_FULL.test(message)) {
      this.end({ code: OUT_OF_STACK });
      return;
    }
    void this.connections.stderr.write(new TextEncoder().encode(`qasp crashed: ${message}\n`));
    this.end({ signal: SIGABRT });
  }

  private async serve(
    { call, handle, bytes, room }: FromWorker & { kind: "call" },
    mailbox: Mailbox,
  ): Promise<number> {
    const stream = this.streams.get(handle);
    const child = this.children.get(handle);
    const { terminals, files } = this.connections;
    if (call === Call.Read && stream?.source) {
      const read = await stream.source.read(room);
      mailbox.bytes.set(read);
      return read.length;
    } else if (call === Call.Write && stream?.sink) {
      return (await stream.sink.write(bytes)) ? bytes.length : -Errno.BrokenPipe;
    } else if (call === Call.Close && stream) {
      this.streams.delete(handle);
      stream.close?.();
      return 0;
    } else if (call === Call.IsTerminal) {
      return Number(terminals?.[handle] === true);
    } else if (call === Call.Spawn) {
      return this.spawn(new TextDecoder().decode(bytes));
    } else if (call === Call.Kill && child) {
      child.kill();
      return 0;
    } else if (call === Call.Wait && child) {
      const ending = await child.ended;
      this.children.delete(handle);
      return "code" in ending ? ending.code << 8 : ending.signal;
    } else if (call === Call.HasFiles) {
      return Number(files !== undefined);
    } else if (call === Call.AskFiles && files) {
      return this.ask(files, JSON.parse(new TextDecoder().decode(bytes)) as Question);
    }
    return -Errno.BadHandle;
  }

  private spawn(argument: string): number {
    const stdin = new Pipe();
    const stdout = new Pipe();
    const launch = { args: [argument], env: this.launch.env };
    const child = new Process(this.machine, launch, { stdin, stdout, stderr: this.connections.stderr });
    void child.ended.then(() => {
      stdin.abandon();
      stdout.end();
    });
    const handle = this.nextHandle++;
    this.children.set(handle, child);
    this.open({ sink: stdin, close: () => stdin.end() });
    this.open({ source: stdout, close: () => stdout.abandon() });
    return handle;
  }

  /** The first byte of the stream tells a result from the message of an error. */
  private async ask(files: Files, question: Question): Promise<number> {
    try {
      const result = await answer(files, question);
      return result ? this.open({ source: Pipe.holding(Uint8Array.of(0), result) }) : -Errno.NotFound;
    } catch (error) {
      const message = new TextEncoder().encode(error instanceof Error ? error.message : String(error));
      return this.open({ source: Pipe.holding(Uint8Array.of(1), message) });
    }
  }

  private open(stream: Stream): number {
    this.streams.set(this.nextHandle, stream);
    return this.nextHandle++;
  }
}
