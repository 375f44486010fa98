// The playground in real Chromium, served from dist/site.

import type { Server } from "node:http";
import {
  chromium,
  type Browser,
  type BrowserContextOptions,
  type FrameLocator,
  type Locator,
  type Page,
} from "playwright-core";

import { packProgram } from "../src/page/link";
import { serveSite, type Options } from "../tools/server";

/** Generous, as the machine may be busy. Nothing waits this long unless it fails. */
const PATIENCE = Number(process.env.QASP_PATIENCE ?? 90) * 1000;

/** One visitor: a browser profile of its own, with one tab. */
export class Visit {
  /** Uncaught errors, and requests that went anywhere but to the site. */
  readonly faults: string[] = [];

  constructor(
    readonly page: Page,
    readonly address: string,
  ) {
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => this.faults.push(String(error)));
    page.on("request", (request) => {
      const isOwn = request
        .url()
        .replace(/^blob:/, "")
        .startsWith(new URL(address).origin);
      if (!(isOwn || request.url().startsWith("data:")) || request.method() !== "GET")
        this.faults.push(request.url());
    });
  }

  get panel(): FrameLocator {
    return this.page.frameLocator("#panel");
  }

  /** The text of the file on show. */
  get editor(): Locator {
    return this.page.locator(".cm-content:visible");
  }

  button(name: string): Locator {
    return this.page.getByRole("button", { name, exact: true });
  }

  lens(text: string | RegExp): Locator {
    return this.editor.locator(".lenses button", { hasText: text }).first();
  }

  /** Waits until the panel's heading says this. */
  verdict(text: string | RegExp): Promise<void> {
    return this.panel.locator("h1", { hasText: text }).waitFor();
  }

  /** Follows a link that carries these files, by name. */
  async openLink(texts: Record<string, string>): Promise<void> {
    const files = Object.entries(texts).map(([name, text]) => ({ name, text }));
    await this.page.goto(
      `${this.address}#program=${await packProgram({ files, active: files[0]?.name ?? "" })}`,
    );
  }

  async replaceText(text: string): Promise<void> {
    await this.editor.focus();
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
  }
}

/** The browser and the servers that its visits need. */
export class Site {
  private browser?: Browser;
  private readonly servers: Server[] = [];

  async visit(context: BrowserContextOptions = {}, host: Options = {}): Promise<Visit> {
    const args = [
      "--disable-gpu",
      "--disable-lcd-text",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];
    this.browser ??= await chromium.launch({ executablePath: process.env.CHROMIUM, args });
    const [server, address] = await serveSite(host);
    this.servers.push(server);
    const profile = await this.browser.newContext({ viewport: { width: 1280, height: 800 }, ...context });
    return new Visit(await profile.newPage(), address);
  }

  async close(): Promise<void> {
    await this.browser?.close();
    for (const server of this.servers) server.close().closeAllConnections();
  }
}
