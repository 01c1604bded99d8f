// The user's programs: the name of the open one, whether it is stored, and the list of them all.

import { button, byId, element, onClick, say } from "../dom.ts";
import { LANGUAGES } from "../languages.ts";
import { notify, withdrawNotice } from "../notice.ts";
import type { Draft } from "../storage/database.ts";
import { count } from "../wording.ts";
import { MOST_NAME_CHARACTERS, tidyName } from "../work.ts";
import type { Workspace } from "../workspace.ts";

const PREVIEW_CHARACTERS = 80;
const TIME = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

function setUpName(workspace: Workspace): void {
  const field = byId<HTMLInputElement>("name");
  const show = () => Object.assign(field, { value: workspace.work.name });
  field.maxLength = MOST_NAME_CHARACTERS;
  field.addEventListener("input", () => workspace.change({ name: tidyName(field.value) }));
  field.addEventListener("change", show);
  workspace.watch([], show);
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
    byId("program-count").textContent = count(shelf.programs.length);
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
  if (shelf.unreadable) {
    notify("storage", `This browser does not let the page store programs (${shelf.unreadable}).`);
  }
  tellOfFailures();
}

function setUpList(workspace: Workspace): void {
  const { shelf } = workspace;
  const dialog = byId<HTMLDialogElement>("programs-dialog");

  function open(id: string): void {
    const draft = shelf.find(id);
    if (draft) workspace.reopen(draft);
    dialog.close();
  }

  async function remove(draft: Draft): Promise<void> {
    const { name, language } = draft.work;
    try {
      await shelf.remove(draft.id);
    } catch (error) {
      return say(
        "programs-status",
        "bad",
        `“${name}” was not deleted: ${(error as Error).message}`,
      );
    }
    if (draft.id === workspace.draft.id) workspace.openLanguage(language);
    const undo = button(["Undo"], () => {
      shelf.keep(draft);
      say("programs-status", "");
      byId("programs-close").focus();
    });
    say("programs-status", "", `Deleted “${name}”. `, undo);
    undo.focus();
  }

  function row(draft: Draft): HTMLElement {
    const { name, language, text } = draft.work;
    const preview = [
      ...text
        .trimStart()
        .slice(0, 4 * PREVIEW_CHARACTERS)
        .replace(/\s+/g, " "),
    ];
    const facts = ` ${LANGUAGES[language].title}, ${TIME.format(draft.time)}`;
    const opener = button(
      [
        element("span", [
          element("b", [name]),
          element("span", [facts], "hint"),
          shelf.failures.has(draft) ? element("span", [" Not stored"], "is-bad") : "",
        ]),
        element("code", [preview.slice(0, PREVIEW_CHARACTERS).join("") || " "]),
      ],
      () => open(draft.id),
    );
    opener.id = `open-${draft.id}`;
    opener.ariaCurrent = String(draft.id === workspace.draft.id);
    const remover = button(["Delete"], () => remove(draft), `Delete ${name}`);
    remover.id = `delete-${draft.id}`;
    return element("li", [opener, remover]);
  }

  function list(): void {
    if (!dialog.open) return;
    const [focused, { programs }] = [document.activeElement?.id, shelf];
    byId("programs").replaceChildren(...programs.map(row));
    byId("no-programs").hidden = programs.length > 0;
    if (focused) document.getElementById(focused)?.focus();
  }

  onClick("show-programs", () => {
    say("programs-status", "");
    dialog.showModal();
    list();
  });
  onClick("programs-close", () => dialog.close());
  shelf.onChange(list);
  workspace.watch([], list);
}

export function setUpPrograms(workspace: Workspace): void {
  setUpName(workspace);
  setUpStatus(workspace);
  setUpList(workspace);
}
