// The life of the language client: starting, restarting and stopping it, and the status of each run.

import * as vscode from "vscode";
import {
  CloseAction,
  ErrorAction,
  State,
  type BaseLanguageClient,
  type ErrorHandler,
  type Middleware,
} from "vscode-languageclient";

import type { ChooseLaunch, Launch } from "./launch";
import { showError } from "./notify";
import { messageOf, type Status } from "./protocol";

const START_SECONDS = 30;
/** A server that crashes more often than this within a minute is left stopped. */
const MAX_CRASHES = 3;

export class Server {
  readonly log = vscode.window.createOutputChannel("QASP", { log: true });
  /** Why the server is not running, unless it is on its way. */
  fault: string | undefined;

  private launch: Launch | undefined;
  private client: BaseLanguageClient | undefined;
  /** The client cannot be stopped while it starts, so starts and stops take turns. */
  private turn: Promise<void> = Promise.resolve();
  private readonly selected = new Map<string, Status>();
  private readonly statusEmitter = new vscode.EventEmitter<Status>();
  private readonly stateEmitter = new vscode.EventEmitter<void>();

  readonly onStatus = this.statusEmitter.event;
  readonly onStateChange = this.stateEmitter.event;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly chooseLaunch: ChooseLaunch,
    private readonly middleware: Middleware,
  ) {
    const forget = vscode.workspace.onDidCloseTextDocument(({ uri }) => this.selected.delete(uri.toString()));
    context.subscriptions.push(this.statusEmitter, this.stateEmitter, forget);
  }

  get isRunning(): boolean {
    return this.client?.state === State.Running;
  }

  /** The status of the document's selected run. */
  statusOf(uri: vscode.Uri): Status | undefined {
    return this.selected.get(uri.toString());
  }

  async request<Answer>(method: string, params: object, token?: vscode.CancellationToken): Promise<Answer> {
    // On a client that is not running, sendRequest would start it, out of turn.
    if (!this.client || !this.isRunning) throw new Error(this.fault ?? "The QASP server is not running.");
    return token ? this.client.sendRequest(method, params, token) : this.client.sendRequest(method, params);
  }

  /** Starts the server, stopping it first if it runs. A failure is shown, not thrown. */
  restart(): Promise<void> {
    return (this.turn = this.stop().then(() =>
      this.start().catch((error: unknown) => this.fail(messageOf(error))),
    ));
  }

  /** Resolves once the server has started, or failed to. */
  settled(): Promise<void> {
    return this.turn;
  }

  async settingsChanged(change: vscode.ConfigurationChangeEvent): Promise<void> {
    if (change.affectsConfiguration("qasp.server.path")) return this.restart();
    if (!change.affectsConfiguration("qasp")) return;
    await this.turn;
    if (this.isRunning)
      await this.client?.sendNotification("workspace/didChangeConfiguration", { settings: settings() });
  }

  stop(): Promise<void> {
    return (this.turn = this.turn.then(async () => {
      const client = this.client;
      this.client = undefined;
      // This rejects if the server failed to start or is slow to stop; the client then kills the process.
      await client?.dispose().catch((error: unknown) => this.log.warn(messageOf(error)));
      this.launch?.dispose?.();
      this.launch = undefined;
      this.stateChanged();
    }));
  }

  showFault(): void {
    void showError(this.fault ?? "The QASP server is starting.", {
      "Open Setting": ["workbench.action.openSettings", "qasp.server.path"],
      "Show Log": ["qasp.showLog"],
      "Restart Server": ["qasp.restartServer"],
    });
  }

  private async start(): Promise<void> {
    this.fault = undefined;
    const launch = (this.launch = await this.chooseLaunch(this.context, this.log));
    this.log.info(`Starting ${launch.name}`);
    const { client, kill } = this.connect(launch);
    this.client = client;
    // The client would wait for ever for the answer to `initialize`.
    const timer = setTimeout(kill, START_SECONDS * 1000);
    try {
      await client.start();
    } catch {
      throw new Error(launch.failure);
    } finally {
      clearTimeout(timer);
    }
  }

  private connect(launch: Launch): ReturnType<Launch["connect"]> {
    const { client, kill }: ReturnType<Launch["connect"]> = launch.connect({
      documentSelector: launch.schemes.map((scheme) => ({ scheme, language: "qasp" })),
      initializationOptions: () => ({ panel: true, status: true, settings: settings() }),
      outputChannel: this.log,
      middleware: this.middleware,
      initializationFailedHandler: () => false,
      errorHandler: this.crashHandler(() => client.state === State.Running),
    });
    client.onDidChangeState(() => this.stateChanged());
    client.onNotification("qasp/status", (status: Status) => {
      if (status.selected) this.selected.set(vscode.Uri.parse(status.uri).toString(), status);
      this.statusEmitter.fire(status);
    });
    return { client, kill };
  }

  private crashHandler(hadStarted: () => boolean): ErrorHandler {
    let crashes: number[] = [];
    return {
      error: () => ({ action: ErrorAction.Continue, handled: true }),
      closed: () => {
        crashes = [...crashes.filter((time) => Date.now() - time < 60_000), Date.now()];
        if (hadStarted() && crashes.length <= MAX_CRASHES)
          return { action: CloseAction.Restart, handled: true };
        if (crashes.length > 1)
          this.fail("The QASP server keeps stopping, and is not started again. See its log.");
        return { action: CloseAction.DoNotRestart, handled: true };
      },
    };
  }

  private fail(fault: string): void {
    this.fault = fault;
    this.log.error(fault);
    this.stateChanged();
    this.showFault();
  }

  private stateChanged(): void {
    if (!this.isRunning) this.selected.clear();
    void vscode.commands.executeCommand("setContext", "qasp.serverRunning", this.isRunning);
    this.stateEmitter.fire();
  }
}

function settings(): object {
  return { qasp: vscode.workspace.getConfiguration().get("qasp") };
}
