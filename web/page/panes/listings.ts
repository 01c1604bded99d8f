// Shows what the compiler makes of the program, and links its lines to places in the source.

import { stoppable } from "../activity.ts";
import { byId, choose, debounced, download, onChoice, onClick, say } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { Listing } from "../editor/listing.ts";
import { Engine, isLoaded, Stopped } from "../engine.ts";
import type { Bytes, Product } from "../protocol.ts";
import { describeError, size } from "../wording.ts";
import type { Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";
import type { Tabs } from "./tabs.ts";

const COMPILE_AFTER_MS = 200;
const MOST_SHOWN_BYTES = 2 << 20;

function whyNoPlaces({ language, level }: Work): string {
  if (language === "clue") return "Clue rewrites itself, so an engine runs it.";
  return level === 2 ? "-O2 runs what it can in advance. Try -O1." : "";
}

function setUpChoices(workspace: Workspace): void {
  const menu = byId<HTMLSelectElement>("target");
  menu.addEventListener("change", () => workspace.change({ target: menu.value as Work["target"] }));
  onChoice("level", (level) => workspace.change({ level: Number(level) }));
  workspace.watch([], ({ level, target }) => {
    choose("level", String(level));
    menu.value = target;
  });
}

export function setUpListings(workspace: Workspace, editor: Editor, tabs: Tabs): void {
  const engine = new Engine();
  const listing = new Listing(byId("listing"), (place) => editor.mark("pointed", place));
  let product: Product = "ir";
  let whole: Bytes = new Uint8Array();
  let isStale = true;

  function show(bytes: Bytes): void {
    whole = bytes;
    listing.show(new TextDecoder().decode(bytes.subarray(0, MOST_SHOWN_BYTES)));
    editor.mark("pointed", undefined);
    byId("save-listing").hidden = bytes.length === 0;
  }

  async function compile(): Promise<void> {
    if (tabs.current !== "compile" || !isStale) return;
    isStale = false;
    say("listing-status", "busy", isLoaded ? "Compiling…" : "Loading the compiler…");
    const { work } = workspace;
    const job = engine.ask("compile", { work, product, level: work.level, target: work.target });
    try {
      show((await stoppable(job, () => engine.stop())).bytes);
      const cut = `This is the first ${size(MOST_SHOWN_BYTES)} of ${size(whole.length)}.`;
      const hint = listing.hasPlaces ? "Point at the source to see its lines." : whyNoPlaces(work);
      say("listing-status", "", whole.length > MOST_SHOWN_BYTES ? cut : hint);
    } catch (error) {
      // Otherwise a change has ended it, and the next listing is on its way.
      if (isStale) return;
      isStale = true;
      show(new Uint8Array());
      if (error instanceof Stopped) say("listing-status", "limit", "Stopped.");
      else say("listing-status", "bad", ...describeError(error));
    }
  }

  const compileSoon = debounced(COMPILE_AFTER_MS, compile);
  function outdate(): void {
    isStale = true;
    engine.abandon();
    say("listing-status", "busy", "Compiling…");
    compileSoon();
  }

  setUpChoices(workspace);
  choose("product", product);
  onChoice("product", (chosen) => {
    product = chosen as Product;
    outdate();
  });
  workspace.watch(["text", "isLenient", "level", "target"], outdate);
  onClick("save-listing", () => download(`${workspace.work.name}.${product}`, [whole]));
  tabs.onChange(() => {
    editor.mark("pointed", undefined);
    compile();
  });
  editor.onPoint = (place) => {
    if (tabs.current === "compile" && !isStale) editor.mark("pointed", listing.markNear(place));
  };
}
