import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";

import manifest from "../../package.json";
import { useWorkbench } from "./fixture";
import { eventually } from "./workbench";

const code = useWorkbench();

/** The status bar offers to run the file only once the server is up. */
const runFromStatusBar = () => code.page.locator(".statusbar-item .codicon-play").click();

test("a squiggle, a hover, the lens, the hint, and a new hint after a save", async () => {
  await code.open("main.qasp", "#forall x.\n#exists z.\n{ x; z }.\n:- x, not z.\n:- z, not x\n");
  await code.page.locator(".squiggly-error").first().waitFor({ state: "attached" });
  await code.goToLine(5, 12);
  await code.page.keyboard.type(".");
  await code.page.locator(".squiggly-error").first().waitFor({ state: "detached" });

  await code.lens("Run QEM").click();
  await code.line(/#exists\sz\..*z\s=\sx/).waitFor();
  await code.lens("policy 1 of 1").waitFor();
  await code.status("QASP: policy 1 of 1").waitFor();
  await (await code.hoverAt(4, 11)).getByText("z = x").first().waitFor();

  await code.replaceText("#forall x.\n#exists z.\n{ x; z }.\nz <-> not x.\n");
  await code.status("QASP: out of date").waitFor();
  await code.line(/z\s=\sx/).waitFor({ state: "detached" });
  await code.save();
  await code.line(/#exists\sz\..*z\s=\s¬x/).waitFor();
});

test("saving an ASP(Q) file shows the policy on its marker", async () => {
  await code.open("weather.aspq", "");
  await code.replaceText(
    "%@forall\n{ rain }.\n%@exists\n{ coat }.\n%@constraint\n:- rain, not coat.\n:- coat, not rain.\n",
  );
  await code.lens("Run").waitFor();
  await code.save();
  await code.line(/%@exists.*coat\s=\srain/).waitFor();
});

test("the sample runs untitled, from the palette, and follows the settings", async () => {
  await code.command("View: Close All Editor Groups");
  await code.command("QASP: Open a Sample Program");
  await code.lens("Run QEM").waitFor();
  await code.command("QASP: Run");
  await code.line(/take\(1,1\),\stake\(2,3\)\sif\stake\(1,2\)/).waitFor();
  code.configure({ "qasp.semantics": "stephan" });
  await code.status("QASP: out of date").waitFor();
  code.configure({});
  await code.command("View: Revert and Close Editor");
});

test("the two ASP semantics are compared", async () => {
  await code.open("differ.qasp", "#forall x.\n#exists y, z.\nz -> x.\nnot z -> y.\nnot y -> z.\n");
  await code.command("QASP: Compare the Two ASP Semantics");
  await code.panel.locator("body", { hasText: /only\sSt.phan/i }).waitFor();
});

test("an .lp file is ours only on request, and its run configuration shows a plan", async () => {
  code.write("domain.lp", "step(1..h).\n{ go(T) } :- step(T).\n:- step(T), not go(T).\n");
  await code.open("plan.lp", "% qasp: domain.lp -c h=2\n_exists(1, go(T)) :- step(T).\n");
  await code.status("Plain Text").waitFor();
  await code.command("QASP: Open .lp Files as QASP");
  await code.lens("Run QEM").click();
  await code.line(/_exists.*go\(1\),\sgo\(2\)/).waitFor();
});

test("a missing or wrong server gets a message with the remedy, and a right one recovers", async () => {
  await code.open("server.qasp", "#exists a.\na.\n");
  const version = `case $1 in --version) echo qasp ${manifest.version};; esac`;
  for (const [server, cause] of [
    ["./absent", /was not found\. Correct the setting qasp\.server\.path/],
    [code.write("other", "#!/bin/sh\necho cat 1.0\n", 0o755), /is another program.*Correct the setting/],
    [code.write("mute", `#!/bin/sh\n${version}\n`, 0o755), /did not start.*check qasp\.server\.path/],
  ]) {
    await code.command("Notifications: Clear All Notifications");
    code.configure({ "qasp.server.path": server });
    await code.toast(cause).getByRole("button", { name: "Open Setting" }).waitFor();
    await code.status("QASP: no server").waitFor();
  }
  code.configure({});
  await runFromStatusBar();
  await code.line(/a\s=\s1/).waitFor();

  await code.command("QASP: Restart Server");
  await code.line(/a\s=\s1/).waitFor({ state: "detached" });
  await runFromStatusBar();
  await code.line(/a\s=\s1/).waitFor();
  assert.equal(await code.status("QASP: no server").count(), 0);
});

test("a server that is killed starts again", async () => {
  const script = `#!/bin/sh\necho $$ > "$0.$1"\nexec ${code.folder}/../extensions/qasp.*/server/qasp "$@"\n`;
  const wrapper = code.write("wrapper", script, 0o755);
  const pid = () => eventually(async () => Number(/\d+/.exec(readFileSync(`${wrapper}.lsp`, "utf8"))[0]));
  await code.open("killed.qasp", "#exists b.\nb.\n");
  code.configure({ "qasp.server.path": wrapper });
  const first = await pid();
  await runFromStatusBar();
  await code.line(/b\s=\s1/).waitFor();

  process.kill(first, "SIGKILL");
  await eventually(async () => assert.notEqual(await pid(), first));
  await runFromStatusBar();
  await code.status("QASP: policy 1 of 1").waitFor();
});

test("endless grounding is stopped from the lens", async () => {
  await code.open("endless.qasp", "#exists a.\n{ a }.\np(0).\np(X + 1) :- p(X).\n");
  await code.lens("Run QEM").click();
  await code.lens(/^Stop$/).click();
  await code.lens("stopped").waitFor();
});
