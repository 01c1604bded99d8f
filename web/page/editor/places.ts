// Between esolc's places, whose columns count code points, and CodeMirror's UTF-16 offsets.

import type { Text } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import type { Place } from "../work.ts";

/** A place past the end of a line, or of the text, gives that end. */
export function offsetOf(doc: Text, { line, column }: Place): number {
  if (line > doc.lines) return doc.length;
  const { from, text } = doc.line(line);
  let offset = 0;
  for (let passed = 1; passed < column && offset < text.length; passed++) {
    offset += (text.codePointAt(offset) ?? 0) > 0xffff ? 2 : 1;
  }
  return from + offset;
}

export function placeOf(doc: Text, offset: number): Place {
  const { number, from, text } = doc.lineAt(offset);
  const pairs = text.slice(0, offset - from).match(/[\u{10000}-\u{10ffff}]/gu)?.length ?? 0;
  return { line: number, column: offset - from - pairs + 1 };
}

/** The offsets around the character at a place. They are equal if there is none. */
export function spanOf(doc: Text, place: Place): [from: number, to: number] {
  return [offsetOf(doc, place), offsetOf(doc, { ...place, column: place.column + 1 })];
}

/** Scrolls an editor to an offset that is out of view. CodeMirror's own way also scrolls the page. */
export function reveal(view: EditorView, offset: number): void {
  view.requestMeasure({
    read() {
      const drawn = view.coordsAtPos(offset)?.top;
      return drawn === undefined ? view.lineBlockAt(offset).top : drawn - view.documentTop;
    },
    write(top, { scrollDOM: box, defaultLineHeight }) {
      const isInView =
        top >= box.scrollTop && top + 2 * defaultLineHeight <= box.scrollTop + box.clientHeight;
      if (!isInView) box.scrollTop = top - box.clientHeight / 3;
    },
  });
}
