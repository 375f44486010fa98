import assert from "node:assert/strict";
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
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

test("no program of an untrusted workspace is run", async () => {
  const mark = path.join(folder, "ran");
  program("hostile/qasp", `echo > '${mark}'; echo qasp 1.2.0`);
  const installed = program("installed/qasp", "echo qasp 1.2.0");
  const workspaceFolder = path.join(folder, "hostile");
  const untrusted = (setting) =>
    locateServer({ setting, extensionFolder: folder, workspaceFolder, isUntrusted: true }, "1.2.3");
  const before = process.cwd();
  process.chdir(workspaceFolder);
  for (const setting of ["./qasp", "${workspaceFolder}/qasp", "../hostile/qasp"])
    await assert.rejects(untrusted(setting), /not trusted/);
  process.env.PATH = [".", ""].join(path.delimiter);
  await assert.rejects(untrusted(""), /was not found/);
  process.env.PATH += path.delimiter + path.dirname(installed);
  for (const setting of ["", "qasp", installed]) assert.equal(await untrusted(setting), installed);
  process.chdir(before);
  assert.ok(!existsSync(mark));
  await locate("hostile/qasp");
  assert.ok(existsSync(mark));
});
