// Fills dist/wasm from the folder that cargo has linked into, which is the first argument. The second is Emscripten's.

import { build, type Plugin } from "esbuild";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import * as path from "node:path";

import { ROOT, WASM, WEB } from "./paths";

/** Gives the module that src/runtime/glue.d.ts declares. The last three parameters hide the bundler's from the glue. */
function gluePlugin(file: string): Plugin {
  const parameters = "self, postMessage, Worker, navigator, qaspHost, module, exports, define";
  // The glue sets this on `self`, and calls it as a global.
  const startWorker = "const startWorker = (instance) => self.startWorker(instance);";
  const contents = `export default function (${parameters}) {\n${startWorker}\n${readFileSync(file, "utf8")}\nreturn createQasp;\n}`;
  return {
    name: "glue",
    setup(bundler) {
      bundler.onResolve({ filter: /^qasp-glue$/ }, () => ({ path: "qasp.js", namespace: "glue" }));
      bundler.onLoad({ filter: /./, namespace: "glue" }, () => ({ contents }));
    },
  };
}

/** The licences of what Emscripten links in, by their paths in its folder. */
const TOOLCHAIN_LICENCES = ["LICENSE", "system/lib/libc/musl/COPYRIGHT", "system/lib/libcxx/LICENSE.TXT"];

async function main(linked: string | undefined, emscripten: string | undefined): Promise<void> {
  if (linked === undefined || emscripten === undefined)
    throw new Error("Give the folder with qasp.wasm and that of Emscripten, or run scripts/build-wasm.");
  mkdirSync(WASM, { recursive: true });
  copyFileSync(path.join(linked, "qasp.wasm"), path.join(WASM, "qasp.wasm"));
  for (const name of ["LICENSE", "THIRD-PARTY-NOTICES.md"])
    copyFileSync(path.join(ROOT, name), path.join(WASM, name));
  const licences = TOOLCHAIN_LICENCES.map((name) => readFileSync(path.join(emscripten, name), "utf8"));
  writeFileSync(path.join(WASM, "TOOLCHAIN-NOTICES.txt"), licences.join("\n\n"));
  const plugins = [gluePlugin(path.join(linked, "qasp.js"))];
  const bundle = (entry: string, output: string, options: object): Promise<unknown> =>
    build({
      entryPoints: [path.join(WEB, "src/runtime", entry)],
      outfile: path.join(WASM, output),
      bundle: true,
      minify: true,
      plugins,
      ...options,
    });
  const node = { platform: "node", target: "node20" };
  await bundle("browserWorker.ts", "worker.js", { target: "es2022" });
  await bundle("nodeWorker.ts", "worker.cjs", node);
  await bundle("launcher.ts", "qasp.cjs", { ...node, banner: { js: "#!/usr/bin/env node" } });
  chmodSync(path.join(WASM, "qasp.cjs"), 0o755);
}

void main(process.argv[2], process.argv[3]);
