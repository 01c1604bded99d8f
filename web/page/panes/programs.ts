// The list of the user's programs.

import { button, byId, element, onClick, say } from "../dom.ts";
import { LANGUAGES } from "../languages.ts";
import { withdrawNotice } from "../notice.ts";
import type { Draft } from "../storage/database.ts";
import { count } from "../wording.ts";
import type { Workspace } from "../workspace.ts";

const PREVIEW_CHARACTERS = 80;
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function describe({ work: { name, language, text }, time }: Draft, remark: string): HTMLElement[] {
  const start = text
    .trimStart()
    .slice(0, 4 * PREVIEW_CHARACTERS)
    .replace(/\s+/g, " ");
  const facts = element("span", [` ${LANGUAGES[language].title}, ${TIME.format(time)} `], "hint");
  return [
    element("span", [element("b", [name]), facts, element("span", [remark], "is-bad")]),
    element("code", [[...start].slice(0, PREVIEW_CHARACTERS).join("") || " "]),
  ];
}

export function setUpPrograms(workspace: Workspace): void {
  const { shelf } = workspace;
  const dialog = byId<HTMLDialogElement>("programs-dialog");
  /** While the list is open, each row keeps its place, and one that was deleted can be put back. So
   * the second press of a double click cannot delete the next program. */
  const rows = new Map<string, Draft>();
  const deleted = new Set<string>();

  function open(id: string): void {
    const draft = shelf.find(id);
    if (draft) workspace.reopen(draft);
    dialog.close();
  }

  async function remove(draft: Draft): Promise<void> {
    const { id, work } = draft;
    deleted.add(id);
    try {
      await shelf.remove(id);
      // That is no news here.
      withdrawNotice("program");
    } catch (error) {
      say("programs-status", "bad", `“${work.name}” was not deleted: ${(error as Error).message}`);
    }
  }

  function row(draft: Draft): HTMLElement {
    const [{ id }, { name }] = [draft, draft.work];
    const isGone = !shelf.find(id);
    const opener = button(describe(draft, shelf.failures.has(draft) ? "Not stored" : ""), () =>
      open(id),
    );
    Object.assign(opener, {
      id: `open-${id}`,
      disabled: isGone,
      ariaCurrent: String(id === workspace.draft.id),
    });
    const [verb, act] = isGone
      ? ["Restore", () => shelf.keep(draft)]
      : ["Delete", () => remove(draft)];
    const toggle = Object.assign(button([verb], act, `${verb} ${name}`), { id: `toggle-${id}` });
    return element("li", [opener, toggle]);
  }

  function list(): void {
    const { programs } = shelf;
    byId("program-count").textContent = count(programs.length);
    if (!dialog.open) return;
    for (const id of rows.keys()) if (!deleted.has(id) && !shelf.find(id)) rows.delete(id);
    for (const draft of programs) rows.set(draft.id, draft);
    const focused = document.activeElement?.id;
    byId("programs").replaceChildren(...[...rows.values()].map(row));
    byId("no-programs").hidden = rows.size > 0 || shelf.isLate;
    byId("late-programs").hidden = !shelf.isLate;
    if (focused) document.getElementById(focused)?.focus();
  }

  onClick("show-programs", () => {
    rows.clear();
    deleted.clear();
    say("programs-status", "");
    dialog.showModal();
    list();
    (
      dialog.querySelector<HTMLElement>("[aria-current=true]") ?? dialog.querySelector("button")
    )?.focus();
  });
  onClick("programs-close", () => dialog.close());
  shelf.onChange(list);
  workspace.watch([], list);
}
