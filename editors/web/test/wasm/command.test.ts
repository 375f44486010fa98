// The WebAssembly build as a command under Node.js.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";

import { ROOT, WASM } from "../../tools/paths";

const ENDLESS = "p(0).\np(X+1) :- p(X).\n";
const COPY = "#forall x.\n#exists y.\n{ x; y }.\ny <-> x.\n";

const folder = mkdtempSync(path.join(tmpdir(), "qasp é "));
after(() => rmSync(folder, { recursive: true }));

/** Runs a line of bash, in which `qasp` is the launcher, among these files. */
function shell(line: string, files: Record<string, string> = {}): { status: number | null; output: string } {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    writeFileSync(path.join(folder, name), text);
  }
  const env = { ...process.env, QASP: path.join(WASM, "qasp.cjs"), ROOT, NO_COLOR: "1" };
  const script = `set -o pipefail; exec 2>&1; qasp() { node "$QASP" "$@"; }; ${line}`;
  const { status, stdout } = spawnSync("bash", ["-c", script], {
    cwd: folder,
    env,
    encoding: "utf8",
    timeout: 600_000,
  });
  return { status, output: stdout };
}

function expect(ran: ReturnType<typeof shell>, status: number, output: RegExp): void {
  assert.match(ran.output, output);
  assert.equal(ran.status, status);
}

test("the examples meet their expectations", () => {
  expect(shell('qasp test "$ROOT/examples"'), 0, /\n[1-9]\d* passed, 0 failed, 0 unknown/);
});

test("programs come from includes, standard input and pipes", () => {
  const files = { "main.qasp": '#include "parts/é.lp".\n', "parts/é.lp": COPY };
  for (const line of [
    "qasp solve main.qasp --verify",
    "qasp solve - <parts/é.lp",
    "qasp solve <(cat parts/é.lp)",
  ])
    expect(shell(line, files), 0, /y = x/);
});

test("errors have their message and their status", () => {
  expect(shell("qasp solve absent.qasp"), 1, /absent\.qasp.*there is no such file/);
  expect(shell("qasp solve --nonsense"), 2, /unexpected argument/);
  expect(shell("qasp solve main.qasp", { "main.qasp": "p(X)." }), 1, /main\.qasp:1:3/);
});

test("a file is formatted in place", () => {
  expect(shell("qasp fmt untidy.lp", { "untidy.lp": "a:-b,c.\n" }), 0, /^/);
  assert.equal(readFileSync(path.join(folder, "untidy.lp"), "utf8"), "a :- b, c.\n");
});

test("a game is played on standard input", () => {
  expect(shell("echo x | qasp play main.qasp", { "main.qasp": COPY }), 0, /∃ wins/);
});

test("the limits of time and memory end an endless grounding", () => {
  const files = { "main.qasp": ENDLESS };
  expect(
    shell("qasp solve main.qasp --time-limit 1", files),
    3,
    /time limit of 1 s was reached while grounding/,
  );
  expect(
    shell("qasp solve main.qasp --memory-limit 50"),
    3,
    /memory limit of 50 MB was reached while grounding/,
  );
  // The stacks of its threads are no part of a run's memory.
  expect(shell('qasp solve "$ROOT/examples/aspq/connect.aspq" --memory-limit 50'), 0, /^satisfiable/);
});

test("a reader that leaves early ends the command in silence", () => {
  const ran = shell("qasp models main.qasp -n all | head -n 1", { "main.qasp": "{ p(1..40) }." });
  expect(ran, 0, /^[^\n]*\n$/);
});
