// Real VS Code for tests and screenshots: code-server with our .vsix in a new profile, driven through Chromium.

import { execFileSync, spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import type { Server } from "node:http";
import { tmpdir } from "node:os";
import * as path from "node:path";
import { chromium, type Browser, type FrameLocator, type Locator, type Page } from "playwright-core";

import { PLATFORM, ROOT, VSIX } from "../../tools/paths";
import { isolate } from "./isolation";

const MODULES = path.join(ROOT, ".tools/code-server/node_modules");
const NODE = path.join(MODULES, `node-${PLATFORM}/bin/node`);
const ENTRY = path.join(MODULES, "code-server/out/node/entry.js");
/** Generous, as the machine may be busy. Nothing waits this long unless it fails. */
const PATIENCE = 90_000;
/** The performance mark that VS Code sets at the end of its last phase of starting. */
const LOADED_MARK = "code/didCreateWorkbenchContributions/4";

const SETTINGS = {
  "chat.disableAIFeatures": true,
  "extensions.autoCheckUpdates": false,
  "files.autoSave": "off",
  "files.hotExit": "off",
  "git.enabled": false,
  "telemetry.telemetryLevel": "off",
  "workbench.enableExperiments": false,
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.startupEditor": "none",
  "workbench.welcomePage.walkthroughs.openOnInstall": false,
  "editor.minimap.enabled": false,
  "editor.quickSuggestions": { other: "off" },
};

/** How the extension is installed and served, if not as the native .vsix on a plain code-server. */
export interface Host {
  vsix?: string;
  /** Whether the page is cross-origin isolated. */
  isIsolated?: boolean;
}

export class Workbench {
  /** The workspace. It starts with a copy of the project's examples. */
  readonly folder: string;
  page!: Page;

  private readonly scratch = mkdtempSync(path.join(tmpdir(), "qasp-vscode-"));
  private server?: ChildProcess;
  private proxy?: Server;
  private browser?: Browser;

  constructor(
    private readonly settings: object = {},
    private readonly host: Host = {},
  ) {
    this.folder = path.join(this.scratch, "examples");
    cpSync(path.join(ROOT, "examples"), this.folder, { recursive: true });
  }

  async start(deviceScaleFactor = 1): Promise<void> {
    let address = await this.serve();
    if (this.host.isIsolated) [this.proxy, address] = await isolate(address);
    const args = [
      "--disable-gpu",
      "--disable-lcd-text",
      "--disable-quic",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ];
    this.browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args });
    this.page = await this.browser.newPage({ viewport: { width: 1400, height: 900 }, deviceScaleFactor });
    this.page.setDefaultTimeout(PATIENCE);
    await this.page.goto(`${address}?folder=${encodeURIComponent(this.folder)}`);
    await this.page.locator(".explorer-item").first().waitFor();
    await this.command("View: Close Primary Side Bar");
    await this.finishLoading();
  }

  async reload(): Promise<void> {
    await Promise.all([this.page.waitForEvent("load"), this.command("Developer: Reload Window")]);
    await this.finishLoading();
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    this.proxy?.close().closeAllConnections();
    if (this.server && this.killServer()) await once(this.server, "exit");
    rmSync(this.scratch, { recursive: true, maxRetries: 5 });
  }

  /** Replaces the machine's settings, which may name the server where the user's may not. */
  configure(settings: object): void {
    this.write("../data/Machine/settings.json", JSON.stringify(settings));
  }

  write(name: string, text: string, mode?: number): string {
    const file = path.join(this.folder, name);
    mkdirSync(path.dirname(file), { recursive: true });
    writeFileSync(file, text, { mode });
    return file;
  }

  /** Shows this file and nothing else, first writing `text` to it if given. */
  async open(name: string, text?: string): Promise<void> {
    await this.command("View: Close All Editor Groups");
    if (text !== undefined) this.write(name, text);
    await this.pick(path.join(this.folder, name), path.basename(name));
    await this.page
      .locator(`.monaco-editor[data-uri$="${encodeURIComponent(path.basename(name))}"] .view-line`)
      .first()
      .waitFor();
  }

  /** Opens the file, runs it from its lens, and opens the policy panel from the next lens. */
  async explore(name: string, text?: string): Promise<void> {
    await this.open(name, text);
    await this.lens("Run QEM").click();
    await this.lens("Explore").click();
  }

  async command(title: string): Promise<void> {
    await this.pick(`>${title}`, title);
  }

  async goToLine(line: number, column = 1): Promise<void> {
    await this.pick(`:${line}:${column}`, `line ${line}`);
  }

  async replaceText(text: string): Promise<void> {
    await this.goToLine(1);
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.insertText(text);
  }

  async save(): Promise<void> {
    await this.page.keyboard.press("Control+S");
  }

  /** A lens that can be clicked. While VS Code fetches lenses anew, it shows the old ones as plain text. */
  lens(text: string | RegExp): Locator {
    return this.page.locator(".codelens-decoration a", { hasText: text }).first();
  }

  /** A line of the editor that shows this text, hints included. */
  line(text: string | RegExp): Locator {
    return this.page.locator(".view-line", { hasText: text }).first();
  }

  toast(text: string | RegExp): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }

  status(text: string | RegExp): Locator {
    return this.page.locator(".statusbar-item", { hasText: text }).first();
  }

  /** The page inside the webview that is on show. */
  get panel(): FrameLocator {
    return this.page.frameLocator("iframe.webview.ready:visible").frameLocator("#active-frame");
  }

  async hoverAt(line: number, column: number): Promise<Locator> {
    await this.goToLine(line, column);
    await this.command("Show or Focus Hover");
    return this.page.locator(".monaco-hover:visible").first();
  }

  /** Seconds after it shows, VS Code adds a lens provider and draws all lenses anew, which loses a click on one. */
  private async finishLoading(): Promise<void> {
    await this.page.waitForFunction((mark) => performance.getEntriesByName(mark).length > 0, LOADED_MARK);
  }

  /** Kills the whole group: code-server has children, and the extension's server is one of theirs. */
  private killServer(): boolean {
    const { pid, exitCode, signalCode } = this.server ?? {};
    return pid !== undefined && exitCode === null && signalCode === null && process.kill(-pid, "SIGKILL");
  }

  private async pick(query: string, choice: string): Promise<void> {
    const input = this.page.locator(".quick-input-box input");
    // Keys that are pressed while the workbench loads, or while a webview takes the focus, are lost.
    await eventually(async () => {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("F1");
      await input.fill(query, { timeout: 3000 });
      await this.page
        .locator(".quick-input-list .monaco-list-row", { hasText: choice })
        .first()
        .click({ timeout: 5000 });
    });
  }

  /** Installs the extension and starts code-server. Returns its address. */
  private async serve(): Promise<string> {
    const at = (name: string): string => path.join(this.scratch, name);
    this.write("../data/User/settings.json", JSON.stringify({ ...SETTINGS, ...this.settings }));
    this.configure({});
    mkdirSync(at("tmp"));
    // A bare PATH, so that only the server inside the extension can be found.
    const env = { PATH: "/usr/bin:/bin", HOME: at("home"), TMPDIR: at("tmp"), EXTENSIONS_GALLERY: "{}" };
    const args = [ENTRY, "--user-data-dir", at("data"), "--extensions-dir", at("extensions")];
    execFileSync(NODE, [...args, "--install-extension", this.host.vsix ?? VSIX], { env });
    const quiet = [
      "--disable-telemetry",
      "--disable-update-check",
      "--disable-workspace-trust",
      "--disable-proxy",
    ];
    const options = ["--auth", "none", "--bind-addr", "127.0.0.1:0", ...quiet];
    const server = (this.server = spawn(NODE, [...args, ...options], { env, detached: true }));
    // In a group of its own, it would outlive a run that is interrupted.
    process.once("exit", () => this.killServer());
    let output = "";
    for (const stream of [server.stdout, server.stderr]) stream.on("data", (chunk) => (output += chunk));
    return eventually(async () => {
      const address = /listening on (http:\S+)/.exec(output)?.[1];
      if (address === undefined) throw new Error(`code-server did not start:\n${output}`);
      return address;
    });
  }
}

/** Tries again until `attempt` succeeds or patience runs out. */
export async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  for (const deadline = Date.now() + PATIENCE; ;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resume) => setTimeout(resume, 200));
    }
  }
}
