// Builds qasp-PLATFORM.vsix around the server whose path is the first argument or, given `--universal`,
// qasp-universal.vsix around the WebAssembly build.

import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";

import { EXTENSION, PLATFORM, ROOT, UNIVERSAL_VSIX, VSIX, WASM } from "./paths";

/** Without a `server`, the extension gets the WebAssembly build. */
async function assemble(folder: string, server: string | undefined): Promise<void> {
  const copy = (from: string, to: string): void => cpSync(from, path.join(folder, to), { recursive: true });
  for (const name of ["README.md", "language-configuration.json", "media", "walkthrough"])
    copy(path.join(EXTENSION, name), name);
  for (const name of ["LICENSE", "THIRD-PARTY-NOTICES.md"]) copy(path.join(ROOT, name), name);
  copy(path.join(ROOT, "syntaxes/qasp.tmLanguage.json"), "dist/qasp.tmLanguage.json");
  if (server) copy(server, process.platform === "win32" ? "server/qasp.exe" : "server/qasp");
  else
    for (const name of ["qasp.wasm", "worker.js", "worker.cjs", "TOOLCHAIN-NOTICES.txt"])
      copy(path.join(WASM, name), `wasm/${name}`);

  const manifest = JSON.parse(readFileSync(path.join(EXTENSION, "package.json"), "utf8"));
  // The extension would refuse its own server if their versions had drifted apart.
  const [command, ...script] = server ? [server] : [process.execPath, path.join(WASM, "qasp.cjs")];
  const version = execFileSync(command, [...script, "--version"], { encoding: "utf8" }).trim();
  if (version !== `qasp ${manifest.version}`)
    throw new Error(`The server is ${version}, the extension ${manifest.version}.`);
  const forBuilding = {
    browser: server ? undefined : manifest.browser,
    scripts: undefined,
    prettier: undefined,
    dependencies: undefined,
    devDependencies: undefined,
  };
  writeFileSync(path.join(folder, "package.json"), JSON.stringify({ ...manifest, ...forBuilding }, null, 2));
  writeFileSync(path.join(folder, ".vscodeignore"), "");

  const common = {
    absWorkingDir: EXTENSION,
    outdir: path.join(folder, "dist"),
    bundle: true,
    minify: true,
    keepNames: true,
  };
  await build({
    ...common,
    entryPoints: { extension: "src/desktop.ts" },
    platform: "node",
    target: "node20",
    external: ["vscode"],
  });
  if (!server)
    await build({
      ...common,
      entryPoints: ["src/web.ts"],
      format: "cjs",
      target: "es2022",
      external: ["vscode"],
    });
  const page = ["main.ts", "panel.css"].map((file) => ({ in: `src/webview/${file}`, out: "panel" }));
  await build({ ...common, entryPoints: page, target: "chrome122" });
}

async function main(server: string | undefined): Promise<void> {
  if (server === undefined) throw new Error("Give the path of the server, or run scripts/package.");
  const isUniversal = server === "--universal";
  const folder = mkdtempSync(path.join(tmpdir(), "qasp-vsix-"));
  try {
    await assemble(folder, isUniversal ? undefined : path.resolve(server));
    await createVSIX({
      cwd: folder,
      packagePath: isUniversal ? UNIVERSAL_VSIX : VSIX,
      target: isUniversal ? undefined : PLATFORM,
      dependencies: false,
      allowMissingRepository: true,
    });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

void main(process.argv[2]);
