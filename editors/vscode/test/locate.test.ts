import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { after, test } from "node:test";

import { locateServer } from "../src/locate";

const folder = mkdtempSync(path.join(tmpdir(), "qasp-locate-"));
after(() => rmSync(folder, { recursive: true }));

function program(name, script, mode = 0o755) {
  const file = path.join(folder, name);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, `#!/bin/sh\n${script}\n`, { mode });
  return file;
}

function locate(setting, extension = "empty") {
  return locateServer(
    { setting, extensionFolder: path.join(folder, extension), workspaceFolder: folder },
    "1.2.3",
  );
}

test("the setting comes first, then the extension's own server, then PATH", async () => {
  const [own, bundled] = ["my tools/qasp", "full/server/qasp", "bin/qasp"].map((name) =>
    program(name, "echo qasp 1.2.9"),
  );
  process.env.PATH = path.join(folder, "nowhere");
  await assert.rejects(
    locate(""),
    /carries no server, and "qasp" on PATH was not found\. Install the \.vsix/,
  );
  process.env.PATH = path.join(folder, "bin");
  assert.equal(await locate(""), "qasp");
  assert.equal(await locate("", "full"), bundled);
  for (const setting of [own, "my tools/qasp", "${workspaceFolder}/my tools/qasp"])
    assert.equal(await locate(setting, "full"), own);
});

for (const [what, setting, cause] of [
  ["a missing file", "./absent", "was not found"],
  ["a folder", folder, "is not a program that may be run"],
  ["a file that is no program", program("plain", "", 0o644), "is not a program that may be run"],
  ["a path through a file", "./plain/qasp", "failed to run (ENOTDIR)"],
  [
    "another program",
    program("other", "echo clingo version 5"),
    'is another program: its --version is "clingo version 5"',
  ],
  [
    "a program that fails",
    program("broken", "echo no libstdc++ >&2; exit 1"),
    "failed to run (no libstdc++)",
  ],
  ["another version", program("old", "echo qasp 1.1.0"), "has version 1.1.0, but this extension needs 1.2.x"],
]) {
  test(`${what} is refused with cause and remedy`, async () => {
    const message = await locate(setting).catch((error) => error.message);
    assert.ok(message.includes(`${cause}. Correct the setting qasp.server.path`), message);
  });
}
