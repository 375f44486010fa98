// Keeps the program on show in the browser, from its first change on. An example or a link is never overwritten by that.

import { keptAddress } from "./address";
import { notify } from "./elements";
import { checkedProgram, type Program } from "./program";
import { keep, newId, onChangeElsewhere } from "./storage";

const PAUSE_MILLISECONDS = 300;

export class Keeper {
  private id: string | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  private isUnsaved = false;
  private hasWarned = false;

  constructor(private readonly current: () => Program) {
    // Two tabs that edit one program go separate ways, and neither loses its text.
    onChangeElsewhere((id) => this.release(id));
    document.addEventListener("visibilitychange", () => this.flush());
    window.addEventListener("beforeunload", (event) => {
      this.flush();
      if (this.isUnsaved) event.preventDefault();
    });
  }

  /** Call this before another program replaces the one on show. `id` is the other's, if it is kept already. */
  switchTo(id: string | undefined): void {
    this.flush(false);
    this.id = id;
    this.isUnsaved = this.hasWarned = false;
  }

  /** The next change makes a new program, if this is the one on show. */
  release(id: string): void {
    if (id === this.id) this.id = undefined;
  }

  changed(): void {
    this.isUnsaved = true;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.flush(), PAUSE_MILLISECONDS);
  }

  /** Notes which file is on show, which is no reason to keep an example. */
  shown(): void {
    if (this.id !== undefined) this.changed();
  }

  private flush(ownsAddress = true): void {
    clearTimeout(this.timer);
    if (!this.isUnsaved) return;
    const id = this.id ?? newId();
    if (this.write(id)) {
      this.id = id;
      this.isUnsaved = this.hasWarned = false;
      if (ownsAddress && location.hash !== keptAddress(id)) history.replaceState(null, "", keptAddress(id));
    } else if (!this.hasWarned) {
      this.hasWarned = true;
      notify(
        "This program is too large to keep, or the browser's storage is full or turned off. Save your files before you leave.",
      );
    }
  }

  private write(id: string): boolean {
    try {
      // What could not be read back must not replace what can.
      return keep({ id, program: checkedProgram(this.current()), changed: Date.now() });
    } catch {
      return false;
    }
  }
}
