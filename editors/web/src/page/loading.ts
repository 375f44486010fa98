// Gets the page ready to run qasp: checks the browser, has it isolate the page, and downloads the module.

import { browserThreads, missingFeature } from "../runtime/browser";
import { WORKERS_OF_A_RUN, WORKERS_OF_THE_SERVER } from "../runtime/languageServer";
import { Machine } from "../runtime/machine";
import { built } from "./built";

/** Marks a reload that was made for isolation, so that a browser on which it fails does not reload for ever. */
const RELOADED = "qasp:reloaded";

const NEWER = "Use a current version of Chrome, Edge, Firefox or Safari.";
const ISOLATION = "qasp needs threads, which a browser allows only on a page that is cross-origin isolated.";

/** Resolves to the machine, or never if the page reloads. Throws an error that says why qasp cannot run here. */
export async function loadMachine(onProgress: (bytes: number, total: number) => void): Promise<Machine> {
  const missing = missingFeature();
  if (missing === "isolation") await isolate();
  if (missing === "WebAssembly")
    throw new Error(`This browser has no WebAssembly, or a setting turns it off. ${NEWER}`);
  if (missing !== undefined || typeof DecompressionStream === "undefined")
    throw new Error(`This browser is too old: it lacks ${missing ?? "compression streams"}. ${NEWER}`);
  takeReloadMark();
  const script = download(built.workerUrl).then((response) => response.blob());
  const [module, threads] = await Promise.all([compile(onProgress), script.then(browserThreads)]);
  const machine = new Machine(module, threads, WORKERS_OF_A_RUN);
  // A run follows at once, and workers that start together are ready sooner.
  machine.prepare(WORKERS_OF_THE_SERVER + WORKERS_OF_A_RUN);
  return machine;
}

/** Where the host sends no headers for isolation, a service worker adds them, from the next load on. */
async function isolate(): Promise<never> {
  if (!isSecureContext) throw new Error(`${ISOLATION} Open the page by https, or on localhost.`);
  if (window.top !== window) throw new Error(`${ISOLATION} Open the page in a tab of its own.`);
  const refusal = `${ISOLATION} This browser did not let the page arrange that. Allow this site to store data, or leave the private window.`;
  if (takeReloadMark()) throw new Error(refusal);
  try {
    await navigator.serviceWorker.register("isolate.js");
    await navigator.serviceWorker.ready;
    sessionStorage.setItem(RELOADED, "yes");
  } catch (cause) {
    throw new Error(refusal, { cause });
  }
  location.reload();
  return new Promise(() => undefined);
}

function takeReloadMark(): boolean {
  try {
    const wasSet = sessionStorage.getItem(RELOADED) !== null;
    sessionStorage.removeItem(RELOADED);
    return wasSet;
  } catch {
    return false;
  }
}

async function download(url: string): Promise<Response> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response;
  const cause = response ? `the server answered ${response.status}` : "there is no connection";
  throw new Error(`The solver could not be downloaded: ${cause}. Reload the page to try again.`);
}

/** The page unpacks the module itself, so that the download is small whether or not the host compresses. */
async function compile(onProgress: (bytes: number, total: number) => void): Promise<WebAssembly.Module> {
  let bytes = 0;
  const count = new TransformStream<Uint8Array<ArrayBuffer>, BufferSource>({
    transform(chunk, output) {
      onProgress((bytes += chunk.length), built.module.bytes);
      output.enqueue(chunk);
    },
  });
  const { body } = await download(built.module.url);
  const module = body?.pipeThrough(count).pipeThrough(new DecompressionStream("gzip"));
  try {
    return await WebAssembly.compileStreaming(
      new Response(module, { headers: { "Content-Type": "application/wasm" } }),
    );
  } catch (cause) {
    throw new Error(
      cause instanceof WebAssembly.CompileError
        ? `This browser cannot compile the solver (${cause.message}). ${NEWER}`
        : "The download of the solver broke off. Reload the page to try again.",
      { cause },
    );
  }
}
