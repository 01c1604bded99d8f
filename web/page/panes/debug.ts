// The debugger's controls. Its commands are carried out in order, and a new one cuts a long one short.

import { STEPS_PER_SECOND, speedOptions } from "../../../src/browser/speeds.js";
import { stoppable } from "../activity.ts";
import { byId, debounced, markOld, onClick, say } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { isLoaded, Stopped } from "../engine.ts";
import { Session } from "../session.ts";
import { count, describeEnding, describeError, MOOD_OF_ENDING, wholeNumber } from "../wording.ts";
import { type Breakpoint, placesAmong } from "../work.ts";
import { RUN_KEYS, type Workspace } from "../workspace.ts";
import type { Breakpoints } from "./breakpoints.ts";
import { MomentView } from "./moment.ts";
import type { Tabs } from "./tabs.ts";

const RESTART_AFTER_MS = 250;
/** A worker that has not heeded Stop by then is in one vast step, and is ended. */
const PATIENCE_MS = 1000;
const LAST_STEP = Number.MAX_SAFE_INTEGER;

interface Command {
  session: Session;
  isCutShort: boolean;
}

export class DebugPane {
  #session: Session;
  #view: MomentView;
  #step = 0;
  #isAtEnd = false;
  #queue = Promise.resolve();
  #latest: Command | undefined;
  #playing: Command | undefined;
  #slider = byId<HTMLInputElement>("slider");
  #speed = byId<HTMLSelectElement>("speed");

  constructor(
    private workspace: Workspace,
    editor: Editor,
    breakpoints: Breakpoints,
    private tabs: Tabs,
  ) {
    this.#session = new Session(workspace.work);
    this.#view = new MomentView(
      editor,
      (cell) => breakpoints.toggle(cell),
      () => placesAmong(workspace.work.breakpoints),
    );
    workspace.watch(["breakpoints"], () => this.#view.paint());
    this.#speed.append(...speedOptions());
    onClick("restart", () => this.#goTo(0));
    onClick("reverse", () => this.reverse());
    onClick("back", () => this.step(-1));
    onClick("play", () => (this.#playing ? this.step(0) : this.#play()));
    onClick("forward", () => this.step(1));
    onClick("continue", () => this.continue());
    this.#slider.addEventListener("input", () => this.#goTo(this.#slider.valueAsNumber));
    byId("go-to").addEventListener("keydown", ({ key }) => key === "Enter" && this.#goToTyped());

    const showSoon = debounced(RESTART_AFTER_MS, () => {
      if (tabs.current === "debug" && this.#latest?.session !== this.#session) this.step(0);
    });
    workspace.watch([...RUN_KEYS, "limits"], (work, isNew) => {
      this.#cutShort();
      this.#session.stop();
      [this.#session, this.#step, this.#isAtEnd] = [new Session(work), 0, false];
      if (isNew) this.#view.show(undefined);
      markOld("debug-views", true);
      editor.mark("here", []);
      say("debug-status", "busy", "Starting…");
      Object.assign(this.#slider, { max: 0, value: 0, ariaValueText: null });
      showSoon();
    });
    tabs.onChange(() => {
      if (tabs.current === "debug") return this.step(0);
      this.#cutShort();
      editor.mark("here", []);
    });
  }

  step(steps: number): void {
    this.#carryOut((command) => this.#move(command, Math.max(0, this.#step + steps), []));
  }

  continue(): void {
    this.#carryOut((command) => this.#move(command, LAST_STEP, this.workspace.work.breakpoints));
  }

  reverse(): void {
    this.#carryOut((command) => this.#move(command, 0, this.workspace.work.breakpoints));
  }

  #goTo(step: number): void {
    // While the slider is dragged, only its latest place matters.
    this.#carryOut(async (command) => command.isCutShort || this.#move(command, step, []));
  }

  #goToTyped(): void {
    const step = wholeNumber(byId<HTMLInputElement>("go-to").value);
    if (step !== undefined) this.#goTo(step);
    else say("debug-status", "bad", "A step is a whole number below 9e15, such as 1,200 or 5e7.");
  }

  #play(): void {
    this.#playing = this.#carryOut(async (command) => {
      if (this.#isAtEnd) await this.#move(command, 0, []);
      let [before, due] = [performance.now(), 1];
      while (!command.isCutShort) {
        const now = await new Promise<number>(requestAnimationFrame);
        const rate = STEPS_PER_SECOND[this.#speed.selectedIndex];
        due += (Math.max(0, Math.min(now - before, 250)) / 1000) * rate;
        before = now;
        if (due < 1 || command.isCutShort) continue;
        const { breakpoints } = this.workspace.work;
        const hasPaused = await this.#move(command, this.#step + Math.floor(due), breakpoints);
        if (hasPaused || this.#isAtEnd) return;
        due %= 1;
      }
    });
    byId("play").textContent = "Pause";
  }

  #cutShort(): void {
    if (this.#latest) this.#latest.isCutShort = true;
    this.#playing = undefined;
    byId("play").textContent = "Play";
  }

  #carryOut(act: (command: Command) => Promise<unknown>): Command {
    this.tabs.show("debug");
    this.#cutShort();
    const command = { session: this.#session, isCutShort: false };
    if (this.#latest?.session !== this.#session) {
      say("debug-status", "busy", isLoaded ? "Starting…" : "Loading the compiler…");
    }
    this.#latest = command;
    let timer: number | undefined;
    const stop = () => {
      this.#cutShort();
      timer ??= setTimeout(() => command.session.stop(), PATIENCE_MS);
    };
    this.#queue = this.#queue.then(async () => {
      try {
        if (command.session === this.#session) await stoppable(act(command), stop);
      } catch (error) {
        command.session.stop();
        if (command.session === this.#session) this.#showFailure(error);
      } finally {
        clearTimeout(timer);
        if (command === this.#playing) this.#cutShort();
      }
    });
    return command;
  }

  #showFailure(error: unknown): void {
    if (error instanceof Stopped) {
      say(
        "debug-status",
        "limit",
        `Stopped in a long step. This is still step ${count(this.#step)}.`,
      );
    } else {
      this.#view.show(undefined);
      say("debug-status", "bad", ...describeError(error));
    }
  }

  /** Goes towards a step, and shows where it got to. Returns true if that is a breakpoint. */
  async #move(command: Command, to: number, breakpoints: Breakpoint[]): Promise<boolean> {
    const { session } = command;
    let reached = await session.move(this.#step, to, breakpoints);
    while (!reached.isDone && !command.isCutShort) {
      say("debug-status", "busy", `Running… step ${count(reached.step)}`);
      reached = await session.move(reached.step, to, breakpoints);
    }
    const moment = await session.momentAt(reached.step);
    const { step, ending } = moment;
    [this.#step, this.#isAtEnd] = [step, ending !== null];
    if (this.tabs.current === "debug") this.#view.show(moment);
    markOld("debug-views", false);
    const place = `Step ${count(step)}`;
    Object.assign(this.#slider, { max: session.furthest, value: step, ariaValueText: place });
    if (ending) {
      const words = describeEnding(ending, session.work);
      say("debug-status", MOOD_OF_ENDING[ending.kind], `${place}. `, ...words, ".");
    } else if (reached.hasPaused) {
      say("debug-status", "limit", `${place}. Paused at a breakpoint.`);
    } else if (!reached.isDone) {
      say("debug-status", "limit", `${place}. Stopped.`);
    } else {
      say("debug-status", command === this.#playing ? "busy" : "", `${place}.`);
    }
    return reached.hasPaused;
  }
}
