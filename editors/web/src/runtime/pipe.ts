// Streams of bytes between processes.

import { CHUNK_BYTES } from "./calls";

/** What a process reads. */
export interface Source {
  /** Resolves to at least one byte and at most `room`, or to none at the end. */
  read(room: number): Promise<Uint8Array>;
}

/** What a process writes to. */
export interface Sink {
  /** Resolves when there is room for more: to false if nobody reads any longer. */
  write(bytes: Uint8Array): Promise<boolean>;
}

/** A pipe as in Unix: a writer that is far ahead of the reader waits. */
export class Pipe implements Source, Sink {
  private chunks: Uint8Array[] = [];
  private queuedBytes = 0;
  private hasEnded = false;
  private isAbandoned = false;
  private sleepers: (() => void)[] = [];

  /** A pipe that holds these parts and then ends. */
  static holding(...parts: Uint8Array[]): Pipe {
    const pipe = new Pipe();
    for (const part of parts) void pipe.write(part);
    pipe.end();
    return pipe;
  }

  async read(room: number): Promise<Uint8Array> {
    await this.until(() => this.chunks.length > 0 || this.hasEnded || this.isAbandoned);
    const chunk = this.chunks.shift() ?? new Uint8Array();
    if (chunk.length > room) this.chunks.unshift(chunk.subarray(room));
    this.queuedBytes -= Math.min(chunk.length, room);
    this.wake();
    return chunk.subarray(0, room);
  }

  /** The bytes take their place at once, so writes stay in order even if nobody waits for them. */
  async write(bytes: Uint8Array): Promise<boolean> {
    if (this.isAbandoned || this.hasEnded) return false;
    if (bytes.length > 0) this.chunks.push(bytes);
    this.queuedBytes += bytes.length;
    this.wake();
    await this.until(() => this.queuedBytes <= CHUNK_BYTES);
    return !this.isAbandoned;
  }

  /** Closes the writer's end. What was written can still be read. */
  end(): void {
    this.hasEnded = true;
    this.wake();
  }

  /** Closes the reader's end. */
  abandon(): void {
    this.isAbandoned = true;
    this.chunks = [];
    this.queuedBytes = 0;
    this.wake();
  }

  private async until(holds: () => boolean): Promise<void> {
    while (!holds()) await new Promise<void>((wake) => this.sleepers.push(wake));
  }

  private wake(): void {
    for (const wake of this.sleepers.splice(0)) wake();
  }
}
