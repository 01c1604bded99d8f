// The editor, as the rest of the page uses it. No other folder knows CodeMirror.

import { history, historyKeymap, standardKeymap } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension, Prec } from "@codemirror/state";
import {
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
  type ViewUpdate,
} from "@codemirror/view";
import { isExample } from "../examples.ts";
import { LANGUAGES } from "../languages.ts";
import type { Finding } from "../protocol.ts";
import { type Breakpoint, canAddBreakpoint, DEFAULT_NAME, type Place, type Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";
import { board, setRoutes } from "./board.ts";
import { composition } from "./composition.ts";
import {
  cell,
  cellUnder,
  type Direction,
  direction,
  goToCell,
  overwriting,
  setDirection,
  typeOver,
} from "./grid.ts";
import { highlighting } from "./highlight.ts";
import { keepsCells, marks, marksInGutter, marksInText, setMarks } from "./marks.ts";
import { isSamePlace, offsetOf, placeOf, reveal } from "./places.ts";

export type { Direction };

const overwriteMode = new Compartment();
const overwritingAllInput = [composition, overwriting];

function placesAmong(breakpoints: Breakpoint[]): Place[] {
  return breakpoints.flatMap((own) =>
    own.kind === "at" ? [{ line: own.line, column: own.column }] : [],
  );
}

export class Editor {
  /** Called with the place under the mouse, or else the cursor's. */
  onPoint: (place: Place) => void = () => {};
  onDirection: (way: Direction) => void = () => {};
  #view: EditorView;
  #workspace: Workspace;
  #overwrites = true;

  constructor(parent: HTMLElement, workspace: Workspace) {
    parent.replaceChildren();
    this.#view = new EditorView({ parent });
    this.#workspace = workspace;
    workspace.watch(["breakpoints"], (work, isNew) => {
      if (isNew) {
        this.#view.setState(
          EditorState.create({ doc: work.text, extensions: this.#extensions(work) }),
        );
        this.onDirection("Right");
      }
      this.#view.dispatch({ effects: setMarks.of({ breakpoint: placesAmong(work.breakpoints) }) });
    });
    parent.addEventListener("mousemove", (event) => this.onPoint(this.#placeUnder(event)));
    parent.addEventListener("mouseleave", () => this.onPoint(this.cursor));
  }

  get #isGrid(): boolean {
    return this.#workspace.work.language === "clockwise";
  }

  get cursor(): Place {
    const { state } = this.#view;
    return state.field(cell, false) ?? placeOf(state.doc, state.selection.main.head);
  }

  #extensions({ language }: Work): Extension {
    const toggleOnLine = (view: EditorView, { from }: { from: number }) => {
      this.#toggleBreakpointOnLine(view.state.doc.lineAt(from).number);
      return true;
    };
    return [
      history(),
      keymap.of([...standardKeymap, ...historyKeymap]),
      lineNumbers({ domEventHandlers: { click: toggleOnLine } }),
      highlighting(LANGUAGES[language]),
      Prec.highest(EditorView.domEventHandlers({ paste: (event) => this.#pasteProgram(event) })),
      marks,
      marksInGutter,
      this.#isGrid
        ? [board, overwriteMode.of(this.#overwrites ? overwritingAllInput : [])]
        : [
            marksInText,
            EditorView.lineWrapping,
            highlightSpecialChars(),
            placeholder("Type or paste a program."),
          ],
      EditorView.contentAttributes.of({
        "aria-label": `${LANGUAGES[language].title} program`,
        tabindex: "0",
      }),
      // A dropped file goes to the page, which has esolc's decoder.
      EditorView.domEventHandlers({
        drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length),
      }),
      EditorView.updateListener.of((update) => this.#report(update)),
    ];
  }

  /** Takes pasted text as a new program, if it is not meant as part of the old one. In a grid, it
   * would otherwise land on top of an example, or wherever the user happened to click. */
  #pasteProgram({ clipboardData }: ClipboardEvent): boolean {
    const text = clipboardData?.getData("text/plain") ?? "";
    const [{ doc, selection }, { work }] = [this.#view.state, this.#workspace];
    const isAllSelected = selection.main.to - selection.main.from === doc.length;
    const isOverExample = selection.main.empty && isExample(work) && text.includes("\n");
    const isForGrid = this.#isGrid && (isOverExample || work.text.trim() === "");
    if (text === "" || !(isAllSelected || isForGrid)) return false;
    const changes = { from: 0, to: doc.length, insert: text };
    this.#view.dispatch({
      changes,
      selection: { anchor: 0 },
      scrollIntoView: true,
      userEvent: "input.paste",
    });
    if (isExample(work)) this.#changeWork({ name: DEFAULT_NAME }, []);
    return true;
  }

  #report({ docChanged, selectionSet, state, startState }: ViewUpdate): void {
    if (docChanged) this.#changeWork({ text: state.doc.toString() }, state.field(marks).breakpoint);
    if (selectionSet) this.onPoint(this.cursor);
    const way = state.field(direction, false);
    if (way && way !== startState.field(direction, false)) this.onDirection(way);
  }

  #changeWork(parts: Partial<Work>, places: Place[]): void {
    const others = this.#workspace.work.breakpoints.filter(({ kind }) => kind !== "at");
    const own = places.map((place): Breakpoint => ({ kind: "at", ...place }));
    this.#workspace.change({ ...parts, breakpoints: [...own, ...others] });
  }

  #placeUnder(event: MouseEvent): Place {
    if (this.#isGrid) return cellUnder(this.#view, event);
    // The nearest offset to a point half a character to the left is the start of this character.
    const point = { x: event.clientX - this.#view.defaultCharacterWidth / 2, y: event.clientY };
    return placeOf(this.#view.state.doc, this.#view.posAtCoords(point, false));
  }

  /** The first place on a line, from a column, at which a step can start. */
  #stopFrom(place: Place): Place | undefined {
    const { doc } = this.#view.state;
    const from = offsetOf(doc, place);
    const rest = doc.sliceString(from, doc.lineAt(from).to);
    const distance = rest.search(LANGUAGES[this.#workspace.work.language].stops);
    return distance < 0 ? undefined : placeOf(doc, from + distance);
  }

  /** Returns false if no step can start at the place, or after it on its line. */
  toggleBreakpoint(near: Place): boolean {
    const place = this.#isGrid ? near : this.#stopFrom(near);
    const old = this.#view.state.field(marks).breakpoint;
    const others = old.filter((own) => !isSamePlace(own, place));
    const isNew = others.length === old.length && canAddBreakpoint(this.#workspace.work);
    if (place) this.#changeWork({}, isNew ? [...old, place] : others);
    return place !== undefined;
  }

  #toggleBreakpointOnLine(line: number): void {
    const old = this.#view.state.field(marks).breakpoint;
    const others = old.filter((own) => own.line !== line);
    const first = this.#stopFrom({ line, column: 1 });
    if (others.length < old.length) this.#changeWork({}, others);
    else if (first) this.toggleBreakpoint(first);
  }

  showFindings(findings: Finding[]): void {
    const { state } = this.#view;
    const diagnostics = findings.flatMap(({ severity, message, range }) => {
      const [from, to] = range?.map((place) => offsetOf(state.doc, place)) ?? [];
      return range ? [{ from, to, severity, message }] : [];
    });
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }

  showRoutes(svg: string): void {
    this.#view.dispatch({ effects: setRoutes.of(svg) });
  }

  mark(kind: "here" | "pointed", place: Place | undefined): void {
    if (isSamePlace(this.#view.state.field(marks)[kind][0], place)) return;
    this.#view.dispatch({ effects: setMarks.of({ [kind]: place ? [place] : [] }) });
    if (place && kind === "here" && !this.#isGrid)
      reveal(this.#view, offsetOf(this.#view.state.doc, place));
  }

  /** Puts the cursor on a place, and the keyboard's focus in the editor. */
  goTo(place: Place): void {
    const anchor = offsetOf(this.#view.state.doc, place);
    this.#view.focus();
    if (this.#isGrid) goToCell(this.#view, place);
    this.#view.dispatch({
      ...(this.#isGrid ? {} : { selection: { anchor } }),
      scrollIntoView: true,
    });
  }

  type(text: string): void {
    if (this.#view.state.facet(keepsCells) && typeOver(this.#view, text)) return;
    this.#view.dispatch(this.#view.state.replaceSelection(text), { userEvent: "input.type" });
  }

  setDirection(way: Direction): void {
    this.#view.dispatch({ effects: setDirection.of(way) });
  }

  setOverwriting(overwrites: boolean): void {
    this.#overwrites = overwrites;
    this.#view.dispatch({
      effects: overwriteMode.reconfigure(overwrites ? overwritingAllInput : []),
    });
  }

  focus(): void {
    this.#view.focus();
  }
}
