// The editor, as the rest of the page uses it. No other folder knows CodeMirror.

import {
  history,
  historyKeymap,
  isolateHistory,
  redo,
  standardKeymap,
  undo,
} from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { Compartment, EditorState, type Extension } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightSpecialChars,
  keymap,
  lineNumbers,
  placeholder,
  runScopeHandlers,
  type ViewUpdate,
} from "@codemirror/view";
import { element } from "../dom.ts";
import { LANGUAGES } from "../languages.ts";
import type { Finding, Heat } from "../protocol.ts";
import { withCode } from "../wording.ts";
import { type Place, placesAmong, type Work, withPlaces } from "../work.ts";
import type { Workspace } from "../workspace.ts";
import { board, setRoutes } from "./board.ts";
import { composition, finishComposing } from "./composition.ts";
import {
  cell,
  cellUnder,
  type Direction,
  direction,
  goToCell,
  overwriting,
  turn,
  typeOver,
} from "./grid.ts";
import { highlighting } from "./highlight.ts";
import {
  heat,
  heatInText,
  keepsCells,
  type Marks,
  marks,
  marksInGutter,
  marksInText,
  setHeat,
  setMarks,
} from "./marks.ts";
import { offsetOf, placeOf, reveal } from "./places.ts";

export type { Direction };

/** In a grid each character is a step of undo. */
const UNDO_STEPS = 5000;

const overwriteMode = new Compartment();
const overwritingAllInput = [composition, overwriting];

export class Editor {
  /** Called with the place under the mouse, or else the cursor's. */
  onPoint: (place: Place) => void = () => {};
  onDirection: (way: Direction) => void = () => {};
  onLineNumber: (line: number) => void = () => {};
  /** `isOwn` is true for text that was copied from this editor. */
  onPaste: (text: string, isOwn: boolean) => void = (text) => this.insert(text);
  onNothingToRedo: () => void = () => {};
  #view: EditorView;
  #workspace: Workspace;
  #overwrites = true;
  #copied = "";

