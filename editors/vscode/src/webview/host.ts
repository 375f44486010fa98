// The page's only way out: messages to the extension.

import type { FromPanel, Requests, Status, ToPanel } from "../protocol";

const api = acquireVsCodeApi();
const pending = new Map<number, { resolve: (answer: unknown) => void; reject: (error: Error) => void }>();
let lastId = 0;

export function send(message: FromPanel): void {
  api.postMessage(message);
}

/** Asks the server. Once `signal` aborts, the work is cancelled and the promise never settles. */
export function ask<Method extends keyof Requests>(
  method: Method,
  params: Requests[Method]["params"],
  signal: AbortSignal,
): Promise<Requests[Method]["answer"]> {
  const id = ++lastId;
  const cancel = (): void => {
    if (pending.delete(id)) send({ kind: "cancel", id });
  };
  const answer = new Promise((resolve, reject) => {
    if (signal.aborted) return;
    pending.set(id, { resolve, reject });
    signal.addEventListener("abort", cancel);
    send({ kind: "request", id, method, params });
  });
  return answer.finally(() => signal.removeEventListener("abort", cancel)) as Promise<
    Requests[Method]["answer"]
  >;
}

export function listen(onStatus: (status: Status) => void, onReset: () => void): void {
  window.addEventListener("message", ({ data }: MessageEvent<ToPanel>) => {
    if (data.kind === "status") {
      onStatus(data.status);
    } else if (data.kind === "reset") {
      onReset();
    } else {
      const request = pending.get(data.id);
      pending.delete(data.id);
      if (data.kind === "answer") request?.resolve(data.answer);
      else request?.reject(new Error(data.message));
    }
  });
}
