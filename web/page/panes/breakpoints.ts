// Sets breakpoints, and runs the program in advance to say which of them it would not pause at.

import { byId, debounced, onClick, say } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { Engine, Refusal, Stopped } from "../engine.ts";
import { LANGUAGES } from "../languages.ts";
import { count, describePlace, wholeNumber } from "../wording.ts";
import {
  type Breakpoint,
  canAddBreakpoint,
  isSamePlace,
  type Place,
  placesAmong,
  withPlaces,
} from "../work.ts";
import { RUN_KEYS, type Workspace } from "../workspace.ts";

const VERIFY_AFTER_MS = 250;
/** So many of a line's commands are considered for a click on its number. */
const MOST_CANDIDATES = 200;
const MOST_NAMED = 3;

function named(places: Place[]): string {
  const more = places.length > MOST_NAMED ? [`${count(places.length - MOST_NAMED)} more`] : [];
  const names = [...places.slice(0, MOST_NAMED).map(describePlace), ...more];
  return `breakpoint${places.length > 1 ? "s" : ""} at ${names.join(" and ")}`;
}

/** The breakpoints at places in the source. */
export class Breakpoints {
  #engine = new Engine();
  /** The line whose breakpoint may yet have to move, since it was set by the line's number. */
  #unsettled: number | undefined;
  /** Why the latest click set no breakpoint. */
  #refusal = "";

  constructor(
    private workspace: Workspace,
    private editor: Editor,
  ) {
    editor.onLineNumber = (line) => this.#toggleOnLine(line);
    onClick("toggle-breakpoint", () => this.toggleAtCursor());
    const verifySoon = debounced(VERIFY_AFTER_MS, () => this.#verify());
    workspace.watch([...RUN_KEYS, "limits", "breakpoints"], () => {
      this.#engine.stop();
      [this.#unsettled, this.#refusal] = [undefined, ""];
      this.#say();
      editor.mark("unreached", []);
      verifySoon();
    });
    setUpOthers(workspace);
  }

  get #places(): Place[] {
    return placesAmong(this.workspace.work.breakpoints);
  }

  set #places(places: Place[]) {
    this.workspace.change({ breakpoints: withPlaces(this.workspace.work.breakpoints, places) });
  }

  toggle(place: Place): void {
    const others = this.#places.filter((own) => !isSamePlace(own, place));
    const isNew = others.length === this.#places.length;
    if (isNew && !canAddBreakpoint(this.workspace.work))
      this.#refuse("There is no room for more breakpoints.");
    else this.#places = isNew ? [...others, place] : others;
  }

  toggleAtCursor(): void {
    const { cursor, isGrid } = this.editor;
    const [place] = isGrid ? [cursor] : this.editor.stopsFrom(cursor, 1);
    if (place) this.toggle(place);
    else this.#refuse("No step starts at the cursor, or after it on its line.");
  }

  #toggleOnLine(line: number): void {
    const others = this.#places.filter((own) => own.line !== line);
    const [first] = this.editor.stopsFrom({ line, column: 1 }, 1);
    if (others.length < this.#places.length) {
      this.#places = others;
    } else if (first) {
      this.toggle(first);
      if (this.#places.length === others.length) return;
      this.#unsettled = line;
      this.#verify();
    } else {
      this.#refuse(`Line ${line} has no command, so no breakpoint was set.`);
    }
  }

