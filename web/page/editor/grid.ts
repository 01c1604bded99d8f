// Editing as on squared paper: the cursor may be on any cell, and typing overwrites in any direction.
// The text is padded with spaces only when something is written, since padding changes a program.

import { type EditorState, type Extension, Prec, StateEffect, StateField } from "@codemirror/state";
import { type Command, EditorView, keymap } from "@codemirror/view";
import type { Place } from "../work.ts";
import { keepsCells } from "./marks.ts";
import { offsetOf, placeOf } from "./places.ts";

const STEPS = { Right: [0, 1], Down: [1, 0], Left: [0, -1], Up: [-1, 0] };
export type Direction = keyof typeof STEPS;

const setCell = StateEffect.define<Place>();
export const setDirection = StateEffect.define<Direction>();

/** The cursor. The selection is as near to it as the text allows. */
export const cell = StateField.define<Place>({
  create: () => ({ line: 1, column: 1 }),
  update(old, { effects, selection, docChanged, newDoc, newSelection }) {
    const chosen = effects.find((effect) => effect.is(setCell));
    return (
      chosen?.value ?? (selection || docChanged ? placeOf(newDoc, newSelection.main.head) : old)
    );
  },
});

export const direction = StateField.define<Direction>({
  create: () => "Right",
  update: (old, { effects }) => effects.find((effect) => effect.is(setDirection))?.value ?? old,
});

function moved({ line, column }: Place, way: Direction, cells = 1): Place {
  const [down, right] = STEPS[way];
  return { line: Math.max(1, line + down * cells), column: Math.max(1, column + right * cells) };
}

export function goToCell(view: EditorView, place: Place): true {
  const selection = { anchor: offsetOf(view.state.doc, place) };
  view.dispatch({ selection, effects: setCell.of(place), userEvent: "select" });
  return true;
}

/** The change that writes some rows over the cells from a corner. */
function overwritten({ doc }: EditorState, { line, column }: Place, rows: string[]) {
  const lines = rows.map((row, index) => {
    const old = line + index <= doc.lines ? [...doc.line(line + index).text] : [];
    const before = old.slice(0, column - 1);
    const padding = " ".repeat(row ? column - 1 - before.length : 0);
    return before.join("") + padding + row + old.slice(column - 1 + [...row].length).join("");
  });
  const from = offsetOf(doc, { line, column: 1 });
  const to = doc.line(Math.min(doc.lines, line + rows.length - 1)).to;
  return { from, to, insert: "\n".repeat(Math.max(0, line - doc.lines)) + lines.join("\n") };
}

function write(view: EditorView, corner: Place, rows: string[], next: Place, userEvent: string) {
  const changes = view.state.changes(overwritten(view.state, corner, rows));
  const selection = { anchor: offsetOf(changes.apply(view.state.doc), next) };
  view.dispatch({ changes, selection, effects: setCell.of(next), userEvent });
}

/** Types at the cursor. Text of several lines goes in as a block. */
export function typeOver(view: EditorView, text: string): boolean {
  if (!view.state.selection.main.empty) return false;
  const rows = text.split(/\r\n?|\n/);
  if (rows.length > 1) {
    const corner = view.state.field(cell);
    write(view, corner, rows, corner, "input.paste");
    return true;
  }
  const way = view.state.field(direction);
  for (const piece of way === "Right" ? [text] : text) {
    const at = view.state.field(cell);
    write(view, at, [piece], moved(at, way, [...piece].length), "input.type");
  }
  return true;
}

function erase(cellsBack: number): Command {
  return (view) => {
    const { state } = view;
    if (!state.selection.main.empty) return false;
    const at = moved(state.field(cell), state.field(direction), -cellsBack);
    const [from, to] = [offsetOf(state.doc, at), offsetOf(state.doc, moved(at, "Right"))];
    if (from === to) return goToCell(view, at);
    // At the end of a row there is nothing to keep in its place.
    const changes = { from, to, insert: to === state.doc.lineAt(from).to ? "" : " " };
    view.dispatch({
      changes,
      selection: { anchor: from },
      effects: setCell.of(at),
      userEvent: "delete",
    });
    return true;
  };
}

const nextRow: Command = (view) => {
  if (!view.state.selection.main.empty) return false;
  const next = { line: view.state.field(cell).line + 1, column: 1 };
  if (next.line <= view.state.doc.lines) return goToCell(view, next);
  write(view, next, [""], next, "input");
  return true;
};

export function cellUnder(view: EditorView, { clientX, clientY }: MouseEvent): Place {
  const { left, top } = view.contentDOM.getBoundingClientRect();
  const cells = (pixels: number) => Math.max(1, Math.ceil(pixels / view.defaultLineHeight));
  return { line: cells(clientY - top), column: cells(clientX - left) };
}

export const overwriting: Extension = Prec.high([
  keepsCells.of(true),
  EditorView.editorAttributes.of({ class: "is-overwriting" }),
  keymap.of([
    ...(Object.keys(STEPS) as Direction[]).flatMap((way) => [
      {
        key: `Arrow${way}`,
        run: (view: EditorView) => goToCell(view, moved(view.state.field(cell), way)),
      },
      {
        key: `Alt-Arrow${way}`,
        run(view: EditorView) {
          const announcement = EditorView.announce.of(`Typing goes ${way.toLowerCase()}`);
          view.dispatch({ effects: [setDirection.of(way), announcement] });
          return true;
        },
      },
    ]),
    { key: "Backspace", run: erase(1) },
    { key: "Delete", run: erase(0) },
    { key: "Enter", run: nextRow },
  ]),
  EditorView.inputHandler.of((view, from, to, text) => from === to && typeOver(view, text)),
  EditorView.domEventHandlers({
    paste: (event, view) => typeOver(view, event.clipboardData?.getData("text/plain") ?? ""),
    click(event, view) {
      if (view.state.selection.main.empty) goToCell(view, cellUnder(view, event));
    },
  }),
]);
