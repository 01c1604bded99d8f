// Text from an input method, such as a dead key or a phone's keyboard, in a grid. An input method
// needs its text left as it put it, so the text is inserted, and moves onto its cells afterwards.

import { type EditorState, type Extension, Prec, type Text } from "@codemirror/state";
import { EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import type { Place } from "../work.ts";
import { cell, goToCell, typeOver } from "./grid.ts";

// CodeMirror may read a composition's last change this long after its end.
const LAST_CHANGE_MILLISECONDS = 50;

const COMPOSING = "input.type.compose";

/** What has taken the place of the selection, if that is all that changed. */
function replacement({ doc: before, selection }: EditorState, after: Text): string | undefined {
  const { from, to } = selection.main;
  const end = to + after.length - before.length;
  const isRestKept =
    from <= end &&
    before.slice(0, from).eq(after.slice(0, from)) &&
    before.slice(to).eq(after.slice(end));
  return isRestKept && before !== after ? after.sliceString(from, end) : undefined;
}

class Composition {
  #view: EditorView;
  #listening = new AbortController();
  #isGoingOn = false;
  #timer: ReturnType<typeof setTimeout> | undefined;
  /** The state before the text that has yet to move. */
  #start: EditorState | undefined;
  /** Where the user has put the cursor since, which is one way to end a composition. */
  #chosen: Place | undefined;

  constructor(view: EditorView) {
    this.#view = view;
    // On Android, the events go to the element's edit context instead.
    const source =
      (view.contentDOM as { editContext?: EventTarget }).editContext ?? view.contentDOM;
    const { signal } = this.#listening;
    source.addEventListener("compositionstart", () => this.#begin(), { signal });
    source.addEventListener("compositionend", () => this.#end(), { signal });
  }

  #begin(): void {
    clearTimeout(this.#timer);
    this.#isGoingOn = true;
    this.#start ??= this.#view.state;
  }

  #end(): void {
    this.#isGoingOn = false;
    this.#timer = setTimeout(() => this.settle(), LAST_CHANGE_MILLISECONDS);
  }

  get isPending(): boolean {
    return this.#start !== undefined;
  }

  update({ state, transactions }: ViewUpdate): void {
    // A phone's keyboard may begin as soon as the cursor touches a word, and before it moves on.
    if (this.#start?.doc === state.doc) this.#start = state;
    for (const transaction of transactions) {
      if (transaction.docChanged) this.#chosen = undefined;
      else if (transaction.isUserEvent("select")) this.#chosen = transaction.state.field(cell);
    }
  }

  /** Returns whether the key has been dealt with. */
  takeKey({ key }: KeyboardEvent): boolean {
    if (!this.#isGoingOn) this.settle();
    // On Android, a composition that gets shorter is reported as this key.
    if (!this.#isGoingOn || key !== "Backspace") return false;
    const { state } = this.#view;
    const to = state.selection.main.head;
    const [last = ""] = [
      ...state.sliceDoc(Math.max(state.doc.lineAt(to).from, to - 2), to),
    ].reverse();
    this.#view.dispatch({ changes: { from: to - last.length, to }, userEvent: COMPOSING });
    return true;
  }

  settle(): void {
    const [view, start, chosen] = [this.#view, this.#start, this.#chosen];
    clearTimeout(this.#timer);
    this.#start = undefined;
    const text = start && replacement(start, view.state.doc);
    if (!start || text === undefined) return;
    const { from, to } = start.selection.main;
    const changes = { from, to: from + text.length, insert: start.doc.slice(from, to) };
    view.dispatch({ changes, userEvent: COMPOSING });
    goToCell(view, start.field(cell));
    typeOver(view, text, COMPOSING, { from, to });
    if (chosen) goToCell(view, chosen);
  }

  destroy(): void {
    clearTimeout(this.#timer);
    this.#listening.abort();
  }
}

const plugin = ViewPlugin.fromClass(Composition, {
  eventHandlers: {
    keydown(event) {
      return this.takeKey(event);
    },
  },
});

export const composition: Extension = Prec.highest([
  plugin,
  // Text that ends a composition, as punctuation does on a phone, becomes part of it.
  EditorView.inputHandler.of((view, _from, _to, _text, insert) => {
    if (!view.plugin(plugin)?.isPending) return false;
    view.dispatch(insert());
    return true;
  }),
]);

/** Takes a word that is being composed as it stands. Anything but the keyboard must do this before it edits. */
export function finishComposing(view: EditorView): void {
  if (view.compositionStarted) {
    // Only losing the focus makes an input method let go of its word.
    view.contentDOM.blur();
    view.focus();
  }
  view.plugin(plugin)?.settle();
}
