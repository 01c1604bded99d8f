// The name of the open program, and whether it is stored.

import { byId } from "../dom.ts";
import { notify, withdrawNotice } from "../notice.ts";
import type { Draft } from "../storage/database.ts";
import { MOST_NAME_CHARACTERS, tidyName } from "../work.ts";
import type { Workspace } from "../workspace.ts";

function setUpName(workspace: Workspace): void {
  const field = byId<HTMLInputElement>("name");
  const show = () => Object.assign(field, { value: workspace.work.name });
  field.maxLength = MOST_NAME_CHARACTERS;
  field.addEventListener("input", () => workspace.change({ name: tidyName(field.value) }));
  field.addEventListener("change", show);
  workspace.watch(["name"], (_, isNew) => (isNew || document.activeElement !== field) && show());
}

function setUpStatus(workspace: Workspace): void {
  const { shelf } = workspace;
  let told = new Set<Draft>();

  function show(): void {
    const status = byId("kept");
    const hasFailed = [...shelf.failures.keys()].some(({ id }) => id === workspace.draft.id);
    status.textContent = hasFailed ? "Not stored" : workspace.isKept ? "Kept" : "Unchanged";
    status.dataset.mood = hasFailed ? "bad" : "";
    status.ariaBusy = String(workspace.isKept && !hasFailed && !shelf.isStored(workspace.draft));
  }

  function tellOfFailures(): void {
    const [draft, why] = [...shelf.failures].find(([own]) => !told.has(own)) ?? [];
    if (draft) {
      const failure = `This browser could not store “${draft.work.name}” (${why?.replace(/\.$/, "")}).`;
      notify("storage", `${failure} Save it as a file, or closing the tab may lose it.`);
    } else if (shelf.failures.size === 0 && told.size > 0) {
      withdrawNotice("storage");
    }
    told = new Set(shelf.failures.keys());
  }

  shelf.onChange(show);
  shelf.onChange(tellOfFailures);
  workspace.watch([], show);
  if (shelf.isLate) {
    notify(
      "waiting",
      "This browser has not given the page its stored programs yet. They may still come.",
    );
    shelf.onChange(() => shelf.isLate || withdrawNotice("waiting"));
  } else if (shelf.unreadable) {
    notify("storage", `This browser does not let the page store programs (${shelf.unreadable}).`);
  }
  tellOfFailures();
}

export function setUpKeeping(workspace: Workspace): void {
  setUpName(workspace);
  setUpStatus(workspace);
}
