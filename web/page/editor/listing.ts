// Shows a listing, and knows which places in the source each of its lines comes from.

import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { Compartment, EditorState } from "@codemirror/state";
import { Decoration, EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Place } from "../work.ts";
import { includes, type Origin, originsOfLines, placesOf, WHOLE_PROGRAM } from "./origins.ts";
import { reveal } from "./places.ts";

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

const MOST_POINTED = 1000;

const markedLines = new Compartment();
const markedLine = Decoration.line({ class: "mark-pointed" });

export class Listing {
  #view: EditorView;
  #ofLines: (Origin | undefined)[] = [];
  #origins: Origin[] = [];
  #marked = new Set<Origin>();

  /** `onPoint` gets the places of the line that is under the mouse or the cursor. */
  constructor(
    parent: HTMLElement,
    private onPoint: (places: Place[]) => void,
  ) {
    this.#view = new EditorView({ parent });
    this.show("");
    parent.addEventListener("mousemove", ({ clientX: x, clientY: y }) =>
      this.#pointAt(this.#view.posAtCoords({ x, y }, false)),
    );
  }

  get hasPlaces(): boolean {
    return this.#origins.some((origin) => origin !== WHOLE_PROGRAM);
  }

  show(text: string): void {
    const extensions = [
      syntax,
      syntaxHighlighting(style),
      markedLines.of([]),
      EditorState.readOnly.of(true),
      // iOS would zoom in on small text that has a cursor.
      EditorView.editable.of(!matchMedia("(pointer: coarse)").matches),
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
    [this.#ofLines, this.#marked] = [originsOfLines(text), new Set()];
    this.#origins = [...new Set(this.#ofLines)].filter((origin) => origin !== undefined);
  }

  /** Marks the lines that come from a place, and returns false if there are none. */
  markLinesOf(place: Place | undefined): boolean {
    const origins = this.#origins.filter((own) => place && includes(own, place));
    const [first] = this.#mark(origins);
    if (first !== undefined) reveal(this.#view, first);
    return origins.length > 0;
  }

  #pointAt(offset: number): void {
    const origin = this.#ofLines[this.#view.state.doc.lineAt(offset).number - 1];
    this.#mark(origin ? [origin] : []);
    this.onPoint(origin && origin !== WHOLE_PROGRAM ? placesOf(origin).slice(0, MOST_POINTED) : []);
  }

  /** Returns the offsets of the lines that are newly marked. */
  #mark(origins: Origin[]): number[] {
    if (origins.length === this.#marked.size && origins.every((own) => this.#marked.has(own)))
      return [];
    this.#marked = new Set(origins);
    const offsets = this.#ofLines.flatMap((own, index) =>
      own && this.#marked.has(own) ? [this.#view.state.doc.line(index + 1).from] : [],
    );
    const decorations = Decoration.set(offsets.map((offset) => markedLine.range(offset)));
    this.#view.dispatch({
      effects: markedLines.reconfigure(EditorView.decorations.of(decorations)),
    });
    return offsets;
  }
}
