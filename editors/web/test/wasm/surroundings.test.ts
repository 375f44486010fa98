// Hosts, browsers and screens of other kinds.

import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import * as path from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { SITE } from "../../tools/paths";
import { COPY, playToTheEnd, visitTest } from "./fixture";

const BARE_HOST = { headers: {}, base: "/qasp/" };

test("the whole site is under 5 MB, compressed", () => {
  const sizes = readdirSync(SITE).map((name) => gzipSync(readFileSync(path.join(SITE, name))).length);
  const bytes = sizes.reduce((sum, size) => sum + size);
  assert.ok(bytes < 5e6, `it has ${bytes} bytes`);
});

visitTest(
  "a host that sends no headers serves it from a folder, and the link survives",
  async (visit) => {
    await visit.openLink({ "copy.qasp": COPY });
    await visit.verdict("Policy 1 of 1");
    assert.ok(await visit.page.evaluate(() => crossOriginIsolated));
  },
  {},
  BARE_HOST,
);

visitTest(
  "a browser that refuses isolation is told why, and can still edit",
  async (visit) => {
    await visit.page.addInitScript(() => Reflect.deleteProperty(Navigator.prototype, "serviceWorker"));
    await visit.page.goto(visit.address);
    await visit.page.getByText(/cross-origin isolated.*Allow this site to store data/).waitFor();
    await visit.replaceText(COPY);
    await visit.editor.getByText("#forall").hover();
    await visit.button("Share").click();
    assert.match(await visit.page.getByLabel("Link").inputValue(), /#program=/);
  },
  {},
  BARE_HOST,
);

visitTest("a browser without WebAssembly is told why", async (visit) => {
  await visit.page.addInitScript(() => Reflect.deleteProperty(globalThis, "WebAssembly"));
  await visit.page.goto(visit.address);
  await visit.page.getByText("This browser has no WebAssembly").waitFor();
  assert.ok(await visit.page.locator("#run").isDisabled());
});

visitTest("loading shows its progress, and a download that breaks off says so", async (visit) => {
  const { page } = visit;
  await page.route("**/*.bin", async (route) => {
    const whole = await (await route.fetch()).body();
    await route.fulfill({ body: whole.subarray(0, 1e6) });
  });
  await page.addInitScript(() => {
    const seen: string[] = [];
    Object.assign(window, { seen });
    new MutationObserver((changes) => {
      for (const { addedNodes } of changes) seen.push(addedNodes[0]?.nodeValue ?? "");
    }).observe(document, { childList: true, subtree: true });
  });
  await page.goto(visit.address);
  await page.getByText("The download of the solver broke off.").waitFor();
  assert.match(String(await page.evaluate("seen")), /Loading the solver: 1\.0 of \d\.\d MB/);
});

visitTest(
  "a phone in the dark plays the game and shows the program",
  async (visit) => {
    const { page, panel } = visit;
    await page.goto(visit.address);
    await playToTheEnd(visit, "tap");
    const fits = (body: HTMLElement): boolean => body.ownerDocument.documentElement.scrollWidth <= 360;
    const background = (body: HTMLElement): string => getComputedStyle(body).backgroundColor;
    for (const body of [page.locator("body"), panel.locator("body")]) {
      assert.ok(await body.evaluate(fits));
      assert.equal(await body.evaluate(background), "rgb(27, 30, 36)");
    }
    await visit.button("Settings").tap();
    await page.getByLabel("Theme").selectOption("light");
    await visit.button("Apply").tap();
    assert.equal(await panel.locator("body.vscode-light").evaluate(background), "rgb(255, 255, 255)");
    await visit.button("Program").tap();
    await visit.lens("Explore").waitFor();
    assert.ok(await page.locator("body").evaluate(fits));
    assert.ok(await page.locator("#policy").isHidden());
  },
  { viewport: { width: 360, height: 740 }, isMobile: true, hasTouch: true, colorScheme: "dark" },
);

visitTest("the keyboard reaches the gallery, the lenses, a hover and the game", async (visit) => {
  const { page, panel } = visit;
  const tabTo = async (target: ReturnType<typeof visit.lens>): Promise<void> => {
    for (let presses = 0; presses < 60; presses++) {
      if (await target.evaluate((element) => element.matches(":focus"))) return;
      await page.keyboard.press("Tab");
    }
    assert.fail(`Tab never reaches ${String(target)}`);
  };
  await page.goto(visit.address);
  await tabTo(visit.button("Examples"));
  await page.keyboard.press("Enter");
  await tabTo(page.getByRole("link", { name: /^board-game\.aspq/ }));
  await page.keyboard.press("Enter");
  await panel.locator(".facts", { hasText: "board-game.aspq" }).waitFor();
  await panel.locator(".turn").waitFor();
  await tabTo(visit.editor);
  await page.keyboard.press("Control+End");
  for (let presses = 0; presses < 5; presses++) await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("Control+i");
  await page.locator(".cm-tooltip-hover").waitFor();
  await tabTo(visit.lens("Explore"));
  await tabTo(panel.locator(".turn button").first());
  assert.ok((await playToTheEnd(visit, "Enter")) >= 1);
});
