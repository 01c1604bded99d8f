// Runs the program: on the interpreter, or for one cycle of Clue, on the engine.

import { stoppable } from "../activity.ts";
import { byId, download, type Mood, onClick, say } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { Engine, isLoaded, type Progress, Refusal, Stopped } from "../engine.ts";
import {
  count,
  describeEnding,
  describeError,
  duration,
  MOOD_OF_ENDING,
  roughly,
  size,
} from "../wording.ts";
import type { Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";
import { linkToPlace } from "./findings.ts";
import { Output } from "./output.ts";

const DRAWN_CYCLES = 400;

type Verdict = [Mood, ...(Node | string)[]];

/** The base-10 logarithm of one more than a number of any size. */
function magnitude(digits: string): number {
  return Math.log10(1 + Number(digits.slice(0, 15))) + Math.max(0, digits.length - 15);
}

export class RunPane {
  /** Each run has its own, whose end gives the run's memory back. */
  #engine = new Engine();
  #output = new Output(byId("output"));
  /** How far the run has got, in words. */
  #reached = "";

  constructor(
    private workspace: Workspace,
    private editor: Editor,
  ) {
    onClick("save-output", () => download(`${workspace.work.name}.out`, this.#output.chunks));
    workspace.watch([], () => this.#clear());
  }

  #clear(): void {
    this.#engine.stop();
    this.#engine = new Engine();
    this.#output = new Output(byId("output"));
    this.#reached = "";
    for (const id of ["output", "cycles", "save-output", "run-progress"]) byId(id).hidden = true;
    byId("welcome").hidden = false;
    say("run-status", "");
  }

  async run(): Promise<void> {
    this.#clear();
    const [{ work }, engine] = [this.workspace, this.#engine];
    byId("welcome").hidden = true;
    byId("output").hidden = false;
    say("run-status", "busy", isLoaded ? "Running…" : "Loading the compiler…");
    byId("results").scrollIntoView({ block: "nearest" });
    const job = work.language === "clue" ? this.#runClue(work) : this.#interpret(work);
    const verdict = await stoppable(job, () => engine.stop()).catch((error): Verdict => {
      if (error instanceof Stopped) return ["limit", `Stopped${this.#reached}.`];
      return ["bad", ...describeError(error)];
    });
    engine.stop();
    if (engine !== this.#engine) return;
    say("run-status", ...verdict);
    byId("run-progress").hidden = true;
    this.#output.show(true);
    byId("output").hidden = this.#output.length === 0;
    byId("save-output").hidden = this.#output.length === 0;
    byId("results").scrollIntoView({ block: "nearest" });
  }

  async #interpret(work: Work): Promise<Verdict> {
    const unit = work.language === "clue" ? "cycle" : "step";
    const progress = ({ steps, isToShow, bytes }: Progress<"run">) => {
      this.#output.append(bytes);
      if (!isToShow) return;
      this.#output.show();
      this.#reached = ` after ${count(steps, unit)}`;
      say("run-status", "busy", `Running… ${count(steps, unit)}`);
    };
    const { ending, steps, milliseconds, bytes } = await this.#engine.ask(
      "run",
      { work },
      { progress },
    );
    this.#output.append(bytes);
    const { length } = this.#output;
    const printed = length > 0 ? size(length) : "nothing";
    const isAtCycle = ending.kind === "cycle";
    return [
      isAtCycle ? "good" : MOOD_OF_ENDING[ending.kind],
      ...(isAtCycle ? ["Still running"] : describeEnding(ending, work)),
      ...(ending.kind === "fault" ? linkToPlace(ending.fault, this.editor, "go there") : []),
      `. It took ${count(steps, unit)} in ${duration(milliseconds)}, and printed ${printed}.`,
    ];
  }

  async #runClue(work: Work): Promise<Verdict> {
    await this.#draw(work);
    if (work.listsCycles) return this.#interpret(work);
    const bar = byId<HTMLProgressElement>("run-progress");
    const progress = ({ cycle, goal }: Progress<"findCycle">) => {
      Object.assign(bar, { hidden: false, value: magnitude(cycle) / Math.max(1, magnitude(goal)) });
      this.#reached = ` at cycle ${roughly(cycle)}`;
      say("run-status", "busy", `At cycle ${roughly(cycle)} of ${roughly(goal)}…`);
    };
    const found = await this.#engine.ask("findCycle", { work }, { progress });
    if ("limit" in found) {
      return [
        "limit",
        ...describeEnding({ kind: "limit", limit: found.limit }, work),
        `${this.#reached}.`,
      ];
    }
    this.#output.append(new TextEncoder().encode(`${found.summary}\n`));
    const [cycle, time] = [roughly(found.cycle), duration(found.milliseconds)];
    const state = found.hasHalted
      ? `Halted at cycle ${cycle}.`
      : `At cycle ${cycle}, the string's length is ${roughly(found.length)}.`;
    return ["good", `${state} It took ${time}.`];
  }

  async #draw(work: Work): Promise<void> {
    const picture = byId<HTMLImageElement>("cycles-picture");
    try {
      const { bytes } = await this.#engine.ask("drawCycles", { work, most: DRAWN_CYCLES });
      URL.revokeObjectURL(picture.src);
      picture.src = URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
      picture.onload = () => {
        const rows = count(picture.naturalHeight, "string");
        byId("cycles-caption").textContent = `The first ${rows}, a row each, with black for 1.`;
        picture.classList.toggle("is-enlarged", picture.naturalWidth <= picture.clientWidth);
      };
      byId("cycles").hidden = false;
    } catch (error) {
      // A program may be too large to draw, and still run. Any other error comes again from the run.
      if (!(error instanceof Refusal)) throw error;
    }
  }
}
