// The universal .vsix in real VS Code: as a web extension, and on a desktop that has no native server.

import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import * as path from "node:path";
import { after, afterEach, before, describe, test } from "node:test";

import { ROOT, UNIVERSAL_VSIX, WASM } from "../../tools/paths";
import { eventually, Workbench } from "../vscode/workbench";

/** Runs the extension in the browser, although code-server could run it in Node.js. */
const IN_THE_BROWSER = { "remote.extensionKind": { "qasp.qasp": ["web"] } };

function useHost(settings: object, isIsolated: boolean): Workbench {
  const code = new Workbench(settings, { vsix: UNIVERSAL_VSIX, isIsolated });
  before(() => code.start());
  afterEach(({ fullName }) =>
    code.page.screenshot({ path: path.join(ROOT, ".tools/screens", `${fullName.replace(/\W+/g, "-")}.png`) }),
  );
  after(() => code.stop());
  return code;
}

function commonTests(code: Workbench): void {
  test("an error is fixed, and a save gives the policy", async () => {
    await code.open("main.qasp", "#forall x.\n#exists z.\n{ x; z }.\n:- x, not z.\n:- z, not x\n");
    await code.page.locator(".squiggly-error").first().waitFor({ state: "attached" });
    await code.goToLine(5, 12);
    await code.page.keyboard.type(".");
    await code.page.locator(".squiggly-error").first().waitFor({ state: "detached" });
    await code.save();
    await code.line(/#exists\sz\..*z\s=\sx/).waitFor();
    await code.status("QASP: policy 1 of 1").waitFor();
    await (await code.hoverAt(4, 11)).getByText("z = x").first().waitFor();
  });

  test("a closed file is included, followed as it changes, and gone to", async () => {
    code.write("parts/rule é.lp", "copy :- x.\n");
    await code.open(
      "whole.qasp",
      '#forall x.\n#exists z.\n{ x; z }.\n:- z, not copy.\n:- copy, not z.\n#include "parts/rule é.lp".\n',
    );
    await code.lens("Run QEM").click();
    await code.line(/z\s=\sx/).waitFor();
    code.write("parts/rule é.lp", "copy :- not x.\n");
    await code.status("QASP: out of date").waitFor();
    await code.command("QASP: Run");
    await code.line(/z\s=\s¬x/).waitFor();
    await code.goToLine(4, 12);
    await code.command("Go to Definition");
    await code.line(/copy\s:-\snot\sx/).waitFor();
  });

  test("an instance in the folder is offered", async () => {
    code.write("walk/two.lp", "step(1..2).\n");
    await code.open(
      "walk/walk.qasp",
      "_exists(1, go(T)) :- step(T).\n{ go(T) } :- step(T).\n:- step(T), not go(T).\n",
    );
    await code.lens("Run with two.lp").click();
    await code.line(/go\(1\),\sgo\(2\)/).waitFor();
    await code.save();
  });

  test("a game is played in the panel", async () => {
    await code.explore("weather.qasp");
    await code.panel.getByRole("tab", { name: "Play" }).click();
    await code.panel.locator(".turn button").last().click();
    await code.panel.getByText("∃ wins").waitFor();
  });

  test("an endless grounding is stopped, and the server restarts", async () => {
    await code.open(
      "endless.qasp",
      "#exists a.\n{ a }.\nn(1..2000).\n:- n(A), n(B), n(C), n(D), A+B+C+D < 0.\n",
    );
    await code.lens("Run QEM").click();
    await code.lens(/^Stop$/).click();
    await code.lens("stopped").waitFor();
    await code.command("QASP: Restart Server");
    await code.lens("stopped").waitFor({ state: "detached" });
    await code.page.locator(".statusbar-item .codicon-play").waitFor();
  });
}

describe("in the browser", () => {
  const code = useHost(IN_THE_BROWSER, true);
  commonTests(code);
  test("the server's threads are the page's", () => {
    assert.ok(code.page.workers().length > 4);
  });
});

describe("in a browser that is not isolated", () => {
  const code = useHost(IN_THE_BROWSER, false);
  test("the user is told what to do", async () => {
    await code.open("weather.qasp");
    await code.toast(/cross-origin isolated.*vscode-coi=on.*Cross-Origin-Opener-Policy/).waitFor();
    await code.status("QASP: no server").waitFor();
  });
});

describe("on a desktop", () => {
  const code = useHost({}, false);
  commonTests(code);
  test("a server that the user names comes first, and is not replaced if it is missing", async () => {
    const launcher = `'${process.execPath}' '${path.join(WASM, "qasp.cjs")}'`;
    const server = code.write("named", `#!/bin/sh\necho "$1" >> "$0.log"\nexec ${launcher} "$@"\n`, 0o755);
    await code.open("named.qasp", "#exists b.\nb.\n");
    code.configure({ "qasp.server.path": "./absent" });
    await code.toast(/was not found\. Correct the setting/).waitFor();
    code.configure({ "qasp.server.path": server });
    await eventually(async () =>
      assert.ok(existsSync(`${server}.log`) && readFileSync(`${server}.log`, "utf8").includes("lsp")),
    );
    await code.page.locator(".statusbar-item .codicon-play").click();
    await code.line(/b\s=\s1/).waitFor();
  });
});
