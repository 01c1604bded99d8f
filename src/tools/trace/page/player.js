// The controls, which choose the step that the rest of the page shows.

import { byId, element, visible } from "./elements.js";
import { pictures } from "./pictures.js";
import { data, fields, output } from "./recording.js";
import { showSource } from "./source.js";

const STEPS_PER_SECOND = [1, 3, 10, 30, 100, 1000, 10000];
const OUTPUT_BYTES = 4000;
const VALUE_LENGTH = 120;

const slider = /** @type {HTMLInputElement} */ (byId("slider"));
const speed = /** @type {HTMLSelectElement} */ (byId("speed"));
const status = byId("status");
const painters = [pictures[data.language](runTo), showSource(runTo), showOutput, showState];
let current = 0;
/** The animation frame that is awaited, while playing. */
let playing = 0;

/** @param {number} step */
function showOutput(step) {
  const box = byId("output");
  box.textContent = visible(output(step, OUTPUT_BYTES));
  box.scrollTop = box.scrollHeight;
}

/** @param {number} step */
function showState(step) {
  const rows = Object.entries(fields(step, VALUE_LENGTH + 1)).flatMap(([name, value]) => {
    const text = Array.isArray(value)
      ? value.map((quote) => `(${quote})`).join("")
      : String(value ?? "");
    const short = text.length > VALUE_LENGTH ? `${text.slice(0, VALUE_LENGTH)}…` : text;
    return [element("dt", [name]), element("dd", [visible(short)])];
  });
  byId("state").replaceChildren(...rows);
}

/** @param {number} step */
function show(step, note = "") {
  current = Math.max(0, Math.min(step, data.lastStep));
  const isLast = current === data.lastStep;
  if (isLast) pause();
  const place = `Step ${current.toLocaleString("en")} of ${data.lastStep.toLocaleString("en")}`;
  slider.value = String(current);
  slider.setAttribute("aria-valuetext", place);
  status.textContent = `${place}. ${note || (isLast ? data.ending.message : "")}`;
  status.className = isLast ? data.ending.kind : "";
  for (const paint of painters) paint(current);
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
  if (current === data.lastStep) show(0);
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
  for (let ahead = 1; ahead <= data.lastStep + 1; ahead++) {
    const step = (current + ahead) % (data.lastStep + 1);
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
    Home: () => goTo(0),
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

speed.append(
  ...STEPS_PER_SECOND.map(
    (rate) => new Option(`${rate}/s`.replace("000/", "k/"), String(rate), false, rate === 10),
  ),
);
slider.max = String(data.lastStep);
byId("printing").hidden = data.language === "clue" || data.language === "clementine";
slider.addEventListener("input", () => goTo(Number(slider.value)));
byId("start").addEventListener("click", () => goTo(0));
byId("back").addEventListener("click", () => goTo(current - 1));
byId("play").addEventListener("click", togglePlaying);
byId("forward").addEventListener("click", () => goTo(current + 1));
byId("end").addEventListener("click", () => goTo(data.lastStep));
addEventListener("keydown", onKey);
addEventListener("resize", () => show(current));
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => show(current));
// For the browser's console, and for the tests.
Object.assign(globalThis, { replayState: () => fields(current) });
show(Number(/^#step=(\d+)$/.exec(location.hash)?.[1] ?? 0));
