// What a run starts with: its input, its pushed quotes or its last cycle, its engine and its limits.

import { button, byId, choose, element, onChoice, onClick } from "../dom.ts";
import { CAN_COMPILE, engineOf, WHY_INTERPRETED } from "../execute.ts";
import { LANGUAGES } from "../languages.ts";
import { limitValue } from "../wording.ts";
import { canPush, GATES, LIMITS, type Push, type Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";

function bindText(workspace: Workspace, key: "input" | "cycle"): void {
  const field = byId<HTMLInputElement>(key);
  field.addEventListener("input", () => workspace.change({ [key]: field.value }));
  workspace.watch([], (work) => {
    field.value = work[key];
  });
}

function bindFlag(
  workspace: Workspace,
  id: string,
  key: "isLenient" | "readsOnce" | "listsCycles",
): void {
  const box = byId<HTMLInputElement>(id);
  box.addEventListener("change", () => workspace.change({ [key]: box.checked }));
  workspace.watch([], (work) => {
    box.checked = work[key];
  });
}

function setUpGate(workspace: Workspace): void {
  const menu = byId<HTMLSelectElement>("gate");
  const results = (index: number) => index.toString(2).padStart(4, "0");
  menu.append(...GATES.map((name, index) => new Option(`${name} (${results(index)})`, name)));
  menu.addEventListener("change", () => workspace.change({ gate: menu.value }));
  workspace.watch([], ({ gate }) => {
    menu.value = gate;
  });
}

function setUpPushes(workspace: Workspace): void {
  function row({ kind, text }: Push, index: number): HTMLElement {
    const title = `${kind === "quote" ? "Quote" : "Numeral"} ${index + 1}`;
    const field = Object.assign(element("textarea"), {
      id: `push-${index}`,
      rows: 1,
      value: text,
      spellcheck: false,
      autocapitalize: "off",
      placeholder: kind === "quote" ? "Without its outer brackets" : "Such as 12 or 1e30",
    });
    field.setAttribute("autocorrect", "off");
    field.addEventListener("input", () => {
      workspace.change({ pushes: workspace.work.pushes.with(index, { kind, text: field.value }) });
    });
    const remove = () => replace(workspace.work.pushes.toSpliced(index, 1), "push-quote");
    const label = Object.assign(element("label", [title]), { htmlFor: field.id });
    return element("li", [label, field, button(["✕"], remove, `Remove ${title}`)], "field");
  }

  const list = () => byId("pushes").replaceChildren(...workspace.work.pushes.map(row));

  function replace(pushes: Push[], focused: string): void {
    workspace.change({ pushes });
    list();
    byId(focused).focus();
  }

  function add(push: Push): void {
    const { work } = workspace;
    if (canPush(work)) replace([...work.pushes, push], `push-${work.pushes.length}`);
  }

  onClick("push-quote", () => add({ kind: "quote", text: "" }));
  onClick("push-numeral", () => add({ kind: "numeral", text: "" }));
  workspace.watch([], list);
}

function setUpLimits(workspace: Workspace): void {
  for (const limit of ["steps", "seconds", "output", "memory"] as const) {
    const menu = byId<HTMLSelectElement>(`limit-${limit}`);
    const values: (number | null)[] = LIMITS[limit];
    menu.append(...values.map((value) => new Option(limitValue(limit, value))));
    menu.addEventListener("change", () => {
      const limits = { ...workspace.work.limits, [limit]: values[menu.selectedIndex] };
      workspace.change({ limits });
    });
    workspace.watch([], ({ limits }) => {
      menu.selectedIndex = values.indexOf(limits[limit]);
    });
  }
  workspace.watch(["limits", "engine", "listsCycles"], (work) => {
    const [{ steps, seconds, output, memory }, isCompiled] = [
      work.limits,
      engineOf(work) === "compiled",
    ];
    const time = seconds === null ? "any time" : limitValue("seconds", seconds);
    const limits = [
      isCompiled ? time : `${steps === null ? "any number of" : limitValue("steps", steps)} steps`,
      `${limitValue("output", output)} of output`,
      `${limitValue("memory", memory)} of memory`,
    ];
    // Clue's state at a cycle is one line, and its engine goes on until it is stopped.
    const hasOnlyMemory = LANGUAGES[work.language].countsCycles === true && !work.listsCycles;
    byId("limits-summary").textContent = limits.slice(hasOnlyMemory ? -1 : 0).join(", ");
    for (const label of byId("limits").querySelectorAll<HTMLElement>("label:not(:last-child)"))
      label.hidden = hasOnlyMemory;
  });
}

function setUpEngine(workspace: Workspace): void {
  onChoice("engine", (engine) => workspace.change({ engine: engine as Work["engine"] }));
  workspace.watch([], (work) => choose("engine", engineOf(work)));
  if (CAN_COMPILE) return;
  for (const control of document.querySelectorAll("[name=engine][value=compiled], #benchmark")) {
    control.setAttribute("disabled", "");
  }
  Object.assign(byId("engine-note"), { hidden: false, textContent: WHY_INTERPRETED });
}

export function setUpOptions(workspace: Workspace): void {
  bindText(workspace, "input");
  bindText(workspace, "cycle");
  bindFlag(workspace, "lenient", "isLenient");
  bindFlag(workspace, "input-once", "readsOnce");
  const showHint = ({ readsOnce }: Work) => {
    byId<HTMLTextAreaElement>("input").placeholder =
      `It is read ${readsOnce ? "once" : "over and over"}`;
  };
  workspace.watch(["readsOnce"], showHint);
  bindFlag(workspace, "lists-cycles", "listsCycles");
  setUpGate(workspace);
  setUpPushes(workspace);
  setUpEngine(workspace);
  setUpLimits(workspace);
  workspace.watch([], ({ language }) => {
    byId("input-row").hidden = !LANGUAGES[language].readsInput;
    byId("cycle-row").hidden = !LANGUAGES[language].countsCycles;
    byId("profile").hidden = LANGUAGES[language].countsCycles === true;
    byId("stack-row").hidden = !LANGUAGES[language].hasStack;
  });
}
