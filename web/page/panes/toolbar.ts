// Chooses the language and the program, and how typing goes in a grid.

import { byId, choose, onChoice, onClick } from "../dom.ts";
import type { Direction, Editor } from "../editor/editor.ts";
import { examplesOf } from "../examples.ts";
import { LANGUAGES, type LanguageName } from "../languages.ts";
import type { Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";

function setUpExamples(workspace: Workspace): void {
  const menu = byId<HTMLSelectElement>("examples");
  const examples = () => examplesOf(workspace.work.language);

  // The arrow keys go on from the entry that is shown, so it must be the one that is open.
  function showOpen(): void {
    const isOpen = ({ text }: Partial<Work>) => !workspace.isKept && text === workspace.work.text;
    menu.selectedIndex = 1 + Object.values(examples()).findIndex(isOpen);
  }

  menu.addEventListener("change", () =>
    workspace.openNew(workspace.work.language, examples()[menu.value]),
  );
  workspace.watch("all", (_, isNew) => {
    if (isNew) {
      const heading = Object.assign(new Option("Examples"), { disabled: true });
      menu.replaceChildren(heading, ...Object.keys(examples()).map((title) => new Option(title)));
    }
    showOpen();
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
  onChoice("language", (name) => {
    workspace.openLanguage(name as LanguageName);
    byId("write").scrollIntoView({ block: "nearest" });
  });
  onClick("new", () => {
    workspace.openNew(workspace.work.language);
    editor.focus();
  });
  workspace.watch([], ({ language }) => {
    choose("language", language);
    byId("grid-tools").hidden = !LANGUAGES[language].view.isGrid;
  });
  setUpExamples(workspace);
  setUpGridTools(editor);
}
