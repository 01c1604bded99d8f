// Runs, benchmarks or profiles the program, and shows what comes of it.

import { Output } from "../../../src/browser/output.js";
import { stoppable } from "../activity.ts";
import { benchmark } from "../benchmark.ts";
import { byId, debounced, download, element, type Mood, markOld, onClick, say } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { isLoaded, type Progress, Refusal, Stopped } from "../engine.ts";
import { Builder, Execution, engineOf, prepareToExecute, type Result } from "../execute.ts";
import { LANGUAGES } from "../languages.ts";
import type { Bytes, Heat } from "../protocol.ts";
import { Provenance } from "../provenance.ts";
import {
  count,
  describeEnding,
  describeError,
  duration,
  MOOD_OF_ENDING,
  roughly,
  size,
} from "../wording.ts";
import { fileName, SOURCE_KEYS, type Work } from "../work.ts";
import { RUN_KEYS, type Workspace } from "../workspace.ts";
import { linkToPlace } from "./findings.ts";

const DRAWN_CYCLES = 400;
const BUILD_AFTER_MS = 250;
const CLOCK_MS = 200;

const RESULT_KEYS: (keyof Work)[] = [
  ...RUN_KEYS,
  "cycle",
  "listsCycles",
  "engine",
  "level",
  "limits",
];

const RESULT_PARTS = [
  "output",
  "growth",
  "cycles",
  "timings",
  "stretches",
  "save-profile",
  "save-output",
  "run-progress",
];
/** About the width of a character in a profile's tables, in pixels. */
const COLUMN_WIDTH = 9;

type Verdict = [Mood, ...(Node | string)[]];

/** The base-10 logarithm of one more than a number of any size. */
function magnitude(digits: string): number {
  return Math.log10(1 + Number(digits.slice(0, 15))) + Math.max(0, digits.length - 15);
}

function unitOf({ language }: Work): string {
  return LANGUAGES[language].countsCycles ? "cycle" : "step";
}

/** One cycle of Clue comes from the library's engine, which is the code that a module would hold. */
function needsModule(work: Work): boolean {
  return (
    engineOf(work) === "compiled" && (!LANGUAGES[work.language].countsCycles || work.listsCycles)
  );
}

export class RunPane {
  #builder = new Builder();
  /** Each run has its own, whose end gives the run's memory back. */
  #execution = new Execution();
  #output = new Output(byId("output"));
  /** How far the run has got, in words. */
  #reached = "";
  #isRunning = false;
  #provenance: Provenance;
  /** That of the profile that is shown. */
  #heat: Heat = [];

