// Puts the parts of the page together, and has the keys that work anywhere in it.

import { stopEverything } from "./activity.ts";
import { byId, onClick } from "./dom.ts";
import { Editor } from "./editor/editor.ts";
import { setUpBreakpoints } from "./panes/breakpoints.ts";
import { setUpCard } from "./panes/card.ts";
import { DebugPane } from "./panes/debug.ts";
import { setUpDownloads } from "./panes/downloads.ts";
import { setUpFiles } from "./panes/files.ts";
import { setUpFindings } from "./panes/findings.ts";
import { setUpListings } from "./panes/listings.ts";
import { setUpOptions } from "./panes/options.ts";
import { RunPane } from "./panes/run.ts";
import { setUpSharing } from "./panes/share.ts";
import { Tabs } from "./panes/tabs.ts";
import { setUpToolbar } from "./panes/toolbar.ts";
import { Workspace } from "./workspace.ts";

const workspace = new Workspace();
const tabs = new Tabs();
const editor = new Editor(byId("editor"), workspace);

setUpToolbar(workspace, editor);
setUpFiles(workspace);
setUpCard(workspace, editor);
setUpFindings(workspace, editor);
setUpOptions(workspace);
setUpBreakpoints(workspace, editor);
setUpListings(workspace, editor, tabs);
setUpDownloads(workspace);
setUpSharing(workspace);
const running = new RunPane(workspace, editor);
const debugging = new DebugPane(workspace, editor, tabs);

function run(): void {
  tabs.show("run");
  running.run();
}

onClick("run", run);
onClick("benchmark", () => {
  tabs.show("run");
  running.benchmark();
});

const KEYS: Record<string, () => unknown> = {
  "Control+Enter": run,
  F8: () => debugging.continue(),
  "Shift+F8": () => debugging.reverse(),
  F9: () => byId("toggle-breakpoint").click(),
  F10: () => debugging.step(1),
  "Shift+F10": () => debugging.step(-1),
};

addEventListener(
  "keydown",
  (event) => {
    if (document.querySelector("dialog[open]")) return;
    if (event.key === "Escape") stopEverything();
    const control = event.ctrlKey || event.metaKey ? "Control+" : "";
    const act = KEYS[`${control}${event.shiftKey ? "Shift+" : ""}${event.key}`];
    // Outside the debugger, this is how a keyboard opens the context menu.
    const isForBrowser = event.key === "F10" && event.shiftKey && tabs.current !== "debug";
    if (!act || isForBrowser) return;
    event.preventDefault();
    event.stopPropagation();
    act();
  },
  { capture: true },
);