  #refuse(why: string): void {
    this.#refusal = why;
    this.#say();
  }

  #say(...sentences: string[]): void {
    // On a phone the editor and the debugger are never on the screen together.
    for (const id of ["breakpoint-status", "breakpoint-remark"])
      say(id, "limit", [this.#refusal, ...sentences].join(" ").trim());
  }

  async #verify(): Promise<void> {
    const [line, set] = [this.#unsettled, this.#places];
    const others = this.workspace.work.breakpoints.filter(({ kind }) => kind !== "at");
    if (set.length + others.length === 0 || this.#engine.isBusy) return;
    const places = line ? this.editor.stopsFrom({ line, column: 1 }, MOST_CANDIDATES) : set;
    try {
      const { firstSteps, steps, hasEnded } = await this.#engine.ask("reach", {
        work: this.workspace.work,
        breakpoints: withPlaces(others, places),
      });
      // The run may have taken much memory.
      this.#engine.stop();
      const reached = places.filter((_, index) => firstSteps[index] !== null);
      if (line) return this.#settle(line, reached[0], hasEnded);
      const missed = places.filter((_, index) => firstSteps[index] === null);
      const atStart = places.filter((_, index) => firstSteps[index] === 0);
      const miss = hasEnded
        ? `The run never gets to the ${named(missed)}.`
        : `The run does not get to the ${named(missed)} in its first ${count(steps, "step")}.`;
      const start = `The ${named(atStart)} is on step 0, where the run starts.`;
      const never = others
        .filter((_, index) => firstSteps[places.length + index] === null)
        .map((own) => {
          const [verb, rest] =
            own.kind === "term" ? ["get", ` to term ${count(own.term)}`] : ["print", ""];
          return hasEnded
            ? `The run never ${verb}s${rest}.`
            : `The run does not ${verb}${rest} in its first ${count(steps, "step")}.`;
        });
      this.#say(
        ...(missed.length > 0 ? [miss] : []),
        ...(atStart.length > 0 ? [start] : []),
        ...never,
      );
      this.editor.mark("unreached", missed);
    } catch (error) {
      // A program that cannot start has its error among the findings.
      if (!(error instanceof Stopped || error instanceof Refusal)) throw error;
    }
  }

  /** Moves a line's breakpoint to the first of its commands that runs. */
  #settle(line: number, reached: Place | undefined, hasEnded: boolean): void {
    const others = this.#places.filter((own) => own.line !== line);
    if (reached || hasEnded) this.#places = reached ? [...others, reached] : others;
    if (!reached && hasEnded)
      this.#refuse(`The run never gets to line ${line}, so no breakpoint was set.`);
    this.#unsettled = undefined;
    this.#verify();
  }
}

/** The breakpoints that are not at places, and the button that clears them all. */
function setUpOthers(workspace: Workspace): void {
  const onOutput = byId<HTMLInputElement>("break-on-output");
  const onTerm = byId<HTMLInputElement>("break-on-term");

  function replace(kind: Breakpoint["kind"], added: Breakpoint[]): void {
    const others = workspace.work.breakpoints.filter((own) => own.kind !== kind);
    workspace.change({ breakpoints: [...others, ...added] });
  }

  onOutput.addEventListener("change", () => {
    replace("output", onOutput.checked ? [{ kind: "output" }] : []);
  });
  onTerm.addEventListener("input", () => {
    const term = wholeNumber(onTerm.value) ?? 0;
    const isValid = term > 0 && term < 2 ** 31;
    onTerm.ariaInvalid = String(!isValid && onTerm.value !== "");
    replace("term", isValid ? [{ kind: "term", term }] : []);
  });
  onClick("clear-breakpoints", () => {
    workspace.change({ breakpoints: [] });
    Object.assign(onTerm, { value: "", ariaInvalid: null });
    byId("toggle-breakpoint").focus();
  });

  workspace.watch(["breakpoints"], ({ language, breakpoints }, isNew) => {
    byId("break-on-output-label").hidden = !LANGUAGES[language].view.prints;
    byId("break-on-term-label").hidden = !LANGUAGES[language].hasTerms;
    byId("clear-breakpoints").hidden = breakpoints.length === 0;
    byId("clear-breakpoints").textContent = `Clear ${count(breakpoints.length, "breakpoint")}`;
    onOutput.checked = breakpoints.some(({ kind }) => kind === "output");
    const value = `${breakpoints.find((own) => own.kind === "term")?.term ?? ""}`;
    if (isNew) Object.assign(onTerm, { value, ariaInvalid: null });
  });
}
