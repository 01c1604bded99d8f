// The page of `--target web`: its fields, its buttons, and how a run ended.

import { byId, element } from "../../browser/elements.js";
import { download, duration, Output, size } from "../../browser/output.js";
import { canRunModules, faultMessage, LACKING, Runner, readErrors } from "../../browser/runner.js";

/** @typedef {import("../../browser/runner.js").Push} Push */
/** @typedef {{ input: string, readsOnce: boolean, pushes: Push[], cycle: string, listsAll: boolean }} Fields */

const LIMITS = { seconds: null, output: 16 << 20, memory: 1 << 30 };

/** `takes` names the language's field.
 * @type {{ name: string, takes: "input" | "pushes" | "cycle" | null, fields: Fields, module: string }} */
const data = JSON.parse(`${byId("data").textContent}`);
const storageKey = `esolc.page.${location.pathname}.${data.name}`;
const runner = new Runner();
let output = new Output(byId("output"));
let { fields } = data;
/** What the output that is shown came from. @type {Fields | undefined} */
let ranWith;

/** @param {string} id */
const field = (id) => /** @type {HTMLInputElement} */ (byId(id));

/** @param {string} mood @param {string} text */
function say(mood, text) {
  byId("status").dataset.mood = mood;
  byId("status").textContent = text;
  byId("stop").setAttribute("aria-disabled", String(mood !== "busy"));
}

/** @param {Partial<Fields>} parts */
function change(parts) {
  fields = { ...fields, ...parts };
  byId("outdated").hidden = !ranWith || JSON.stringify(ranWith) === JSON.stringify(fields);
  try {
    sessionStorage.setItem(storageKey, JSON.stringify(fields));
  } catch {
    // A frame in a sandbox has no storage, and then a reload starts afresh.
  }
}

/** @param {Push} push @param {number} index */
function pushRow({ kind, text }, index) {
  const title = `${kind === "quote" ? "Quote" : "Numeral"} ${index + 1}`;
  const box = Object.assign(element("textarea"), { rows: 1, value: text, spellcheck: false });
  box.placeholder = kind === "quote" ? "Without its outer brackets" : "Such as 12 or 1e30";
  box.autocapitalize = "off";
  box.setAttribute("autocorrect", "off");
  box.oninput = () => change({ pushes: fields.pushes.with(index, { kind, text: box.value }) });
  const remove = element("button", ["✕"]);
  remove.setAttribute("aria-label", `Remove ${title}`);
  remove.onclick = () => {
    change({ pushes: fields.pushes.toSpliced(index, 1) });
    showFields();
    byId("push-quote").focus();
  };
  return element("li", [element("label", [title, box]), remove], "row");
}

function showFields() {
  field("input").value = fields.input;
  field("input-once").checked = fields.readsOnce;
  field("cycle").value = fields.cycle;
  field("lists-all").checked = fields.listsAll;
  byId("pushes").replaceChildren(...fields.pushes.map(pushRow));
}

/** @param {Push["kind"]} kind */
function addPush(kind) {
  change({ pushes: [...fields.pushes, { kind, text: "" }] });
  showFields();
  byId("pushes").lastElementChild?.querySelector("textarea")?.focus();
}

function decodedModule() {
  const text = atob(data.module);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  return bytes;
}

async function run() {
  if (!canRunModules()) return say("bad", `It cannot run here, since ${LACKING}.`);
  const own = new Output(byId("output"));
  [output, ranWith] = [own, fields];
  for (const id of ["outdated", "save", "errors"]) byId(id).hidden = true;
  say("busy", "Running…");
  const cycle =
    data.takes === "cycle" ? { last: fields.cycle, listsAll: fields.listsAll } : undefined;
  const outcome = await runner.run(
    decodedModule(),
    { ...fields, readsOnce: data.takes === "input" && fields.readsOnce, cycle, limits: LIMITS },
    (bytes, isToShow) => {
      own.append(bytes);
      if (isToShow) own.show();
    },
  );
  if (own !== output) return;
  own.show(true);
  byId("save").hidden = own.length === 0;
  const printed = `printed ${own.length > 0 ? size(own.length) : "nothing"}.`;
  if (!outcome) return say("", `Stopped. It ${printed}`);
  const { aside, cause } = readErrors(outcome);
  Object.assign(byId("errors"), { textContent: aside, hidden: aside === "" });
  const time = duration(outcome.milliseconds);
  if (!cause) return say("good", `Finished after ${time}, and ${printed}`);
  if (cause.code === "output") {
    return say("", `Still printing after ${time}, so it was stopped at ${size(LIMITS.output)}.`);
  }
  if (cause.code === "memory") {
    return say(
      "",
      `Ran out of memory after ${time}, of which it may use ${size(LIMITS.memory)}. It ${printed}`,
    );
  }
  const advice = cause.code === "no-input" ? ["type some in Input"] : cause.notes;
  const reason = [faultMessage(cause), ...advice].join("; ").replaceAll(/`(.[^`]*)`/g, "“$1”");
  say("bad", `Failed: ${reason}. It ${printed}`);
}

try {
  fields = { ...fields, ...JSON.parse(sessionStorage.getItem(storageKey) ?? "{}") };
} catch {
  // As in `change`.
}
showFields();
if (data.takes) byId(`takes-${data.takes}`).hidden = false;
document.body.classList.toggle("bare", location.hash === "#bare");
field("input").oninput = () => change({ input: field("input").value });
field("input-once").onchange = () => change({ readsOnce: field("input-once").checked });
field("cycle").oninput = () => change({ cycle: field("cycle").value });
field("lists-all").onchange = () => change({ listsAll: field("lists-all").checked });
byId("push-quote").onclick = () => addPush("quote");
byId("push-numeral").onclick = () => addPush("numeral");
byId("run").onclick = run;
byId("stop").onclick = () => runner.stop();
byId("save").onclick = () => download(`${data.name}.out`, output.chunks);
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Escape") runner.stop();
  if (key === "Enter" && (ctrlKey || metaKey)) run();
});
