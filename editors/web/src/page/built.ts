// What tools/site.ts knows when it builds the page.

export interface Example {
  /** Its path in examples/. */
  path: string;
  /** The first sentence of its opening comment. */
  summary: string;
  text: string;
}

export interface Built {
  examples: Example[];
  /** The gzipped module, by its address and its size in bytes. */
  module: { url: string; bytes: number };
  workerUrl: string;
}

declare const BUILT: Built;

export const built = BUILT;
