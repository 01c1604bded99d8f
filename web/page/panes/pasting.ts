// Decides whether pasted text is a program of its own, or a part of the one that is open. That is only
// ever a guess, so the other reading is offered too.

import { button, byId } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import type { Draft } from "../storage/database.ts";
import type { Workspace } from "../workspace.ts";

export function setUpPasting(workspace: Workspace, editor: Editor): void {
  /** Whether the text has not been edited since it was opened, or pasted whole. */
  let isAsItCame = true;
  /** The program that a paste opened, and the one that was open before. */
  let latest: { id: string; old: Draft; oldText: string } | undefined;
  let redoPaste: (() => void) | undefined;

  function offer(done: string, label: string, act: () => void): void {
    const instead = button([label], () => {
      act();
      editor.focus();
    });
    byId("offer").replaceChildren(done, instead);
  }

  function pasteWhole(text: string): void {
    editor.replaceAll(text);
    isAsItCame = true;
  }

  /** The new program starts as a copy, so that undo brings the old text back. */
  function openAsProgram(text: string, keepsInput: boolean): void {
    const {
      language,
      text: old,
      input,
      readsOnce,
      pushes,
      cycle,
      isLenient,
      gate,
    } = workspace.work;
    const before = workspace.draft;
    workspace.openNew(language, {
      text: old,
      ...(keepsInput && { input, readsOnce, pushes, cycle, isLenient, gate }),
    });
    pasteWhole(text);
    latest = { id: workspace.draft.id, old: before, oldText: old };
  }

  /** Undoing a paste goes back to the program before it, and leaves no second one with its text. */
  function goBack(old: Draft): void {
    const pasted = workspace.draft;
    workspace.reopen(old);
    workspace.shelf.remove(pasted.id).catch(() => {});
    redoPaste = () => {
      workspace.reopen(pasted);
      editor.redo();
    };
  }

  function openAndOfferToInsert(text: string, isReplacing: boolean): void {
    const [old, { isKept }] = [workspace.draft, workspace];
    openAsProgram(text, isReplacing);
    const { id } = workspace.draft;
    const done = `Opened as a new program.${isKept ? " The other is still in Programs." : ""}`;
    offer(done, isReplacing ? "Replace that one instead" : "Insert at the cursor instead", () => {
      workspace.reopen(old);
      if (isReplacing) pasteWhole(text);
      else editor.insert(text);
      // If that fails, the list has one program too many, which loses nothing.
      workspace.shelf.remove(id).catch(() => {});
    });
  }

  editor.onPaste = (text, isOwn) => {
    const [{ selected }, { work }] = [editor, workspace];
    if (work.text.trim() === "" || (selected === "all" && text === work.text))
      return pasteWhole(text);
    if (selected === "all") return openAndOfferToInsert(text, true);
    const mayBeProgram = !isOwn && text.trim().length > 1;
    if (mayBeProgram && isAsItCame && selected === "nothing")
      return openAndOfferToInsert(text, false);
    editor.insert(text);
    if (!mayBeProgram || workspace.work.text === work.text) return;
    offer("Pasted into this program.", "Open it as a new program instead", () => {
      editor.undo();
      openAsProgram(text, false);
    });
  };

  editor.onNothingToRedo = () => redoPaste?.();
  workspace.watch(["text"], ({ text }, isNew) => {
    isAsItCame = isNew;
    const { id, old, oldText } = latest ?? {};
    // The editor is still in the middle of the change.
    if (!isNew && old && id === workspace.draft.id && text === oldText)
      queueMicrotask(() => goBack(old));
  });
  workspace.watch("all", () => {
    byId("offer").replaceChildren();
    redoPaste = undefined;
  });
}
