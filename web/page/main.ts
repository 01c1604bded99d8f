// Puts the parts of the page together, and has the keys that work anywhere in it.

import { stopEverything } from "./activity.ts";
import { byId, onClick } from "./dom.ts";
import { Editor } from "./editor/editor.ts";
import { Breakpoints } from "./panes/breakpoints.ts";
import { setUpCard } from "./panes/card.ts";
import { DebugPane } from "./panes/debug.ts";
import { setUpDownloads } from "./panes/downloads.ts";
import { setUpFiles } from "./panes/files.ts";
import { setUpFindings } from "./panes/findings.ts";
import { setUpKeeping } from "./panes/keeping.ts";
import { setUpListings } from "./panes/listings.ts";
import { setUpOptions } from "./panes/options.ts";
import { setUpPasting } from "./panes/pasting.ts";
import { setUpPrograms } from "./panes/programs.ts";
import { RunPane } from "./panes/run.ts";
import { linkedWork, setUpSharing } from "./panes/share.ts";
import { Tabs } from "./panes/tabs.ts";
import { setUpToolbar } from "./panes/toolbar.ts";
import { Shelf } from "./storage/shelf.ts";
import { Workspace } from "./workspace.ts";

function setUpKeys(keys: Record<string, () => unknown>, tabs: Tabs): void {
  function press(event: KeyboardEvent): void {
    if (document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") stopEverything();
    const control = event.ctrlKey || event.metaKey ? "Control+" : "";
    const act = keys[`${control}${event.shiftKey ? "Shift+" : ""}${event.key}`];
    // Outside the debugger, this is how a keyboard opens the context menu.
    const isForBrowser = event.key === "F10" && event.shiftKey && tabs.current !== "debug";
    if (!act || isForBrowser) return;
    event.preventDefault();
    event.stopPropagation();
    act();
  }
  addEventListener("keydown", press, { capture: true });
}

async function start(): Promise<void> {
  const shelf = await Shelf.open();
  const linked = await linkedWork();
  const workspace = Workspace.open(shelf, linked);
  // Until now, a press of any control would have been lost.
  document.body.inert = false;
  const tabs = new Tabs();
  const editor = new Editor(byId("editor"), workspace);

  setUpToolbar(workspace, editor);
  setUpKeeping(workspace);
  setUpPrograms(workspace);
  setUpFiles(workspace);
  setUpPasting(workspace, editor);
  setUpCard(workspace, editor);
  setUpFindings(workspace, editor);
  setUpOptions(workspace);
  setUpListings(workspace, editor, tabs);
  setUpDownloads(workspace);
  setUpSharing(workspace, linked);
  const breakpoints = new Breakpoints(workspace, editor);
  const running = new RunPane(workspace, editor);
  const debugging = new DebugPane(workspace, editor, breakpoints, tabs);

  function run(): void {
    tabs.show("run");
    running.run();
  }

  onClick("run", run);
  onClick("benchmark", () => {
    tabs.show("run");
    running.benchmark();
  });
  onClick("profile", () => {
    tabs.show("run");
    running.profile();
  });
  const keys = {
    "Control+Enter": run,
    F8: () => debugging.continue(),
    "Shift+F8": () => debugging.reverse(),
    F9: () => breakpoints.toggleAtCursor(),
    F10: () => debugging.step(1),
    "Shift+F10": () => debugging.step(-1),
  };
  setUpKeys(keys, tabs);
}

document.body.inert = true;
start();
