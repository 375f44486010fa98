// A program as text that fits into an address: its JSON, deflated, in base64url.

import { checkedProgram, MAX_LENGTH, type Program } from "./program";

/** A short link can unpack to gigabytes, so unpacking ends here. */
const MAX_JSON_BYTES = 4 * MAX_LENGTH;

export async function packProgram(program: Program): Promise<string> {
  const packed = new Blob([JSON.stringify(program)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

/** Throws an error that says what is wrong with the link. */
export async function unpackProgram(packed: string): Promise<Program> {
  let size = 0;
  const limit = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, output) {
      size += chunk.length;
      if (size > MAX_JSON_BYTES) output.error(new RangeError());
      else output.enqueue(chunk);
    },
  });
  let value: unknown;
  try {
    const binary = atob(packed.replaceAll("-", "+").replaceAll("_", "/"));
    const bytes = Uint8Array.from(binary, (character) => character.charCodeAt(0));
    const json = new Blob([bytes])
      .stream()
      .pipeThrough(new DecompressionStream("deflate"))
      .pipeThrough(limit);
    value = await new Response(json).json();
  } catch (cause) {
    const isLarge = size > MAX_JSON_BYTES;
    throw new Error(
      isLarge
        ? `A program may have at most ${MAX_LENGTH >> 20} MB here.`
        : "It is damaged, or was cut short.",
      { cause },
    );
  }
  return checkedProgram(value);
}
