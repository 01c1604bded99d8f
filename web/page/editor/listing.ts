// Shows a listing, and knows which place in the source each of its lines comes from.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { Compartment, EditorState } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Place } from "../work.ts";
import { isSamePlace, reveal } from "./places.ts";

const syntax = StreamLanguage.define({
  token(stream) {
    if (stream.match(/^"([^"\\]|\\.)*"/)) return "string";
    if (stream.match(/^(\(;.*?;\)|;.*)/)) return "comment";
    if (stream.sol() && stream.match(/^[\w.$]+(?=.*[:{]($|\s))/)) return "labelName";
    if (stream.match(/^\$[a-z][\w.]*/)) return "labelName";
    if (stream.match(/^[$#]?-?\d\w*/)) return "number";
    if (!stream.match(/^[%\w.]+/)) stream.next();
    return null;
  },
});

const style = HighlightStyle.define([
  { tag: tags.string, class: "is-io" },
  { tag: tags.comment, class: "is-other" },
  { tag: tags.labelName, class: "is-flow" },
  { tag: tags.number, class: "is-data" },
]);

/** A place that is named holds until the next, or until the block or function ends. */
function placesOfLines(text: string): (Place | undefined)[] {
  let place: Place | undefined;
  let isOfBlock = false;
  return text.split("\n").map((row) => {
    const [, from, line, column] = /(?:; |(from) )line (\d+), column (\d+)$/.exec(row) ?? [];
    if (line) [place, isOfBlock] = [{ line: Number(line), column: Number(column) }, Boolean(from)];
    else if (isOfBlock ? !row.startsWith(" ") : /^([})]|$)/.test(row)) place = undefined;
    return place;
  });
}

const markedLines = new Compartment();
const markedLine = Decoration.line({ class: "mark-pointed" });

export class Listing {
  #view: EditorView;
  #places: (Place | undefined)[] = [];
  #marked: Place | undefined;

  /** `onPoint` gets the place of the line that is under the mouse or the cursor. */
  constructor(
    parent: HTMLElement,
    private onPoint: (place: Place | undefined) => void,
  ) {
    this.#view = new EditorView({ parent });
    this.show("");
    parent.addEventListener("mousemove", ({ clientX: x, clientY: y }) =>
      this.#pointAt(this.#view.posAtCoords({ x, y }, false)),
    );
  }

  get hasPlaces(): boolean {
    return this.#places.some(Boolean);
  }

  show(text: string): void {
    const extensions = [
      syntax,
      syntaxHighlighting(style),
      markedLines.of([]),
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({
        "aria-label": "Listing",
        inputmode: "none",
        tabindex: "0",
      }),
      EditorView.updateListener.of(({ selectionSet, state }) => {
        if (selectionSet) this.#pointAt(state.selection.main.head);
      }),
    ];
    this.#view.setState(EditorState.create({ doc: text, extensions }));
    this.#view.scrollDOM.scrollTo(0, 0);
    [this.#places, this.#marked] = [placesOfLines(text), undefined];
  }

  /** Marks the lines of a place. One that was folded away is stood for by the last before it on its
   * line. Returns the place whose lines are marked. */
  markNear({ line, column }: Place): Place | undefined {
    let nearest: Place | undefined;
    for (const own of this.#places) {
      if (own?.line === line && own.column <= column && own.column > (nearest?.column ?? 0))
        nearest = own;
    }
    const [first] = this.#mark(nearest);
    if (first !== undefined) reveal(this.#view, first);
    return nearest;
  }

  #pointAt(offset: number): void {
    const place = this.#places[this.#view.state.doc.lineAt(offset).number - 1];
    this.#mark(place);
    this.onPoint(place);
  }

  /** Returns the offsets of the lines that are newly marked. */
  #mark(place: Place | undefined): number[] {
    if (isSamePlace(place, this.#marked)) return [];
    this.#marked = place;
    const offsets = this.#places.flatMap((own, index) =>
      place && isSamePlace(own, place) ? [this.#view.state.doc.line(index + 1).from] : [],
    );
    const decorations = Decoration.set(offsets.map((offset) => markedLine.range(offset)));
    this.#view.dispatch({
      effects: markedLines.reconfigure(EditorView.decorations.of(decorations)),
    });
    return offsets;
  }
}
