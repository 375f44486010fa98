// The language server's framing: each message is a `Content-Length` header and that many bytes of JSON.

import { CHUNK_BYTES } from "./calls";
import type { Source } from "./pipe";

/** The bytes that carry one message. */
export function frame(json: string): Uint8Array {
  const encoder = new TextEncoder();
  return encoder.encode(`Content-Length: ${encoder.encode(json).length}\r\n\r\n${json}`);
}

/** The text of each whole message, until the stream ends. */
export async function* messagesOf(source: Source): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  for (;;) {
    let header = "";
    while (!header.endsWith("\r\n\r\n")) {
      const byte = await source.read(1);
      if (byte.length === 0) return;
      header += String.fromCharCode(...byte);
    }
    let text = "";
    for (let left = Number(/content-length: *(\d+)/i.exec(header)?.[1]); left > 0;) {
      const bytes = await source.read(Math.min(left, CHUNK_BYTES));
      if (bytes.length === 0) return;
      left -= bytes.length;
      text += decoder.decode(bytes, { stream: left > 0 });
    }
    yield text;
  }
}
