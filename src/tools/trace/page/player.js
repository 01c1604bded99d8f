// The controls, which choose the step that the rest of the page shows.

import { byId } from "../../../browser/elements.js";
import { showOutput, showState } from "../../../browser/readings.js";
import { Recording } from "../../../browser/recording.js";
import { Source, showSource } from "../../../browser/source.js";
import { STEPS_PER_SECOND, speedOptions } from "../../../browser/speeds.js";
import { view } from "./view.js";

/** @type {import("../../../browser/recording.js").Data & { source: string, ending: { kind: string, message: string } }} */
const data = JSON.parse(byId("data").textContent ?? "");
const run = new Recording(data, view, data.ending.kind === "halt");
const source = new Source(data.source);

const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const status = byId("status");
const painters = [
  view.picture(byId("picture"), source, ({ line, column }) =>
    runTo((step) => run.number("column", step) === column && run.number("line", step) === line),
  ),
  showSource(byId("source"), source, (index) =>
    runTo((step) => source.indexOf(run, step) === index),
  ),
  showOutput(byId("output")),
  showState(byId("state")),
];
let current = data.firstStep;
/** The animation frame that is awaited, while playing. */
let playing = 0;

/** @param {number} step */
function show(step, note = "") {
  current = Math.max(data.firstStep, Math.min(step, data.lastStep));
  const isLast = current === data.lastStep;
  if (isLast) pause();
  const place = `Step ${current.toLocaleString("en")} of ${data.lastStep.toLocaleString("en")}`;
  slider.value = String(current);
  slider.setAttribute("aria-valuetext", place);
  status.textContent = `${place}. ${note || (isLast ? data.ending.message : "")}`;
  status.className = isLast ? data.ending.kind : "";
  for (const paint of painters) paint(run, current);
}

function pause() {
  cancelAnimationFrame(playing);
  playing = 0;
  byId("play").textContent = "Play";
  status.setAttribute("aria-live", "polite");
}

/** @param {number} step */
function goTo(step, note = "") {
  pause();
  show(step, note);
}

function togglePlaying() {
  if (playing) return goTo(current);
  if (current === data.lastStep) show(data.firstStep);
  byId("play").textContent = "Pause";
  // A screen reader would otherwise read out every step.
  status.setAttribute("aria-live", "off");
  let [before, due] = [performance.now(), 1];
  /** @param {number} now */
  const advance = (now) => {
    due += (Math.max(0, Math.min(now - before, 250)) / 1000) * Number(speed.value);
    before = now;
    playing = requestAnimationFrame(advance);
    if (due >= 1) show(current + Math.floor(due));
    due %= 1;
  };
  playing = requestAnimationFrame(advance);
}

/** Goes to the next step at some place, starting over if there is none after this.
 * @param {(step: number) => boolean} isThere */
function runTo(isThere) {
  const count = data.lastStep - data.firstStep + 1;
  for (let ahead = 1; ahead <= count; ahead++) {
    const step = data.firstStep + ((current - data.firstStep + ahead) % count);
    if (isThere(step)) return goTo(step);
  }
  goTo(current, "No step of this trace is at that place.");
}

/** @param {number} change */
function changeSpeed(change) {
  speed.selectedIndex = Math.max(
    0,
    Math.min(speed.selectedIndex + change, STEPS_PER_SECOND.length - 1),
  );
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const stride = event.shiftKey ? 100 : 1;
  /** @type {Record<string, () => void>} */
  const actions = {
    " ": togglePlaying,
    ArrowLeft: () => goTo(current - stride),
    ArrowRight: () => goTo(current + stride),
    Home: () => goTo(data.firstStep),
    End: () => goTo(data.lastStep),
    "+": () => changeSpeed(1),
    "=": () => changeSpeed(1),
    "-": () => changeSpeed(-1),
  };
  const isForControl =
    event.target === speed || (event.key === " " && event.target instanceof HTMLButtonElement);
  if (event.key in actions && !(isForControl || event.ctrlKey || event.altKey || event.metaKey)) {
    event.preventDefault();
    actions[event.key]();
  }
}

speed.append(...speedOptions());
slider.min = String(data.firstStep);
slider.max = String(data.lastStep);
byId("printing").hidden = !view.prints;
byId("source").classList.toggle("unwrapped", view.isGrid === true);
slider.addEventListener("input", () => goTo(Number(slider.value)));
byId("start").addEventListener("click", () => goTo(data.firstStep));
byId("back").addEventListener("click", () => goTo(current - 1));
byId("play").addEventListener("click", togglePlaying);
byId("forward").addEventListener("click", () => goTo(current + 1));
byId("end").addEventListener("click", () => goTo(data.lastStep));
addEventListener("keydown", onKey);
addEventListener("resize", () => show(current));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => show(current));
// For the browser's console, and for the tests.
Object.assign(globalThis, { replayState: () => run.fields(current) });
show(Number(/^#step=(\d+)$/.exec(location.hash)?.[1] ?? 0));