  constructor(
    private workspace: Workspace,
    private editor: Editor,
  ) {
    onClick("save-output", () => download(fileName(workspace.work, "out"), this.#output.chunks));
    this.#provenance = new Provenance(workspace, RESULT_KEYS, (isOld) => {
      markOld("pane-run", isOld);
      byId("run-outdated").hidden = !isOld;
      // The editor may be in the middle of the change.
      queueMicrotask(() => editor.shade(this.#provenance.isOld ? [] : this.#heat));
    });
    workspace.watch([], () => this.#clear());
    const buildSoon = debounced(BUILD_AFTER_MS, () => this.#buildAhead());
    workspace.watch([...SOURCE_KEYS, "level", "engine", "listsCycles", "pushes"], buildSoon);
  }

  /** With the module and a worker ready, Run has nothing to wait for. */
  #buildAhead(): void {
    const { work } = this.workspace;
    if (this.#isRunning || !needsModule(work)) return;
    prepareToExecute();
    // A run reports any failure, and the findings have it already.
    this.#builder.build(work).catch(() => {});
  }

  #clear(): void {
    this.#execution.stop();
    this.#execution = new Execution();
    this.#output = new Output(byId("output"));
    [this.#reached, this.#isRunning, this.#heat] = ["", false, []];
    for (const id of RESULT_PARTS) byId(id).hidden = true;
    byId("welcome").hidden = false;
    say("run-status", "");
  }

  run(): Promise<void> {
    return this.#perform((work) => {
      byId("output").hidden = false;
      return LANGUAGES[work.language].countsCycles ? this.#runClue(work) : this.#runToEnd(work);
    });
  }

  benchmark(): Promise<void> {
    return this.#perform(async (work) => {
      const stage = (text: string) => say("run-status", "busy", `Benchmarking: ${text}…`);
      const { mood, summary, rows } = await benchmark(work, this.#builder, this.#execution, stage);
      const cells = rows.flatMap(([name, value]) => [
        element("dt", [name]),
        element("dd", [value]),
      ]);
      byId("timings").replaceChildren(...cells);
      byId("timings").hidden = false;
      return [mood, summary];
    });
  }

  profile(): Promise<void> {
    return this.#perform(async (work) => {
      const columns = Math.floor(byId("pane-run").clientWidth / COLUMN_WIDTH) - 4;
      const execution = this.#execution;
      const { heat, stretches, steps, ending, bytes } = await execution.engine.ask("profile", {
        work,
        columns,
      });
      this.#heat = heat ?? [];
      Object.assign(byId("stretches"), { hidden: false, textContent: stretches });
      const save = () => download(fileName(work, "profile.html"), [bytes]);
      Object.assign(byId("save-profile"), { hidden: false, onclick: save });
      const isCut = ending.kind === "limit" && ending.limit === "steps" && !ending.isByWork;
      return [
        MOOD_OF_ENDING[ending.kind],
        ...(isCut ? ["Still running"] : describeEnding(ending, work)),
        `. The profile is of ${count(steps, "step")}. `,
        heat ? "In the editor, red ran most and blue least." : "Too many places ran to shade them.",
      ];
    });
  }

  async #perform(start: (work: Work) => Promise<Verdict>): Promise<void> {
    this.#clear();
    const [execution, { work }] = [this.#execution, this.workspace];
    this.#isRunning = true;
    this.#provenance.record(work);
    byId("welcome").hidden = true;
    say("run-status", "busy", isLoaded ? "Running…" : "Loading the compiler…");
    const stop = () => {
      this.#builder.abandon();
      execution.stop();
    };
    const job = start(work);
    byId("results").scrollIntoView({ block: "nearest" });
    const verdict = await stoppable(job, stop).catch((error): Verdict => {
      if (error instanceof Stopped) return ["limit", `Stopped${this.#reached}.`];
      return ["bad", ...describeError(error)];
    });
    execution.stop();
    if (execution !== this.#execution) return;
    this.#isRunning = false;
    say("run-status", ...verdict);
    this.#provenance.record(work);
    byId("run-progress").hidden = true;
    this.#output.show(true);
    byId("output").hidden = this.#output.length === 0;
    byId("save-output").hidden = this.#output.length === 0;
    // Whoever has gone on editing stays where they are.
    if (!this.#provenance.isOld) byId("results").scrollIntoView({ block: "nearest" });
    if (needsModule(this.workspace.work)) setTimeout(prepareToExecute);
  }

  #showProgress(reached: string): void {
    this.#reached = ` after ${reached}`;
    say("run-status", "busy", `Running… ${reached}`);
  }

  #take(bytes: Bytes, isToShow: boolean): void {
    this.#output.append(bytes);
    if (isToShow) this.#output.show();
  }

  #interpret(work: Work): Promise<Result> {
    return this.#execution.interpret(work, (bytes, isToShow, steps) => {
      this.#take(bytes, isToShow);
      if (isToShow) this.#showProgress(count(steps, unitOf(work)));
    });
  }

  async #runCompiled(work: Work): Promise<Result> {
    const execution = this.#execution;
    if (isLoaded) say("run-status", "busy", "Compiling…");
    const module = await execution.awaiting(this.#builder.build(work));
    say("run-status", "busy", "Running…");
    const started = performance.now();
    const elapsed = () => duration(performance.now() - started);
    const clock = setInterval(() => this.#showProgress(elapsed()), CLOCK_MS);
    try {
      return await execution.execute(module, work, (bytes, isToShow) =>
        this.#take(bytes, isToShow),
      );
    } finally {
      clearInterval(clock);
      if (execution === this.#execution) this.#reached = ` after ${elapsed()}`;
    }
  }

  async #runToEnd(work: Work): Promise<Verdict> {
    const isCompiled = engineOf(work) === "compiled";
    const { ending, steps, milliseconds } = await (isCompiled
      ? this.#runCompiled(work)
      : this.#interpret(work));
    const { length } = this.#output;
    const printed = length > 0 ? size(length) : "nothing";
    const isAtCycle = ending.kind === "cycle";
    const counted = steps === undefined ? "" : `${count(steps, unitOf(work))} in `;
    return [
      isAtCycle ? "good" : MOOD_OF_ENDING[ending.kind],
      ...(isAtCycle ? ["Still running"] : describeEnding(ending, work)),
      ...(ending.kind === "fault" ? linkToPlace(ending.fault, this.editor, "go there") : []),
      `. It took ${counted}${duration(milliseconds)}, and printed ${printed}.`,
      ending.kind === "fault" && ending.fault.code === "no-input" ? " Type some in Input." : "",
    ];
  }

  async #runClue(work: Work): Promise<Verdict> {
    await this.#draw(work);
    if (work.listsCycles) return this.#runToEnd(work);
    const bar = byId<HTMLProgressElement>("run-progress");
    const progress = ({ cycle, goal }: Progress<"findCycle">) => {
      Object.assign(bar, { hidden: false, value: magnitude(cycle) / Math.max(1, magnitude(goal)) });
      this.#reached = ` at cycle ${roughly(cycle)}`;
      say("run-status", "busy", `At cycle ${roughly(cycle)} of ${roughly(goal)}…`);
    };
    const found = await this.#execution.engine.ask("findCycle", { work }, { progress });
    if ("limit" in found) {
      return [
        "limit",
        ...describeEnding({ kind: "limit", limit: found.limit }, work),
        `${this.#reached}.`,
      ];
    }
    this.#output.append(new TextEncoder().encode(`${found.summary}\n`));
    this.#showPlot(work, found.bytes);
    const [cycle, time] = [roughly(found.cycle), duration(found.milliseconds)];
    const state = found.hasHalted
      ? `Halted at cycle ${cycle}.`
      : `At cycle ${cycle}, the string's length is ${roughly(found.length)}.`;
    return ["good", `${state} It took ${time}.`];
  }

  #showPlot(work: Work, svg: Bytes): void {
    const plot = byId<HTMLImageElement>("growth-plot");
    URL.revokeObjectURL(plot.src);
    plot.src = URL.createObjectURL(new Blob([svg], { type: "image/svg+xml" }));
    byId("save-plot").onclick = () => download(fileName(work, "svg"), [svg]);
    byId("growth").hidden = false;
  }

  async #draw(work: Work): Promise<void> {
    const picture = byId<HTMLImageElement>("cycles-picture");
    try {
      const { bytes } = await this.#execution.engine.ask("drawCycles", {
        work,
        most: DRAWN_CYCLES,
      });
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
