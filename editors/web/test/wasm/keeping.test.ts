// Links, the gallery, and what the browser keeps.

import assert from "node:assert/strict";

import { Visit } from "../browser";
import { COPY, visitTest } from "./fixture";

visitTest("a shared link opens the same files for someone else", async (visit) => {
  const { page } = visit;
  await visit.openLink({ "main.qasp": '#include "rules.lp".\n', "rules.lp": COPY });
  await visit.verdict("Policy 1 of 1");
  await visit.replaceText('% ∀ is mine\n#include "rules.lp".\n:- y.\n');
  await visit.button("Share").click();
  const link = await page.getByLabel("Link").inputValue();

  await page.evaluate(() => localStorage.clear());
  const other = new Visit(await page.context().newPage(), visit.address);
  await other.page.goto(link);
  await other.editor.getByText("% ∀ is mine").waitFor();
  await other.page.getByRole("tab", { name: "rules.lp" }).waitFor();
  await other.panel.getByText("Why there is no policy").waitFor();
});

visitTest("work survives a reload, an example, a bad link and a second tab", async (visit) => {
  const { page, editor, address } = visit;
  await page.goto(address);
  await visit.replaceText(`% mine\n${COPY}`);
  await page.reload();
  await editor.getByText("% mine").waitFor();
  await visit.verdict("Policy 1 of 1");

  await visit.button("Examples").click();
  await page.getByRole("link", { name: /^weather\.qasp/ }).click();
  await editor.locator(".hint", { hasText: "umbrella = rain" }).waitFor();
  await page.goBack();
  await editor.getByText("% mine").waitFor();

  await page.goto(`${address}#program=eJyrVkrLzEkt`);
  await page.getByText("This link cannot be opened. It is damaged, or was cut short.").waitFor();
  await editor.getByText("% mine").waitFor();

  const second = new Visit(await page.context().newPage(), address);
  await second.page.goto(address);
  await second.editor.getByText("% mine").waitFor();
  await second.replaceText("% second");
  await second.page.waitForFunction(() => JSON.stringify(localStorage).includes("% second"));
  await visit.replaceText("% first");
  await page.waitForFunction(() => JSON.stringify(localStorage).includes("% first"));
  assert.match(await page.evaluate(() => JSON.stringify(localStorage)), /% second/);
  await visit.button("Examples").click();
  assert.equal(await page.locator('a[href^="#kept="]').count(), 2);
});

visitTest("a storage that is full is told of", async (visit) => {
  await visit.page.goto(visit.address);
  await visit.editor.waitFor();
  await visit.page.evaluate(() => {
    for (let size = 1 << 22, index = 0; size > 0; index++) {
      try {
        localStorage.setItem(String(index), "x".repeat(size));
      } catch {
        size >>= 1;
      }
    }
  });
  await visit.replaceText(COPY);
  await visit.page.getByText("Save your files before you leave.").waitFor();
});

visitTest("a program from a link is only text", async (visit) => {
  const { page, editor, panel } = visit;
  const markup = "<img src=x onerror=alert(1)><b>![a](x) [b](x)";
  const atom = `say("${markup}")`;
  await visit.openLink({
    "<b>.qasp": `#forall x.\n#exists ${atom}.\n% ${markup}\n{ x; ${atom} }.\n${atom} <-> x.\n`,
  });
  await editor.locator(".hint", { hasText: "<img src=x" }).waitFor();
  await editor.locator(".atom-existential").last().hover();
  await page.locator(".cm-tooltip-hover", { hasText: markup }).waitFor();
  await panel.getByRole("tab", { name: "Rules" }).click();
  await panel.getByText(markup).first().waitFor();
  await page.getByRole("tab", { name: "<b>.qasp" }).waitFor();
  assert.equal(await page.locator("main :is(b, a, img:not(.cm-widgetBuffer))").count(), 0);
  assert.equal(await panel.locator("b, img").count(), 0);
});
