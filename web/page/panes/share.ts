// Makes a link to the work, and opens the link that the page was reached by. Nothing runs by itself.

import { byId, onClick, say } from "../dom.ts";
import { fromFragment, toFragment } from "../link.ts";
import { notify } from "../notice.ts";
import type { Draft } from "../storage/database.ts";
import { count } from "../wording.ts";
import type { Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";

/** Discord takes no longer message, and it is the strictest of the usual chats. */
const MOST_CHAT_CHARACTERS = 2000;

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
      return notify("revision", (error as Error).message);
    }
    const advice = `This link has ${count(field.value.length, "character")}, which is too long for a message on Discord. Some other chats would cut it too, so consider sending the file.`;
    Object.assign(byId("share-length"), {
      textContent: advice,
      hidden: field.value.length <= MOST_CHAT_CHARACTERS,
    });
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

/** The work in the page's address, if there is any and it is whole. */
export async function linkedWork(): Promise<Work | undefined> {
  const fragment = location.hash;
  try {
    const work = fragment === "" ? undefined : await fromFragment(fragment);
    return fragment === location.hash ? work : await linkedWork();
  } catch (error) {
    notify("revision", (error as Error).message);
    return undefined;
  }
}

/** Each entry of the history has the id of what was last open in it, so Back and Forward open that. */
function setUpHistory(workspace: Workspace): void {
  const seen = new Map<string, Draft>();
  workspace.watch([], () => {
    const { draft } = workspace;
    seen.set(draft.id, draft);
    if (history.state !== draft.id) history.replaceState(draft.id, "");
  });
  addEventListener("popstate", ({ state }) => {
    const draft = location.hash === "" && (seen.get(state) ?? workspace.shelf.find(state));
    if (draft) workspace.reopen(draft);
  });
}

/** `linked` is the work of the link that the page began with. */
export function setUpSharing(workspace: Workspace, linked: Work | undefined): void {
  let shared = linked ?? workspace.work;
  addEventListener("hashchange", async () => {
    const work = await linkedWork();
    if (!work) return;
    shared = work;
    workspace.openShared(work);
  });
  // Once the work is no longer the link's, a reload must bring back the work and not the link.
  workspace.watch("all", (work) => {
    if (work !== shared && location.hash) history.replaceState(history.state, "", address());
  });
  setUpHistory(workspace);
  setUpDialog(workspace);
}
