// Shows a grid's text in square cells, over a board that has its routes, marks and cursor.

import { type Extension, StateEffect } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import { element } from "../dom.ts";
import type { Place } from "../work.ts";
import { cell, direction } from "./grid.ts";
import { heat, listed, marks } from "./marks.ts";

/** On a touch screen the text is 16 px, which keeps iOS from zooming in. */
const LEAST_CELL = matchMedia("(pointer: coarse)").matches ? 16 : 15;
const MOST_CELL = 30;
/** About what the line numbers take. */
const GUTTER = 56;

/** The picture from `esolc render`, or nothing. */
export const setRoutes = StateEffect.define<string>();

/** The routes alone, scaled to lie under the editor's cells. The program's own text is not taken. */
function routesOf(picture: string): SVGElement[] {
  if (!picture) return [];
  const root = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  const pattern = root.querySelector("#cells");
  const firstCell = ["x", "y", "width", "height"].map((name) => pattern?.getAttribute(name));
  // It is one cell in size and overflows, so it never makes the editor scroll.
  const svg = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  svg.setAttribute("viewBox", firstCell.join(" "));
  for (const part of root.querySelectorAll(".test, .route")) svg.append(part);
  return [svg];
}

function square(className: string, { line, column }: Place): HTMLElement {
  const made = element("div", [], `square ${className}`);
  made.style.setProperty("--x", `${column - 1}`);
  made.style.setProperty("--y", `${line - 1}`);
  return made;
}

class Board {
  #routes = element("div", [], "routes");
  #squares = element("div");
  #heat = element("div");
  #board = element("div", [this.#heat, this.#routes, this.#squares], "board");

  constructor(readonly view: EditorView) {
    this.#board.ariaHidden = "true";
    view.contentDOM.before(this.#board);
    // The rest of the page has yet to change around the editor.
    queueMicrotask(() => this.#fit());
    this.#drawSquares();
  }

  update({ transactions, state, startState }: ViewUpdate): void {
    for (const transaction of transactions) {
      for (const effect of transaction.effects) {
        if (effect.is(setRoutes)) this.#routes.replaceChildren(...routesOf(effect.value));
      }
      if (transaction.isUserEvent("input.paste")) this.#fit();
    }
    this.#drawSquares();
    if (state.field(heat) !== startState.field(heat)) {
      const shaded = state.field(heat);
      this.#heat.replaceChildren(
        ...shaded.map(([line, column, level]) => square(`heat${level}`, { line, column })),
      );
    }
    if (state.field(cell) !== startState.field(cell)) this.#reveal(state.field(cell));
    const [[here], [before]] = [state, startState].map((own) => own.field(marks).here);
    if (here && here !== before) this.#reveal(here);
  }

  destroy(): void {
    this.#board.remove();
  }

  /** Chooses the largest cells with which the grid fits. */
  #fit(): void {
    const { state, dom } = this.view;
    let columns = 1;
    for (const line of state.doc.iterLines()) columns = Math.max(columns, line.length);
    const fitting = Math.min(
      (dom.clientWidth - GUTTER) / columns,
      dom.clientHeight / state.doc.lines,
    );
    const size = Math.max(LEAST_CELL, Math.min(MOST_CELL, Math.floor(fitting)));
    dom.parentElement?.style.setProperty("--cell", `${size}px`);
    this.view.requestMeasure();
  }

  #drawSquares(): void {
    const { state } = this.view;
    const cursor = square(`cursor goes-${state.field(direction).toLowerCase()}`, state.field(cell));
    this.#squares.replaceChildren(
      ...listed(state.field(marks)).map((mark) => square(...mark)),
      cursor,
    );
  }

  /** CodeMirror can scroll only to text, and a cell may have none. */
  #reveal({ line, column }: Place): void {
    this.view.requestMeasure({
      read: () => this.view.contentDOM.offsetLeft,
      write: (gutter, { scrollDOM: box, defaultLineHeight: size }) => {
        const showing = (scrolled: number, index: number, room: number) =>
          Math.min((index - 1) * size, Math.max(scrolled, index * size - room));
        box.scrollLeft = showing(box.scrollLeft, column, box.clientWidth - gutter);
        box.scrollTop = showing(box.scrollTop, line, box.clientHeight);
      },
    });
  }
}

/** Anything but plain ASCII may be of any width, so it is boxed in. */
const oddCharacters = new MatchDecorator({
  regexp: /[^ -~]/gu,
  decoration: Decoration.mark({ class: "odd-cell" }),
});

const oneCellEach = ViewPlugin.define(
  (view) => ({
    boxes: oddCharacters.createDeco(view),
    update(update: ViewUpdate) {
      this.boxes = oddCharacters.updateDeco(update, this.boxes);
    },
  }),
  { decorations: ({ boxes }) => boxes },
);

export const board: Extension = [
  cell,
  direction,
  oneCellEach,
  ViewPlugin.fromClass(Board),
  EditorView.editorAttributes.of({ class: "is-grid" }),
];