  constructor(
    private parent: HTMLElement,
    workspace: Workspace,
  ) {
    parent.replaceChildren();
    this.#view = new EditorView({ parent });
    this.#workspace = workspace;
    // A program that is opened again has its cursor and its undo as they were left.
    const left = new Map<string, EditorState>();
    let shown: { draft: Workspace["draft"]; language: string } | undefined;
    workspace.watch(["breakpoints"], (work, isNew) => {
      if (isNew) {
        if (shown) left.set(shown.draft.id + shown.language, this.#view.state);
        shown = { draft: workspace.draft, language: work.language };
        this.#show(work, left.get(shown.draft.id + shown.language));
      }
      this.mark("breakpoint", placesAmong(work.breakpoints));
    });
    parent.addEventListener("mousemove", (event) => this.onPoint(this.#placeUnder(event)));
    parent.addEventListener("mouseleave", () => this.onPoint(this.cursor));
  }

  get isGrid(): boolean {
    return LANGUAGES[this.#workspace.work.language].view.isGrid === true;
  }

  get cursor(): Place {
    const { state } = this.#view;
    const { line, column } =
      state.field(cell, false) ?? placeOf(state.doc, state.selection.main.head);
    return { line, column };
  }

  get selected(): "nothing" | "part" | "all" {
    const { doc, selection } = this.#view.state;
    const { from, to } = selection.main;
    if (from === to) return "nothing";
    return (doc.sliceString(0, from) + doc.sliceString(to)).trim() === "" ? "all" : "part";
  }

  #show(work: Work, earlier: EditorState | undefined): void {
    // Another tab has changed the text if it is not as it was left. A cursor at its end stays there.
    const head = earlier?.selection.main.head ?? 0;
    const anchor = head > 0 && head === earlier?.doc.length ? work.text.length : head;
    const fresh = () => {
      const state = EditorState.create({ doc: work.text, extensions: this.#extensions(work) });
      return state.update({ selection: { anchor: Math.min(anchor, state.doc.length) } }).state;
    };
    const state = earlier?.doc.toString() === work.text ? earlier : fresh();
    // On Android a view keeps a copy of its text for the keyboard, which `setState` would not renew.
    const hadFocus = this.#view.contentDOM === document.activeElement;
    this.#view.destroy();
    this.#view = new EditorView({ state, parent: this.parent });
    if (hadFocus) this.#view.focus();
    this.#view.dispatch({ effects: setMarks.of({ here: [], pointed: [], unreached: [] }) });
    this.shade([]);
    this.setOverwriting(this.#overwrites);
    this.onDirection(state.field(direction, false) ?? "Right");
  }

  #extensions({ language }: Work): Extension {
    const click = (view: EditorView, { from }: { from: number }) => {
      this.onLineNumber(view.state.doc.lineAt(from).number);
      return true;
    };
    const redoing = () => {
      this.redo();
      return true;
    };
    const copy = (_: Event, { state }: EditorView) => {
      this.#copied = state.sliceDoc(state.selection.main.from, state.selection.main.to);
    };
    return [
      history({ minDepth: UNDO_STEPS }),
      keymap.of([
        ...standardKeymap,
        ...historyKeymap.map((own) => (own.run === redo ? { ...own, run: redoing } : own)),
      ]),
      lineNumbers({ domEventHandlers: { click } }),
      highlighting(LANGUAGES[language]),
      marks,
      marksInGutter,
      heat,
      this.isGrid
        ? [board, overwriteMode.of([])]
        : [
            marksInText,
            heatInText,
            EditorView.lineWrapping,
            // The browser's own cursor cannot be seen while the keys under the editor are used.
            drawSelection(),
            highlightSpecialChars(),
            placeholder("Type or paste a program."),
          ],
      EditorView.contentAttributes.of({
        "aria-label": `${LANGUAGES[language].title} program`,
        tabindex: "0",
      }),
      EditorView.domEventHandlers({
        copy,
        cut: copy,
        paste: ({ clipboardData }) => {
          const text = (clipboardData?.getData("text/plain") ?? "").replace(/\r\n?/g, "\n");
          if (text !== "") this.onPaste(text, text === this.#copied);
          return true;
        },
        // A dropped file goes to the page, which has esolc's decoder.
        drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length),
      }),
      EditorView.updateListener.of((update) => this.#report(update)),
    ];
  }

  #report({ docChanged, selectionSet, state, startState }: ViewUpdate): void {
    if (docChanged) {
      const breakpoints = withPlaces(
        this.#workspace.work.breakpoints,
        state.field(marks).breakpoint,
      );
      this.#workspace.change({ text: state.doc.toString(), breakpoints });
    }
    if (selectionSet) this.onPoint(this.cursor);
    const way = state.field(direction, false);
    if (way && way !== startState.field(direction, false)) this.onDirection(way);
  }

  #placeUnder(event: MouseEvent): Place {
    if (this.isGrid) return cellUnder(this.#view, event);
    // The nearest offset to a point half a character to the left is the start of this character.
    const point = { x: event.clientX - this.#view.defaultCharacterWidth / 2, y: event.clientY };
    return placeOf(this.#view.state.doc, this.#view.posAtCoords(point, false));
  }

  /** The first so many places on a line, from a column, at which a step can start. */
  stopsFrom({ line, column }: Place, most: number): Place[] {
    const { doc } = this.#view.state;
    const { stops } = LANGUAGES[this.#workspace.work.language];
    const [from, found] = [offsetOf(doc, { line, column }), [] as Place[]];
    for (const character of doc.sliceString(from, doc.lineAt(from).to)) {
      if (stops.test(character) && found.push({ line, column }) === most) break;
      column++;
    }
    return found;
  }

  showFindings(findings: Finding[]): void {
    const { state } = this.#view;
    const diagnostics = findings.flatMap(({ severity, message, range }) => {
      const [from, to] = range?.map((place) => offsetOf(state.doc, place)) ?? [];
      const renderMessage = () => element("span", withCode(message));
      return range
        ? [{ from, to, severity, message: renderMessage().textContent ?? "", renderMessage }]
        : [];
    });
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }

  shade(places: Heat): void {
    const shown = this.#view.state.field(heat);
    if (shown !== places && shown.length + places.length > 0)
      this.#view.dispatch({ effects: setHeat.of(places) });
  }

  showRoutes(svg: string): void {
    this.#view.dispatch({ effects: setRoutes.of(svg) });
  }

  mark(kind: keyof Marks, places: Place[]): void {
    const { state } = this.#view;
    if (JSON.stringify(state.field(marks)[kind]) === JSON.stringify(places)) return;
    this.#view.dispatch({ effects: setMarks.of({ [kind]: places }) });
    if (places[0] && kind === "here" && !this.isGrid)
      reveal(this.#view, offsetOf(state.doc, places[0]));
  }

  /** Puts the cursor on a place, and the keyboard's focus in the editor. */
  goTo(place: Place): void {
    const anchor = offsetOf(this.#view.state.doc, place);
    this.#view.focus();
    if (this.isGrid) goToCell(this.#view, place);
    this.#view.dispatch({
      ...(this.isGrid ? {} : { selection: { anchor } }),
      scrollIntoView: true,
    });
  }

  /** Puts text at the cursor, or in the place of what is selected. */
  insert(text: string, userEvent = "input.paste"): void {
    finishComposing(this.#view);
    const { state } = this.#view;
    if (state.facet(keepsCells)) return void typeOver(this.#view, text, userEvent);
    const annotations = userEvent === "input.paste" ? isolateHistory.of("full") : [];
    this.#view.dispatch(state.replaceSelection(text), { userEvent, annotations });
    reveal(this.#view, this.#view.state.selection.main.head);
  }

  replaceAll(text: string): void {
    this.#view.dispatch({
      changes: { from: 0, to: this.#view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      annotations: isolateHistory.of("full"),
      scrollIntoView: true,
      userEvent: "input.paste",
    });
  }

  backspace(): void {
    finishComposing(this.#view);
    runScopeHandlers(this.#view, new KeyboardEvent("keydown", { key: "Backspace" }), "editor");
  }

  undo(): void {
    finishComposing(this.#view);
    undo(this.#view);
  }

  redo(): void {
    finishComposing(this.#view);
    if (!redo(this.#view)) this.onNothingToRedo();
  }

  setDirection(way: Direction): void {
    finishComposing(this.#view);
    turn(this.#view, way);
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
