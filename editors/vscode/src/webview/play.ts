// The Play tab: an analysis board. The user takes one side or both, and sees which moves win.

import {
  messageOf,
  type Analysis,
  type Line,
  type LineParams,
  type Position,
  type Quantifier,
  type Result,
} from "../protocol";
import { button, checkbox, fill, html, note, type Child } from "./dom";
import { ask } from "./host";
import { opponentOf, SYMBOLS } from "./parts";
import { drawPosition, type View } from "./position";

type Side = Quantifier | "both";

/** A game in progress. It outlives the tab, so that a verdict that comes in mid-play does not end it. */
export interface Game {
  /** Absent until the user has picked one or has moved. */
  side?: Side;
  line: Line;
  /** The lines at which the user has moved. */
  earlier: Line[];
  byMoves?: boolean;
}

/** Whoever hides the marks for one game wants that for the next one too. */
let hasMarks = true;

export function newGame(): Game {
  return { line: [], earlier: [] };
}

export function playTab(result: Result, game: Game, signal: AbortSignal): Child[] {
  const table = new Table(result, game, signal);
  void table.show(game.line);
  return [table.sides, table.area, table.controls];
}

class Table {
  readonly sides = html("div", { class: "toolbar" });
  readonly area = html("div", { class: "game" });
  readonly controls = html("div", { class: "toolbar" });

  /** Ends the work on the present position. */
  private work = new AbortController();
  /** Takes the play off show for hovers. */
  private onShow = new AbortController();
  private isVisible = false;

  constructor(
    private readonly result: Result,
    private readonly game: Game,
    private readonly signal: AbortSignal,
  ) {
    const observer = new ResizeObserver(() => {
      if (this.isVisible === (this.area.offsetParent !== null)) return;
      this.isVisible = !this.isVisible;
      this.tellHovers();
    });
    observer.observe(this.area);
    signal.addEventListener("abort", () => observer.disconnect());
  }

  /** Shows the position after `line`, and then qasp's reply or the marks. `chosen` is ticked: a move just taken back. */
  async show(line: Line, chosen: string[] = []): Promise<void> {
    const hadFocus = [this.area, this.controls].some((part) => part.contains(document.activeElement));
    this.work.abort();
    this.work = new AbortController();
    const signal = AbortSignal.any([this.signal, this.work.signal]);
    this.area.setAttribute("aria-busy", "true");
    this.drawControls();
    try {
      let position = await this.reach(line, signal);
      let remark: string | undefined;
      while (position.next && !this.plays(position.next.quantifier) && remark === undefined) {
        this.draw(position, { isThinking: true }, signal);
        const { bestMove, cause } = await this.analyse([], true, signal, () => undefined);
        if (bestMove) position = await this.reach([...position.line, bestMove], signal);
        else
          remark = `qasp has found no move for ${SYMBOLS[position.next.quantifier]}, so you make it: ${cause}.`;
      }
      const mark = this.draw(position, { chosen, remark }, signal);
      if (hadFocus) this.area.querySelector<HTMLElement>(".turn :is(button, input), .outcome")?.focus();
      if (hasMarks) await this.mark(position, mark, signal);
    } catch (error) {
      this.area.removeAttribute("aria-busy");
      this.area.querySelector(":scope > .banner")?.remove();
      this.area.prepend(html("p", { class: "banner", role: "alert" }, messageOf(error)));
    }
  }

  private get side(): Side {
    return this.game.side ?? (this.result.player ? opponentOf(this.result.player) : "both");
  }

  private get params(): LineParams {
    return { line: this.game.line, byMoves: this.game.byMoves };
  }

  private plays(player: Quantifier): boolean {
    return this.side === "both" || this.side === player;
  }

  /** Makes the position after `line` the present one. It has the replies of the run's strategy, if that is the opponent. */
  private async reach(line: Line, signal: AbortSignal): Promise<Position> {
    const opponent = this.side === "both" ? undefined : opponentOf(this.side);
    const position = await ask("position", { ...this.params, line, opponent }, signal);
    this.game.line = position.line;
    this.game.byMoves = position.byMoves;
    this.tellHovers();
    return position;
  }

  private async mark(
    position: Position,
    show: (marks: Analysis) => void,
    signal: AbortSignal,
  ): Promise<void> {
    const { next, evaluation } = position;
    if (!next) return;
    const moves = next.moves.map((choice) => choice.true);
    const known = { position: evaluation, moves: moves.map(() => evaluation), bestMove: null, cause: null };
    show({ ...known, resume: evaluation ? null : {} });
    if (!evaluation) await this.analyse(moves, false, signal, show);
  }

  /** Asks until the server has no more to do, and passes on each answer. */
  private async analyse(
    moves: Line,
    picksMove: boolean,
    signal: AbortSignal,
    onAnswer: (analysis: Analysis) => void,
  ): Promise<Analysis> {
    for (let resume: object | null = null; ;) {
      const analysis: Analysis = await ask("analysis", { ...this.params, moves, picksMove, resume }, signal);
      onAnswer(analysis);
      if (analysis.resume === null) return analysis;
      resume = analysis.resume;
    }
  }

  /** Returns the function that marks its moves. */
  private draw(position: Position, view: Partial<View>, signal: AbortSignal): (marks: Analysis) => void {
    const { parts, mark } = drawPosition(position, {
      ...view,
      hasSections: this.result.hasSections,
      who: (player) => this.nameOf(player),
      onMove: (move) => {
        this.game.side = this.side;
        if (this.game.earlier.at(-1) !== position.line) this.game.earlier.push(position.line);
        void this.show([...position.line, move]);
      },
      why: async () => (await ask("why", this.params, signal)).reasons,
    });
    fill(this.area, ...parts);
    return mark;
  }

  private nameOf(player: Quantifier): string {
    if (this.side === "both") return "";
    return this.plays(player) ? "You" : "qasp";
  }

  private drawControls(): void {
    const { earlier } = this.game;
    const pick = (side: Side, label: string): HTMLElement =>
      button(
        label,
        () => {
          this.game.side = side;
          // Before the first move, the other side's opening is not kept.
          void this.show(earlier.length > 0 ? this.game.line : []);
        },
        { "aria-pressed": this.side === side, "data-key": side, "aria-label": `Play ${label}` },
      );
    const marks = checkbox("Show which moves win", hasMarks, (isOn) => {
      hasMarks = isOn;
      void this.show(this.game.line);
    });
    marks.querySelector("input")?.setAttribute("data-key", "marks");
    fill(
      this.sides,
      html(
        "span",
        { class: "sides", role: "group", "aria-label": "Your side" },
        note("You play"),
        pick("exists", SYMBOLS.exists),
        pick("forall", SYMBOLS.forall),
        pick("both", "both"),
      ),
      marks,
    );
    const back = (steps: number): void => {
      const [line = []] = earlier.splice(-steps);
      void this.show(steps === 1 ? line : [], this.game.line[line.length]);
    };
    const disabled = earlier.length === 0;
    fill(
      this.controls,
      button("Step back", () => back(1), { disabled }),
      button("Start again", () => back(Infinity), { disabled }),
    );
  }

  /** While the tab is on show, hovers in the editor give the values of this play. */
  private tellHovers(): void {
    this.onShow.abort();
    this.onShow = new AbortController();
    if (!this.isVisible || this.game.byMoves === undefined) return;
    // If this fails, the tab has the same error to show.
    ask("showPlay", this.params, AbortSignal.any([this.signal, this.onShow.signal])).catch(() => undefined);
  }
}
