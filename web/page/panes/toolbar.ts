// Chooses the language and the program, and how typing goes in a grid.

import { byId, choose, element, onChoice, onClick } from "../dom.ts";
import { draftOf, replacedDrafts } from "../drafts.ts";
import type { Direction, Editor } from "../editor/editor.ts";
import { EXAMPLES } from "../examples.ts";
import type { LanguageName } from "../languages.ts";
import { newWork, type Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";

function setUpMenu(workspace: Workspace): void {
  const menu = byId<HTMLSelectElement>("examples");
  const works = new WeakMap<HTMLOptionElement, Work>();
  const option = (title: string, work: Work) => {
    const made = new Option(title);
    works.set(made, work);
    return made;
  };

  function list({ language }: Work): void {
    const examples = Object.entries(EXAMPLES[language]).map(([title, parts]) =>
      option(title, newWork(language, parts)),
    );
    const drafts = replacedDrafts(language).map((work) =>
      option(`${work.name}: ${work.text.slice(0, 200).replace(/\s+/g, " ").slice(0, 24)}`, work),
    );
    const own = Object.assign(element("optgroup", drafts), { label: "Your earlier programs" });
    const heading = Object.assign(new Option("Examples"), { disabled: true, selected: true });
    menu.replaceChildren(heading, ...examples, ...(drafts.length > 0 ? [own] : []));
  }

  menu.addEventListener("change", () => {
    const work = works.get(menu.selectedOptions[0]);
    if (work) workspace.open(work);
  });
  workspace.watch(["text"], (work, isNew) => {
    if (isNew) list(work);
    // The arrow keys go on from the entry that is shown, so it must be the one that is open.
    const shown = [...menu.options].findIndex((own) => works.get(own)?.text === work.text);
    menu.selectedIndex = Math.max(0, shown);
  });
}

function setUpGridTools(editor: Editor): void {
  const overwrite = byId<HTMLInputElement>("overwrite");
  // A browser may bring back the box's state from before a reload.
  overwrite.checked = true;
  overwrite.addEventListener("change", () => {
    editor.setOverwriting(overwrite.checked);
    byId("directions").hidden = !overwrite.checked;
  });
  editor.onDirection = (way) => choose("direction", way);
  choose("direction", "Right");
  onChoice("direction", (way) => editor.setDirection(way as Direction));
  // After a tap, typing goes on. With a keyboard, the arrow keys still have to choose.
  byId("directions").addEventListener("click", ({ detail }) => detail > 0 && editor.focus());
}

export function setUpToolbar(workspace: Workspace, editor: Editor): void {
  onChoice("language", (name) => workspace.open(draftOf(name as LanguageName)));
  onClick("new", () => {
    workspace.open(newWork(workspace.work.language));
    editor.focus();
  });
  workspace.watch([], ({ language }) => {
    choose("language", language);
    byId("grid-tools").hidden = language !== "clockwise";
  });
  setUpMenu(workspace);
  setUpGridTools(editor);
}
