// Editing as on squared paper: the cursor may be on any cell, typing overwrites in any direction, and
// no edit moves any other character. The text is padded with spaces only when something is written,
// since padding changes a program.

import { invertedEffects, isolateHistory } from "@codemirror/commands";
import {
  ChangeSet,
  type ChangeSpec,
  EditorState,
  type Extension,
  Prec,
  StateEffect,
  StateField,
  type Text,
  Transaction,
  type TransactionSpec,
} from "@codemirror/state";
import { type Command, EditorView, keymap } from "@codemirror/view";
import { isSamePlace, type Place } from "../work.ts";
import { keepsCells } from "./marks.ts";
import { offsetOf, placeOf, spanOf } from "./places.ts";

const STEPS = { Right: [0, 1], Down: [1, 0], Left: [0, -1], Up: [-1, 0] };
export type Direction = keyof typeof STEPS;

/** A cursor that got here by typing knows where it typed, so that Backspace can go round corners. */
type Cursor = Place & { typedAt?: Cursor };
type Span = { from: number; to: number };

const setCell = StateEffect.define<Cursor>();
const setDirection = StateEffect.define<Direction>();

/** The cursor. The selection is as near to it as the text allows. */
export const cell = StateField.define<Cursor>({
  create: () => ({ line: 1, column: 1 }),
  update(old, { effects, selection, docChanged, newDoc, newSelection }) {
    // When several edits are undone together, the cursor from before them all comes last.
    const chosen = effects.findLast((effect) => effect.is(setCell));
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

export function goToCell(view: EditorView, place: Cursor): true {
  const selection = { anchor: offsetOf(view.state.doc, place) };
  view.dispatch({ selection, effects: setCell.of(place), userEvent: "select" });
  return true;
}

/** Changes the way that typing goes. Just after a corner is typed, typing goes on from that corner. */
export function turn(view: EditorView, way: Direction): true {
  const { state } = view;
  const { typedAt } = state.field(cell);
  const announcement = EditorView.announce.of(`Typing goes ${way.toLowerCase()}`);
  view.dispatch({ effects: [setDirection.of(way), announcement] });
  const isAfterCorner = typedAt && /[R?!]/.test(state.sliceDoc(...spanOf(state.doc, typedAt)));
  return !isAfterCorner || goToCell(view, { ...moved(typedAt, way), typedAt });
}

/** The change that writes some rows over the cells from a corner. */
function overwritten(doc: Text, { line, column }: Place, rows: string[]): ChangeSet {
  const lines = rows.map((row, index) => {
    const old = line + index <= doc.lines ? [...doc.line(line + index).text] : [];
    const before = old.slice(0, column - 1);
    const padding = " ".repeat(row ? column - 1 - before.length : 0);
    return before.join("") + padding + row + old.slice(column - 1 + [...row].length).join("");
  });
  const from = offsetOf(doc, { line, column: 1 });
  const to = doc.line(Math.min(doc.lines, line + rows.length - 1)).to;
  const insert = "\n".repeat(Math.max(0, line - doc.lines)) + lines.join("\n");
  return ChangeSet.of({ from, to, insert }, doc.length);
}

/** The change that empties some cells. At the end of a row, or of the text, nothing needs a space to
 * keep it in its place. */
function blanked(doc: Text, { from, to }: Span): ChangeSpec {
  const rows = to === doc.length ? [""] : doc.sliceString(from, to).split("\n");
  const spaces = to === doc.lineAt(to).to ? 0 : [...rows[rows.length - 1]].length;
  return { from, to, insert: "\n".repeat(rows.length - 1) + " ".repeat(spaces) };
}

/** Each edit is one step of undo. What an input method typed belongs to the step that it began. */
function edit(
  { doc }: EditorState,
  changes: ChangeSet,
  next: Cursor,
  userEvent: string,
): TransactionSpec {
  return {
    changes,
    selection: { anchor: offsetOf(changes.apply(doc), next) },
    effects: setCell.of(next),
    annotations: isolateHistory.of(userEvent === "input.type.compose" ? "after" : "full"),
    userEvent,
  };
}

/** Types at the cursor, or else empties a span and types at its start. Several lines go in as a block. */
export function typeOver(
  view: EditorView,
  text: string,
  userEvent = "input.type",
  span: Span = view.state.selection.main,
): true {
  const { state } = view;
  let changes = state.changes(blanked(state.doc, span));
  let doc = changes.apply(state.doc);
  let cursor: Cursor = span.from < span.to ? placeOf(state.doc, span.from) : state.field(cell);
  function write(rows: string[]): void {
    const next = overwritten(doc, cursor, rows);
    [changes, doc] = [changes.compose(next), next.apply(doc)];
  }

  const [rows, way] = [text.split(/\r\n?|\n/), state.field(direction)];
  const isAtOnce = rows.length > 1 || way === "Right";
  if (isAtOnce && text !== "") write(rows);
  for (const character of rows.length > 1 ? "" : text) {
    if (!isAtOnce) write([character]);
    cursor = { ...moved(cursor, way), typedAt: cursor };
  }
  view.dispatch(edit(state, changes, cursor, userEvent));
  return true;
}

function erase(view: EditorView, at: Cursor): true {
  const { state } = view;
  if (!state.selection.main.empty) return typeOver(view, "", "delete");
  const [from, to] = spanOf(state.doc, at);
  if (from === to) return goToCell(view, at);
  view.dispatch(edit(state, state.changes(blanked(state.doc, { from, to })), at, "delete"));
  return true;
}

const eraseBackwards: Command = (view) => {
  const [cursor, { main }] = [view.state.field(cell), view.state.selection];
  const behind = moved(cursor, view.state.field(direction), -1);
  const isAtEdge = main.empty && !cursor.typedAt && isSamePlace(behind, cursor);
  return isAtEdge || erase(view, cursor.typedAt ?? behind);
};

const nextRow: Command = (view) => {
  const { state } = view;
  const next = { line: state.field(cell).line + 1, column: 1 };
  if (next.line <= state.doc.lines) return goToCell(view, next);
  view.dispatch(edit(state, overwritten(state.doc, next, [""]), next, "input"));
  return true;
};

/** CodeMirror has many more ways to delete or move text, such as cutting and dragging. */
function keepingCells(transaction: Transaction): TransactionSpec | TransactionSpec[] {
  const { startState: state, changes, effects } = transaction;
  const userEvent = transaction.annotation(Transaction.userEvent) ?? "";
  if (changes.empty || effects.some((effect) => effect.is(setCell))) return transaction;
  if (/^(move\b|input(\.drop)?$)/.test(userEvent)) return [];
  if (!transaction.isUserEvent("delete")) return transaction;
  const spans: Span[] = [];
  changes.iterChangedRanges((from, to) => spans.push({ from, to }));
  const blanking = state.changes(spans.map((span) => blanked(state.doc, span)));
  return edit(state, blanking, placeOf(state.doc, spans[0].from), userEvent);
}

export function cellUnder(view: EditorView, { clientX, clientY }: MouseEvent): Place {
  const { left, top } = view.contentDOM.getBoundingClientRect();
  const cells = (pixels: number) => Math.max(1, Math.ceil(pixels / view.defaultLineHeight));
  return { line: cells(clientY - top), column: cells(clientX - left) };
}

const pressedCells = new WeakMap<EditorView, Place>();

export const overwriting: Extension = Prec.high([
  keepsCells.of(true),
  EditorView.editorAttributes.of({ class: "is-overwriting" }),
  EditorState.transactionFilter.of(keepingCells),
  invertedEffects.of(({ docChanged, startState }) =>
    docChanged ? [setCell.of(startState.field(cell))] : [],
  ),
  keymap.of([
    ...(Object.keys(STEPS) as Direction[]).flatMap((way) => [
      {
        key: `Arrow${way}`,
        run: (view: EditorView) => goToCell(view, moved(view.state.field(cell), way)),
      },
      { key: `Alt-Arrow${way}`, run: (view: EditorView) => turn(view, way) },
    ]),
    { key: "Backspace", run: eraseBackwards, shift: eraseBackwards },
    { key: "Delete", run: (view) => erase(view, view.state.field(cell)) },
    { key: "Enter", run: nextRow, shift: nextRow },
  ]),
  EditorView.inputHandler.of((view, from, to, text) =>
    typeOver(view, text, "input.type", { from, to }),
  ),
  EditorView.domEventHandlers({
    // From the change alone, a selection that starts with the typed character looks shorter.
    beforeinput: ({ inputType, data }, view) =>
      inputType === "insertText" && !view.state.selection.main.empty && typeOver(view, data ?? ""),
    // The press may scroll the grid before the click comes.
    mousedown: (event, view) => void pressedCells.set(view, cellUnder(view, event)),
    click(event, view) {
      const place = pressedCells.get(view) ?? cellUnder(view, event);
      pressedCells.delete(view);
      if (view.state.selection.main.empty) goToCell(view, place);
    },
  }),
]);
