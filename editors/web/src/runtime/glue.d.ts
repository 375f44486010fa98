// Emscripten's JavaScript, which tools/runtime.ts wraps in a function so that it takes its globals from us.

declare module "qasp-glue" {
  /** What the glue takes for the global scope of its worker. */
  export interface Scope {
    name: string;
    location: { href: string };
    onmessage?: (event: { data: unknown }) => void;
  }

  /** What server/src/platform/wasm/runtime.js calls `qaspHost`. */
  export interface Host {
    call(call: number, handle: number, bytes: Uint8Array): number;
    /** Node's `fs`, if the process sees the disk. */
    disk: unknown;
  }

  /** Emscripten's `Module`. */
  export interface Settings {
    printErr: (line: string) => void;
    arguments: string[];
    wasmMemory: WebAssembly.Memory;
    instantiateWasm(
      imports: WebAssembly.Imports,
      done: (instance: WebAssembly.Instance, module: WebAssembly.Module) => void,
    ): void;
    preRun: ((module: { ENV: Record<string, string | undefined> }) => void)[];
  }

  /** Its result starts a thread in a scope that is named `em-pthread`, and a process in any other. */
  export default function glue(
    self: Scope,
    postMessage: (message: unknown) => void,
    Worker: unknown,
    navigator: { hardwareConcurrency: number },
    qaspHost: Host,
  ): (settings: Partial<Settings>) => Promise<unknown>;
}
