// What is marked in the source: breakpoints, the step that runs next, what a listing points at,
// and the heat of a profile.

import {
  type Extension,
  Facet,
  MapMode,
  RangeSet,
  RangeSetBuilder,
  StateEffect,
  StateField,
} from "@codemirror/state";
import { Decoration, EditorView, GutterMarker, lineNumberMarkers } from "@codemirror/view";
import type { Heat } from "../protocol.ts";
import type { Place } from "../work.ts";
import { offsetOf, placeOf, spanOf } from "./places.ts";

export interface Marks {
  breakpoint: Place[];
  /** The breakpoints that the run does not get to. */
  unreached: Place[];
  here: Place[];
  pointed: Place[];
}

/** Whether typing overwrites, so that every other character stays in its cell. */
export const keepsCells = Facet.define<boolean, boolean>({ combine: (all) => all.includes(true) });

export const setMarks = StateEffect.define<Partial<Marks>>();

export const setHeat = StateEffect.define<Heat>();

/** It is true only of the text that was profiled. */
export const heat = StateField.define<Heat>({
  create: () => [],
  update: (old, { effects, docChanged }) =>
    effects.find((effect) => effect.is(setHeat))?.value ?? (docChanged && old.length ? [] : old),
});

/** The places come in order, so each line is read once. */
export const heatInText: Extension = EditorView.decorations.compute([heat], (state) => {
  const builder = new RangeSetBuilder<Decoration>();
  let [lineNumber, at, offset] = [0, 1, 0];
  const next = (from: number) =>
    from + ((state.sliceDoc(from, from + 2).codePointAt(0) ?? 0) > 0xffff ? 2 : 1);
  for (const [line, column, level] of state.field(heat)) {
    if (line !== lineNumber) [lineNumber, at, offset] = [line, 1, state.doc.line(line).from];
    for (; at < column; at++) offset = next(offset);
    builder.add(offset, next(offset), Decoration.mark({ class: `heat${level}` }));
  }
  return builder.finish();
});

export const marks = StateField.define<Marks>({
  create: () => ({ breakpoint: [], unreached: [], here: [], pointed: [] }),
  update(old, { effects, docChanged, changes, startState, newDoc }) {
    let value = old;
    if (docChanged) {
      // A breakpoint goes along with its character. In a grid, it stays on its cell.
      const follow = (place: Place) => {
        const offset = changes.mapPos(offsetOf(startState.doc, place), 1, MapMode.TrackAfter);
        return offset === null ? [] : [placeOf(newDoc, offset)];
      };
      const breakpoint = startState.facet(keepsCells)
        ? old.breakpoint
        : old.breakpoint.flatMap(follow);
      value = { breakpoint, unreached: [], here: [], pointed: [] };
    }
    for (const effect of effects) if (effect.is(setMarks)) value = { ...value, ...effect.value };
    return value;
  },
});

/** Every mark, with its class. */
export function listed(all: Marks): [className: string, Place][] {
  return Object.entries(all).flatMap(([kind, places]: [string, Place[]]) =>
    places.map((place): [string, Place] => [`mark-${kind}`, place]),
  );
}

export const marksInText: Extension = EditorView.decorations.compute([marks], (state) => {
  const ranges = listed(state.field(marks)).flatMap(([className, place]) => {
    const [from, to] = spanOf(state.doc, place);
    return from < to ? [Decoration.mark({ class: className }).range(from, to)] : [];
  });
  return Decoration.set(ranges, true);
});

const dot = new (class extends GutterMarker {
  override elementClass = "has-breakpoint";
})();

export const marksInGutter: Extension = lineNumberMarkers.compute([marks], (state) => {
  const lines = new Set(state.field(marks).breakpoint.map(({ line }) => line));
  const within = [...lines].filter((line) => line <= state.doc.lines);
  return RangeSet.of(
    within.map((line) => dot.range(state.doc.line(line).from)),
    true,
  );
});
