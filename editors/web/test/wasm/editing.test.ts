// The editor, the panel, and runs.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";

import { COPY, playToTheEnd, visitTest } from "./fixture";

const ENDLESS = "#exists a.\n{ a }.\np(0).\np(X+1) :- p(X).\n";

visitTest("a first visit opens on a game, which is played to its end", async (visit) => {
  await visit.page.goto(visit.address);
  await visit.panel.locator(".position .piece").first().waitFor();
  assert.ok((await playToTheEnd(visit)) >= 2);
  await visit.panel.getByText("∃ wins").waitFor();
});

visitTest("an error is typed and fixed, and the policy appears in the text", async (visit) => {
  const { page, editor } = visit;
  await page.goto(visit.address);
  await visit.button("New").click();
  await visit.replaceText("");
  await page.keyboard.type(
    "#forall rain.\n#exists coat.\n{ rain; coat }.\n:- rain, not coat.\n:- coat, not rain",
  );
  await editor.locator(".cm-lintRange-error, .cm-lintPoint-error").waitFor({ state: "attached" });
  await page.locator("#problems li", { hasText: "line 5" }).locator(".fix").click();
  await editor.getByText(":- coat, not rain.").waitFor();
  await page.locator("#problems .error").waitFor({ state: "detached" });

  await visit.lens("Run").click();
  await editor.locator(".hint", { hasText: "coat = rain" }).waitFor();
  await visit.lens("policy 1 of 1").waitFor();
  await visit.verdict("Policy 1 of 1");
  await editor.locator(".atom-existential", { hasText: "coat" }).last().hover();
  await page.locator(".cm-tooltip-hover", { hasText: "coat = rain" }).waitFor();

  await editor.press("Control+End");
  await page.keyboard.type("\n:- co");
  await page.getByRole("option", { name: /^coat/ }).click();
  await page.keyboard.type(".");
  await editor.locator(".hint").waitFor({ state: "detached" });
  await page.keyboard.press("Control+Enter");
  await visit.panel.getByText("Why there is no policy").waitFor();
  assert.equal(await editor.locator(".cm-line").count(), 6);
});

visitTest(
  "files include each other, and are renamed, saved and deleted",
  async (visit) => {
    const { page, editor } = visit;
    await visit.openLink({ "main.qasp": '#forall x.\n#exists y.\n{ x; y }.\n#include "parts/rule é.lp".\n' });
    const missing = page.locator("#problems .error", { hasText: "there is no such file" });
    await missing.waitFor();
    await visit.button("New file").click();
    await page.getByLabel("Name").fill("main.qasp");
    await visit.button("Create").click();
    await page.getByText('There is a file named "main.qasp" already.').waitFor();
    await page.getByLabel("Name").fill("parts/rule é.lp");
    await visit.button("Create").click();
    await visit.replaceText("y <-> not x.\n");
    await missing.waitFor({ state: "detached" });

    // The part is on show, and the program that includes it is run.
    await page.locator("#run").click();
    await visit.verdict("Policy 1 of 1");
    await editor.press("Control+Home");
    await editor.press("F2");
    await page.getByLabel("New name").fill("answer");
    await page.keyboard.press("Enter");
    await editor.getByText("answer <-> not x.").waitFor();
    await page.getByRole("tab", { name: "main.qasp" }).click();
    await visit.lens("Run").click();
    await editor.locator(".hint", { hasText: "answer = ¬x" }).waitFor();

    await page.getByRole("tab", { name: "parts/rule é.lp" }).click();
    const [saved] = await Promise.all([page.waitForEvent("download"), visit.button("Save").click()]);
    assert.equal(readFileSync(await saved.path(), "utf8"), "answer <-> not x.\n");
    await visit.button("Delete").click();
    await page.getByRole("dialog").getByRole("button", { name: "Delete" }).click();
    await missing.waitFor();
  },
  { acceptDownloads: true },
);

