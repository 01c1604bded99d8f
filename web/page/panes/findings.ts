// Checks the program as it is typed, and shows the errors, warnings and proofs.

import { button, byId, debounced, element, markOld, say } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { Engine, isLoaded, type Progress, Refusal, Stopped } from "../engine.ts";
import { LANGUAGE_NAMES, LANGUAGES } from "../languages.ts";
import type { Finding } from "../protocol.ts";
import { count, notesOf, placeOfFinding, withCode } from "../wording.ts";
import { SOURCE_KEYS } from "../work.ts";
import type { Workspace } from "../workspace.ts";

const CHECK_AFTER_MS = 120;
/** The slips are shown alone only if the proofs take longer than this, or they would flicker. */
const PATIENCE_MS = 300;
const MOST_LISTED = 50;

/** A finding's place, as a button that takes the cursor there. */
export function linkToPlace(
  finding: Finding,
  editor: Editor,
  label = placeOfFinding(finding),
): (Node | string)[] {
  const { range } = finding;
  if (!range) return [];
  const link = button([label], () => editor.goTo(range[0]));
  link.className = "place";
  return [element("span", [" (", link, ")"], "aside")];
}

/** A button that takes the text as another language, if the advice names one. */
function otherLanguage({ notes }: Finding, workspace: Workspace): HTMLElement[] {
  const named = LANGUAGE_NAMES.filter((name) => notes.some(({ code }) => code === name));
  return named.map((name) =>
    button([`Make it ${LANGUAGES[name].title}`], () => workspace.changeLanguage(name)),
  );
}

function showFindings(
  findings: Finding[],
  workspace: Workspace,
  editor: Editor,
  isFinal: boolean,
): void {
  editor.showFindings(findings);
  const items = findings.slice(0, MOST_LISTED).map((finding) => {
    const notes = notesOf(finding).map((note) => element("div", withCode(note), "hint"));
    const parts = [
      ...withCode(finding.message),
      ...linkToPlace(finding, editor),
      ...otherLanguage(finding, workspace),
      ...notes,
    ];
    return element("li", parts, finding.severity);
  });
  byId("findings").replaceChildren(...items);
  markOld("checks", false);
  const errors = findings.filter(({ severity }) => severity === "error").length;
  if (errors > 0) say("check-status", "bad", count(errors, "error"));
  else if (!isFinal) say("check-status", "busy", "Looking for proofs…");
  else if (findings.length > 0) say("check-status", "limit", count(findings.length, "warning"));
  else say("check-status", "good", "No problems found");
}

export function setUpFindings(workspace: Workspace, editor: Editor): void {
  const engine = new Engine();
  const show = (findings: Finding[], isFinal = true) =>
    showFindings(findings, workspace, editor, isFinal);

  async function check(): Promise<void> {
    const { work } = workspace;
    if (work.text.trim() === "") {
      show([]);
      editor.showRoutes("");
      return say("check-status", "busy", "Type or paste a program, or choose an example.");
    }
    let timer: number | undefined;
    const progress = ({ findings, bytes }: Progress<"check">) => {
      editor.showRoutes(new TextDecoder().decode(bytes));
      timer = setTimeout(() => show(findings, false), PATIENCE_MS);
    };
    try {
      show((await engine.ask("check", { work }, { progress })).findings);
    } catch (error) {
      if (error instanceof Refusal) show([error.finding]);
      else if (!(error instanceof Stopped)) throw error;
    } finally {
      clearTimeout(timer);
    }
  }

  const checkSoon = debounced(CHECK_AFTER_MS, check);
  workspace.watch([...SOURCE_KEYS, "pushes", "readsOnce"], (_, isNew) => {
    engine.abandon();
    markOld("checks", !isNew);
    if (isNew) {
      editor.showFindings([]);
      byId("findings").replaceChildren();
      say("check-status", "busy", isLoaded ? "Checking…" : "Loading the compiler…");
    }
    checkSoon();
  });
}
