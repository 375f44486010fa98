// Builds the playground into dist/site, from dist/wasm, the panel's source and the examples.

import { build } from "esbuild";
import { createHash } from "node:crypto";
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import * as path from "node:path";
import { gzipSync } from "node:zlib";

import type { Built, Example } from "../src/page/built";
import { ROOT, SITE, WASM, WEB } from "./paths";

/** The opening comment is cut after the first sentence that ends past so many characters. */
const SUMMARY_LENGTH = 45;

function examples(): Example[] {
  const folder = path.join(ROOT, "examples");
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(qasp|aspq)$/.test(name),
  );
  return names.sort().map((name) => {
    const text = readFileSync(path.join(folder, name), "utf8");
    const comment = (/^(% (?!qasp).*\n)+/.exec(text)?.[0] ?? "").replace(/^% /gm, "").replaceAll("\n", " ");
    let summary = "";
    for (const sentence of comment.split(/(?<=[.?]) (?=[A-Z.])/))
      if (summary.length < SUMMARY_LENGTH) summary += ` ${sentence}`;
    return { path: name.replaceAll(path.sep, "/"), summary: summary.trim(), text };
  });
}

function digest(...contents: Uint8Array[]): string {
  return createHash("sha256").update(Buffer.concat(contents)).digest("hex").slice(0, 10);
}

async function main(): Promise<void> {
  rmSync(SITE, { recursive: true, force: true });
  mkdirSync(SITE, { recursive: true });
  const write = (name: string, content: string | Uint8Array): void =>
    writeFileSync(path.join(SITE, name), content);

  // Named by their content, so that no cache can pair one with another build of the other. A host might unpack a `.gz`.
  const module = gzipSync(readFileSync(path.join(WASM, "qasp.wasm")), { level: 9 });
  const worker = readFileSync(path.join(WASM, "worker.js"));
  const name = digest(module, worker);
  const built: Built = {
    examples: examples(),
    module: { url: `qasp-${name}.bin`, bytes: module.length },
    workerUrl: `worker-${name}.js`,
  };
  write(built.module.url, module);
  write(built.workerUrl, worker);

  const { outputFiles } = await build({
    absWorkingDir: WEB,
    entryPoints: [
      { in: "src/page/main.ts", out: "page" },
      { in: "src/page/page.css", out: "page" },
      { in: "src/page/frame.ts", out: "frame" },
      { in: "src/page/frame.css", out: "frame" },
      { in: "../vscode/src/webview/main.ts", out: "panel" },
    ],
    outdir: SITE,
    write: false,
    bundle: true,
    minify: true,
    // Older than what can run qasp, so that such a browser gets as far as being told so.
    target: ["es2020", "chrome90"],
    define: { BUILT: JSON.stringify(built) },
  });
  for (const file of outputFiles) writeFileSync(file.path, file.contents);

  const version = digest(...outputFiles.map((file) => file.contents));
  const source = path.join(WEB, "src/static");
  for (const file of readdirSync(source))
    write(file, readFileSync(path.join(source, file), "utf8").replaceAll("?VERSION", `?${version}`));
  copyFileSync(path.join(ROOT, "editors/vscode/media/icon.svg"), path.join(SITE, "icon.svg"));
  const licences = ["LICENSE", "THIRD-PARTY-NOTICES.md", "TOOLCHAIN-NOTICES.txt"].map((file) =>
    readFileSync(path.join(WASM, file), "utf8"),
  );
  write("licences.txt", licences.join("\n"));
}

void main();
