// The controls that set breakpoints. Those at places in the source belong to the editor.

import { prints } from "../../../src/tools/trace/page/readings.js";
import { byId, onClick } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { notify } from "../notice.ts";
import { count } from "../wording.ts";
import type { Breakpoint } from "../work.ts";
import type { Workspace } from "../workspace.ts";

export function setUpBreakpoints(workspace: Workspace, editor: Editor): void {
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
    const isGiven = onTerm.value !== "" && onTerm.checkValidity();
    replace("term", isGiven ? [{ kind: "term", term: onTerm.valueAsNumber }] : []);
  });
  onClick("toggle-breakpoint", () => {
    const isSet = editor.toggleBreakpoint(editor.cursor);
    notify(isSet ? "" : "No step starts at the cursor, or after it on its line.");
  });
  onClick("clear-breakpoints", () => {
    workspace.change({ breakpoints: [] });
    onTerm.value = "";
    byId("toggle-breakpoint").focus();
  });

  workspace.watch(["breakpoints"], ({ language, breakpoints }, isNew) => {
    byId("break-on-output-label").hidden = !prints(language);
    byId("break-on-term-label").hidden = language !== "bueue";
    byId("clear-breakpoints").hidden = breakpoints.length === 0;
    byId("clear-breakpoints").textContent = `Clear ${count(breakpoints.length, "breakpoint")}`;
    onOutput.checked = breakpoints.some(({ kind }) => kind === "output");
    if (isNew) onTerm.value = `${breakpoints.find((own) => own.kind === "term")?.term ?? ""}`;
  });
}
