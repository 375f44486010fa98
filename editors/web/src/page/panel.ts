// The page's side of the policy panel, which is VS Code's in a frame: it passes requests on, and does what a frame may not.

import {
  messageOf,
  type Export,
  type FromPanel,
  type Location,
  type RunId,
  type Status,
  type ToPanel,
} from "../../../vscode/src/protocol";
import type { Connection } from "./connection";
import { element, report } from "./elements";
import { download } from "./fileCommands";
import { nameOf } from "./program";

export class Panel {
  /** The run on show. */
  run: RunId | undefined;

  private readonly frame = element("panel") as HTMLIFrameElement;
  /** The parameters of each open request, by which the client cancels it. */
  private readonly pending = new Map<number, object>();

  constructor(
    private readonly connection: Connection,
    private readonly reveal: (location: Location) => void,
  ) {
    window.addEventListener("message", ({ source, data }: MessageEvent<FromPanel>) => {
      if (source === this.frame.contentWindow) this.receive(data).catch(report);
    });
    connection.on("qasp/status", (status: Status) => {
      const { uri, run } = status;
      if (uri === this.run?.uri && run === this.run.run) this.post({ kind: "status", status });
      else if (status.selected && status.state === "running") this.show({ uri, run });
    });
  }

  /** Shows the run, and resolves to its status. Without a number, it is the file's selected run. */
  async open(run: RunId): Promise<Status> {
    const status = await this.connection.request<Status>("qasp/result", run);
    this.show({ uri: run.uri, run: status.run });
    return status;
  }

  /** Makes the panel forget all that it knows. */
  reset(): void {
    this.post({ kind: "reset" });
  }

  private show(run: RunId): void {
    this.run = run;
    // The frame asks for a result as soon as it loads.
    if (this.frame.hasAttribute("src")) this.reset();
    else this.frame.src = this.frame.dataset.src ?? "";
  }

  private post(message: ToPanel): void {
    this.frame.contentWindow?.postMessage(message, location.origin);
  }

  private async receive(message: FromPanel): Promise<void> {
    switch (message.kind) {
      case "request":
        return this.forward(message.id, `qasp/${message.method}`, { ...message.params, ...this.run });
      case "cancel": {
        this.connection.client.cancelRequest(this.pending.get(message.id));
        return;
      }
      case "command":
        return this.connection.request("workspace/executeCommand", {
          command: `qasp.${message.name}`,
          arguments: [this.run],
        });
      case "revealAtom":
        return this.revealAtom(message.atom);
      case "reveal": {
        this.reveal(message.location);
        return;
      }
      case "export":
        return this.export(message);
    }
  }

  private async forward(id: number, method: string, params: object): Promise<void> {
    this.pending.set(id, params);
    try {
      this.post({ kind: "answer", id, answer: await this.connection.request(method, params) });
    } catch (error) {
      this.post({ kind: "failure", id, message: messageOf(error) });
    } finally {
      this.pending.delete(id);
    }
  }

  private async revealAtom(atom: string): Promise<void> {
    const location = await this.connection.request<Location | null>("qasp/atomSource", { ...this.run, atom });
    if (location === null) throw new Error(`No place in the program defines ${atom}.`);
    this.reveal(location);
  }

  private async export(what: Export): Promise<void> {
    const { format } = what;
    const { text } =
      "text" in what
        ? what
        : await this.connection.request<{ text: string }>("qasp/export", { ...this.run, format });
    const stem = (nameOf(this.run?.uri ?? "") ?? "").replace(/\.[^./]*$/, "");
    download(`${stem}.policy.${format === "asp" ? "lp" : format}`, text);
  }
}
