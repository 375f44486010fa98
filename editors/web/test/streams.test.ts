import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate } from "node:timers/promises";

import { CHUNK_BYTES } from "../src/runtime/calls";
import { frame, messagesOf } from "../src/runtime/frames";
import { Pipe } from "../src/runtime/pipe";

test("a writer that is far ahead waits for the reader, and learns when there is none", async () => {
  const pipe = new Pipe();
  const results: boolean[] = [];
  const write = (): void =>
    void pipe.write(new Uint8Array(CHUNK_BYTES)).then((isRead) => results.push(isRead));
  assert.equal(await pipe.write(new Uint8Array(10)), true);
  write();
  await setImmediate();
  assert.deepEqual(results, []);
  assert.equal((await pipe.read(100)).length, 10);
  await setImmediate();
  assert.deepEqual(results, [true]);
  write();
  pipe.abandon();
  await setImmediate();
  assert.deepEqual(results, [true, false]);
});

test("messages come out whole however the bytes are cut, and a half one does not", async () => {
  const texts = ['"∀😀"', JSON.stringify("é".repeat(CHUNK_BYTES))];
  const bytes = Buffer.concat([...texts.map(frame), frame('"cut"').subarray(0, -1)]);
  for (const size of [3, 1000, bytes.length]) {
    const parts = Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
      bytes.subarray(at * size, (at + 1) * size),
    );
    const read: string[] = [];
    // The small cuts are for the first message.
    for await (const text of messagesOf(Pipe.holding(...parts.slice(0, 20), Buffer.concat(parts.slice(20)))))
      read.push(text);
    assert.deepEqual(read, texts);
  }
});
