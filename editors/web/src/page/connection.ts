// The page's language client, and the life of the server behind it.

import { LSPClient, type LSPClientExtension, type Transport } from "@codemirror/lsp-client";
import type { Extension } from "@codemirror/state";
import DOMPurify from "dompurify";

import type { Files } from "../runtime/files";
import { LanguageServer } from "../runtime/languageServer";
import type { Machine } from "../runtime/machine";
import { ROOT_URI } from "./program";

/** A server that stops more often than this within a minute is left stopped. */
const MAX_CRASHES = 3;
/** The server keeps the time limits, and the first request waits for the download. */
const NO_TIMEOUT = 2 ** 31 - 1;

/** Hovers quote the user's text, so they get no links, no images and no styles. */
const MARKDOWN = {
  ALLOWED_TAGS:
    "p br hr pre code span em strong h1 h2 h3 h4 ul ol li blockquote table thead tbody tr th td".split(" "),
  ALLOWED_ATTR: ["class"],
};

const CAPABILITIES = {
  workspace: {
    applyEdit: true,
    codeLens: { refreshSupport: true },
    inlayHint: { refreshSupport: true },
    semanticTokens: { refreshSupport: true },
  },
  textDocument: {
    publishDiagnostics: { versionSupport: true },
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } } },
  },
};

interface Message {
  id?: number | string;
  method?: string;
  params?: unknown;
}

export interface Surroundings {
  files: Files;
  extensions: (LSPClientExtension | Extension)[];
  settings: () => object;
  /** Called whenever a server has started and answers. */
  onReady: () => void;
  /** Takes why the server has stopped, and whether it has been started again. */
  onStop: (cause: string, isRestarted: boolean) => void;
}

/** It can be used before the server has started: messages then wait. */
export class Connection {
  readonly client: LSPClient;

  private server: LanguageServer | undefined;
  private waiting: string[] = [];
  /** The requests that the server owes an answer. */
  private readonly unanswered = new Set<Message["id"]>();
  private readonly handlers = new Map<string, ((params: never) => unknown)[]>();
  private deliver: (json: string) => void = () => undefined;
  private crashes: number[] = [];
  /** Why there will be no server. */
  private fault: string | undefined;

  private readonly transport: Transport = {
    send: (json) => this.send(json),
    subscribe: (handler) => (this.deliver = handler),
    unsubscribe: () => undefined,
  };

  constructor(private readonly surroundings: Surroundings) {
    this.client = new LSPClient({
      rootUri: ROOT_URI,
      initializationOptions: { panel: true, status: true },
      timeout: NO_TIMEOUT,
      sanitizeHTML: (html) => DOMPurify.sanitize(html, MARKDOWN),
      extensions: [{ clientCapabilities: CAPABILITIES }, ...surroundings.extensions],
    });
    this.connect();
  }

  /** Starts the server, and again whenever it stops. */
  start(machine: Machine): void {
    const server = new LanguageServer(machine, {
      files: this.surroundings.files,
      receive: (json) => this.receive(json),
      log: (text) => console.warn(text),
    });
    this.server = server;
    for (const json of this.waiting.splice(0)) server.send(json);
    void server.stopped.then((cause) => {
      this.server = undefined;
      this.crashes = [...this.crashes.filter((time) => Date.now() - time < 60_000), Date.now()];
      const isRestarted = this.crashes.length <= MAX_CRASHES;
      if (isRestarted) {
        this.refuseAll("The solver has been restarted.");
        this.client.disconnect();
        this.connect();
        this.start(machine);
      } else {
        this.giveUp();
      }
      this.surroundings.onStop(cause, isRestarted);
    });
  }

  /** Makes every request fail from now on. */
  giveUp(): void {
    this.fault = "The solver is not running.";
    this.waiting = [];
    this.refuseAll(this.fault);
  }

  /** Listens to a notification or a request of the server. A request gets the first listener's result. */
  on(method: string, handler: (params: never) => unknown): void {
    this.handlers.set(method, [...(this.handlers.get(method) ?? []), handler]);
  }

  /** Asks about the texts as they are now. */
  async request<Answer>(method: string, params: object): Promise<Answer> {
    if (this.fault !== undefined) throw new Error(this.fault);
    this.client.sync();
    try {
      return await this.client.request<object, Answer>(method, params);
    } catch (cause) {
      // The client rejects with the protocol's object, which is no `Error`.
      throw new Error((cause as Error).message, { cause });
    }
  }

  sendSettings(): void {
    this.client.notification("workspace/didChangeConfiguration", {
      settings: { qasp: this.surroundings.settings() },
    });
  }

  private connect(): void {
    this.client.connect(this.transport);
    this.sendSettings();
    void this.client.initializing.then(this.surroundings.onReady);
  }

  private send(json: string): void {
    const { id, method } = JSON.parse(json) as Message;
    // The client library cannot take a refusal of `initialize`.
    if (id !== undefined && method !== undefined && method !== "initialize") this.unanswered.add(id);
    if (this.fault !== undefined) this.refuseAll(this.fault);
    else if (this.server) this.server.send(json);
    else this.waiting.push(json);
  }

  /** The client library answers no request of a server, so those are served here. */
  private receive(json: string): void {
    const { id, method, params } = JSON.parse(json) as Message;
    if (method === undefined) this.unanswered.delete(id);
    const handlers = this.handlers.get(method ?? "");
    if (!handlers) {
      this.deliver(json);
      return;
    }
    const [result = null] = handlers.map((handler) => handler(params as never));
    if (id !== undefined) this.send(JSON.stringify({ jsonrpc: "2.0", id, result }));
  }

  private refuseAll(message: string): void {
    const ids = [...this.unanswered];
    this.unanswered.clear();
    for (const id of ids)
      this.deliver(JSON.stringify({ jsonrpc: "2.0", id, error: { code: -32803, message } }));
  }
}
