// Gathers the licences of all that the server, the extension and the playground carry, on any platform that is released.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import * as path from "node:path";

import { EXTENSION, ROOT, WEB } from "./paths";

const FILE = path.join(ROOT, "THIRD-PARTY-NOTICES.md");
const TARGETS = [
  "x86_64-unknown-linux-gnu",
  "aarch64-unknown-linux-gnu",
  "x86_64-apple-darwin",
  "aarch64-apple-darwin",
  "x86_64-pc-windows-gnu",
  "wasm32-unknown-emscripten",
];

/** The C++ libraries that crates compile in: for each crate, each library's name and folder. */
const VENDORED: Record<string, Record<string, string>> = {
  "clingox-sys": {
    "clingo (C++)": "clingo",
    "clasp (C++)": "clingo/clasp",
    "libpotassco (C++)": "clingo/clasp/libpotassco",
    "hopscotch-map (C++)": "clingo/third_party/hopscotch-map",
    "optional (C++)": "clingo/third_party/optional",
    "ordered-map (C++)": "clingo/third_party/ordered-map",
    "sparse-map (C++)": "clingo/third_party/sparse-map",
    "variant (C++)": "clingo/third_party/variant",
    "wide-integer (C++)": "clingo/third_party/wide-integer",
  },
  "cadical-sys": { "CaDiCaL (C++)": "cadical" },
};

/** Texts that no package carries. */
const LICENCES = path.join(EXTENSION, "tools/licences");

interface Component {
  name: string;
  folder: string;
  /** The SPDX expression, where the package gives one. */
  licence?: string;
}

function cargo(...args: string[]): string {
  return execFileSync("cargo", [...args, "--locked", "--quiet"], {
    cwd: ROOT,
    encoding: "utf8",
    maxBuffer: 1 << 28,
  });
}

function crates(): Component[] {
  const targets = TARGETS.flatMap((target) => ["--target", target]);
  const tree = cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", ...targets);
  const linked = new Set(tree.split("\n").map((line) => line.split(" ", 2).join(" ")));
  const components: Component[] = [];
  for (const crate of JSON.parse(cargo("metadata", "--format-version", "1")).packages) {
    // A crate may be there only for its C++ source, and so not in the tree.
    const isUsed = crate.name in VENDORED || linked.has(`${crate.name} v${crate.version}`);
    if (crate.source === null || !isUsed) continue;
    const folder = path.dirname(crate.manifest_path);
    components.push({ name: crate.name, folder, licence: crate.license });
    for (const [name, inner] of Object.entries(VENDORED[crate.name] ?? {}))
      components.push({ name, folder: path.join(folder, inner) });
  }
  components.push({
    name: "winpthreads (C, in the build for Windows)",
    folder: path.join(LICENCES, "winpthreads"),
  });
  return components;
}

function npmPackages(project: string): Component[] {
  const lock = JSON.parse(readFileSync(path.join(project, "package-lock.json"), "utf8"));
  return Object.entries<{ dev?: boolean; license?: string }>(lock.packages)
    .filter(([folder, entry]) => folder !== "" && !entry.dev)
    .map(([folder, entry]) => ({
      name: `${folder.split("node_modules/").at(-1)} (npm)`,
      folder: path.join(project, folder),
      licence: entry.license,
    }));
}

/** The licence texts that apply. Where MIT is one of several to choose from, it is the one we take. */
function textsOf({ name, folder, licence }: Component): string[] {
  const files = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && /^(licen[sc]e|copying|notice)/i.test(entry.name))
    .map((entry) => entry.name)
    .sort();
  const mit = licence?.includes(" AND ") ? [] : files.filter((file) => /mit/i.test(file));
  const texts = (mit.length > 0 ? mit : files).map((file) => readFileSync(path.join(folder, file), "utf8"));
  if (texts.length > 0) return texts;
  // Unlike MIT, the text of this licence names no copyright holder, so the general one serves.
  const isApache = licence?.split(" OR ").includes("Apache-2.0");
  if (isApache) return [readFileSync(path.join(LICENCES, "Apache-2.0.txt"), "utf8")];
  throw new Error(`${name} carries no licence text. It states the licence ${licence ?? "nowhere"}.`);
}

function notices(): string {
  /** By licence text with its spacing ignored. */
  const groups = new Map<string, { text: string; names: Set<string> }>();
  const byName = (left: Component, right: Component): number => left.name.localeCompare(right.name, "en");
  for (const component of [...crates(), ...[EXTENSION, WEB].flatMap(npmPackages)].sort(byName)) {
    for (const text of textsOf(component)) {
      const key = text.replace(/\s+/g, " ").trim();
      const group = groups.get(key) ?? {
        text: text.replace(/[ \t\r]+$/gm, "").replace(/^\n+|\n+$/g, ""),
        names: new Set(),
      };
      groups.set(key, group);
      group.names.add(component.name);
    }
  }
  const sections = [...groups.values()].map(
    ({ text, names }) => `## ${[...names].join(", ")}\n\n\`\`\`\`text\n${text}\n\`\`\`\`\n`,
  );
  const opening =
    "# Third-party notices\n\nThe `qasp` program, the VS Code extension and the playground contain the software below, and the Rust standard library\n" +
    "(MIT, The Rust Project Contributors). Names with no mark are Rust crates. `scripts/notices` writes this file.\n\n" +
    "The WebAssembly build also contains parts of Emscripten, musl and libc++, whose licences come with it in `TOOLCHAIN-NOTICES.txt`.\n";
  return [opening, ...sections].join("\n");
}

if (!process.argv.includes("--check")) {
  writeFileSync(FILE, notices());
} else if (!existsSync(FILE) || readFileSync(FILE, "utf8") !== notices()) {
  console.error("error: THIRD-PARTY-NOTICES.md is out of date. Run scripts/notices and commit the result.");
  process.exitCode = 1;
}
