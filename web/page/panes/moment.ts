// Shows one step of the debugger: in the editor, and with the pictures of the replay pages.

import { showOutput, showState } from "../../../src/browser/readings.js";
import type { Painter } from "../../../src/browser/view.js";
import { byId } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Moment } from "../session.ts";
import type { Place } from "../work.ts";

export class MomentView {
  #moment: Moment | undefined;
  #painters: Painter[] = [];

  /** `onCell` gets a cell of a grid's picture that is clicked. */
  constructor(
    private editor: Editor,
    private onCell: (cell: Place) => void,
    private breakpoints: () => Place[],
  ) {
    const repaint = () => requestAnimationFrame(() => this.paint());
    new ResizeObserver(repaint).observe(byId("picture"));
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", repaint);
  }

  /** With no moment, there is nothing to see. */
  show(moment: Moment | undefined): void {
    const isOfNewProgram = moment?.source !== this.#moment?.source;
    this.#moment = moment;
    byId("debug-views").hidden = !moment;
    const place = moment?.source.placeOf(moment.run, moment.step);
    this.editor.mark("here", place ? [place] : []);
    if (!moment) return;
    const { run, source } = moment;
    if (isOfNewProgram) {
      byId("picture").replaceChildren();
      byId("debug-printing").hidden = !run.view.prints;
      this.#painters = [
        run.view.picture(byId("picture"), source, this.onCell, this.breakpoints),
        showOutput(byId("debug-output")),
        showState(byId("state")),
      ];
    }
    this.paint();
  }

  paint(): void {
    if (!this.#moment || byId("pane-debug").hidden) return;
    for (const paint of this.#painters) paint(this.#moment.run, this.#moment.step);
  }
}