visitTest(
  "files from the disk are opened, an instance is offered, and the policy is exported",
  async (visit) => {
    const { page } = visit;
    const choose = async (button: string, texts: Record<string, string | Buffer>): Promise<void> => {
      const [chooser] = await Promise.all([page.waitForEvent("filechooser"), visit.button(button).click()]);
      const file = ([name, text]: [string, string | Buffer]) => ({
        name,
        mimeType: "text/plain",
        buffer: Buffer.from(text),
      });
      await chooser.setFiles(Object.entries(texts).map(file));
    };
    await page.goto(visit.address);
    await choose("Open", { "latin.lp": Buffer.from([0x25, 0xe9]) });
    await page.getByText('"latin.lp" is not text in UTF-8.').waitFor();
    await choose("Open", {
      "walk.qasp": "_exists(1, go(T)) :- step(T).\r\n{ go(T) } :- step(T).\r\n:- step(T), not go(T).\r\n",
    });
    await choose("Add", { "two.lp": "step(1..2).\n" });
    await page.getByRole("tab", { name: "two.lp" }).waitFor();
    await page.getByRole("tab", { name: "walk.qasp" }).click();
    await visit.lens("Run with two.lp").click();
    await visit.editor.getByText("% qasp: two.lp").waitFor();
    await visit.editor.locator(".hint", { hasText: "go(1), go(2)" }).waitFor();
    await visit.panel.getByRole("tab", { name: "Tree" }).click();
    const [saved] = await Promise.all([
      page.waitForEvent("download"),
      visit.panel.getByRole("button", { name: "JSON" }).click(),
    ]);
    assert.equal(saved.suggestedFilename(), "walk.policy.json");
    assert.match(readFileSync(await saved.path(), "utf8"), /go\(2\)/);
  },
);

visitTest("an endless grounding is stopped, and is ended by each limit", async (visit) => {
  const { page } = visit;
  const limit = async (name: string, value: string): Promise<void> => {
    await visit.button("Settings").click();
    await page.getByLabel(name).fill(value);
    await visit.button("Apply").click();
  };
  await visit.openLink({ "endless.qasp": ENDLESS });
  await visit.lens(/^Stop$/).waitFor();
  await page.locator("#run", { hasText: "Stop" }).click();
  await visit.verdict("Stopped");

  await limit("qasp.timeLimit", "1");
  await page.locator("#run", { hasText: "Run" }).click();
  await visit.panel.getByText("the time limit of 1 s was reached while grounding").waitFor();
  await limit("qasp.timeLimit", "0");
  await limit("qasp.memoryLimit", "50");
  await page.locator("#run", { hasText: "Run" }).click();
  await visit.panel.getByText("the memory limit of 50 MB was reached while grounding").waitFor();

  // The editor is served while a run that no limit ends is at work.
  await visit.replaceText("#exists a.\n{ a }.\nn(1..2000).\n:- n(A), n(B), n(C), n(D), A+B+C+D < 0.\n");
  await page.locator("#run", { hasText: "Run" }).click();
  await visit.lens(/^Stop$/).waitFor();
  await visit.replaceText(`${COPY}p(X).`);
  await page.locator("#problems .error", { hasText: "X" }).waitFor();
  await visit.replaceText(COPY);
  await page.keyboard.press("Control+Enter");
  await visit.verdict("Policy 1 of 1");
});

visitTest("too deep a term gets an error, in the text and in the grounder", async (visit) => {
  const nested = (depth: number): string => `${COPY}p(${"f(".repeat(depth)}a${")".repeat(depth)}).\n`;
  await visit.openLink({ "deep.qasp": nested(5000) });
  await visit.page.locator("#problems .error", { hasText: "nested more than 500 levels deep" }).waitFor();
  await visit.openLink({ "deep.qasp": nested(495) });
  await visit.verdict("Policy 1");
  await visit.openLink({
    "deep.qasp": "p(0,a). p(N+1,f(X)) :- p(N,X), N < 200000. q(X) :- p(200000,X). #show q/1.",
  });
  await visit.panel.getByText("too deep for WebAssembly's stack").waitFor();
  assert.equal(await visit.page.locator("#notice").innerText(), "");
});
