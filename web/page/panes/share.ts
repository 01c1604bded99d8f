// Makes a link to the work, and opens the link that the page was reached by. Nothing runs by itself.

import { byId, onClick, say } from "../dom.ts";
import { fromFragment, toFragment } from "../link.ts";
import { notify } from "../notice.ts";
import type { Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";

function address(): string {
  return location.href.split("#")[0];
}

function setUpDialog(workspace: Workspace): void {
  const dialog = byId<HTMLDialogElement>("share-dialog");
  const field = byId<HTMLInputElement>("share-link");
  onClick("share", async () => {
    try {
      field.value = address() + (await toFragment(workspace.work));
    } catch (error) {
      return notify((error as Error).message);
    }
    say("share-status", "");
    dialog.showModal();
    field.select();
    field.scrollLeft = 0;
  });
  onClick("share-copy", async () => {
    try {
      await navigator.clipboard.writeText(field.value);
      say("share-status", "good", "Copied.");
    } catch {
      field.select();
      say(
        "share-status",
        "limit",
        "The browser did not allow that. The link is selected for you to copy.",
      );
    }
  });
  onClick("share-close", () => dialog.close());
}

export function setUpSharing(workspace: Workspace): void {
  let shared: Work | undefined;

  async function openLink(): Promise<void> {
    const fragment = location.hash;
    if (fragment === "") return;
    try {
      shared = await fromFragment(fragment);
      if (fragment === location.hash) workspace.open(shared);
    } catch (error) {
      notify((error as Error).message);
    }
  }

  // Once the work is no longer the link's, a reload must bring back the work and not the link.
  let hasStarted = false;
  workspace.watch("all", (work) => {
    if (hasStarted && work !== shared && location.hash) history.replaceState(null, "", address());
  });
  hasStarted = true;
  addEventListener("hashchange", openLink);
  openLink();
  setUpDialog(workspace);
}
