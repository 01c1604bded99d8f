// Shows what the compiler makes of the program, and links its lines to places in the source.

import { stoppable } from "../activity.ts";
import {
  button,
  byId,
  choose,
  debounced,
  download,
  markOld,
  onChoice,
  onClick,
  say,
} from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { Listing } from "../editor/listing.ts";
import { Engine, isLoaded, Stopped } from "../engine.ts";
import { LANGUAGES } from "../languages.ts";
import type { Bytes, Product } from "../protocol.ts";
import { describeError, size } from "../wording.ts";
import { fileName, type Place, SOURCE_KEYS, type Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";
import type { Tabs } from "./tabs.ts";

const COMPILE_AFTER_MS = 200;
const MOST_SHOWN_BYTES = 2 << 20;

class Cancelled extends Error {}

function whyNoPlaces({ language, level }: Work): string {
  const usual = level === 2 ? "-O2 ran it all in advance. Try -O1." : "";
  return LANGUAGES[language].whyNoPlaces ?? usual;
}

function whyNoLines({ level }: Work): string {
  return level === 2
    ? "No line names this command, which -O2 may have run in advance."
    : "No line names this command.";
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
  const listing = new Listing(byId("listing"), (places) =>
    editor.mark("pointed", shown ? places : []),
  );
  let product: Product = "ir";
  /** The listing, as long as it is that of the work and the choices as they are now. */
  let shown: { bytes: Bytes; hint: string } | undefined;

  function setShown(own: typeof shown): void {
    shown = own;
    markOld("listing", !own);
    byId<HTMLButtonElement>("save-listing").disabled = !own;
    editor.mark("pointed", []);
    if (own) say("listing-status", "", own.hint);
  }

  async function compile(): Promise<void> {
    if (tabs.current !== "compile" || shown || engine.isBusy) return;
    say("listing-status", "busy", isLoaded ? "Compiling…" : "Loading the compiler…");
    const { work } = workspace;
    const job = engine.ask("compile", { work, product, level: work.level, target: work.target });
    try {
      const { bytes } = await stoppable(job, () => engine.stop(new Cancelled()));
      listing.show(new TextDecoder().decode(bytes.subarray(0, MOST_SHOWN_BYTES)));
      const cut = `This is the first ${size(MOST_SHOWN_BYTES)} of ${size(bytes.length)}.`;
      const hint = listing.hasPlaces ? "Point at the source to see its lines." : whyNoPlaces(work);
      setShown({ bytes, hint: bytes.length > MOST_SHOWN_BYTES ? cut : hint });
    } catch (error) {
      // A change has ended it, and the next listing is on its way.
      if (error instanceof Stopped) return;
      listing.show("");
      if (error instanceof Cancelled)
        say("listing-status", "limit", "Stopped. ", button(["Compile again"], compile));
      else say("listing-status", "bad", ...describeError(error));
    }
  }

  const compileSoon = debounced(COMPILE_AFTER_MS, compile);
  function outdate(): void {
    setShown(undefined);
    engine.abandon();
    say("listing-status", "busy", "Compiling…");
    compileSoon();
  }

  function pointAt(place: Place): void {
    if (tabs.current !== "compile" || !shown) return;
    const isCommand = editor.stopsFrom(place, 1)[0]?.column === place.column;
    const hasLines = listing.markLinesOf(isCommand ? place : undefined);
    editor.mark("pointed", hasLines ? [place] : []);
    const isUnexplained =
      isCommand && !hasLines && listing.hasPlaces && shown.bytes.length <= MOST_SHOWN_BYTES;
    const hint = isUnexplained ? whyNoLines(workspace.work) : shown.hint;
    if (byId("listing-status").textContent !== hint) say("listing-status", "", hint);
  }

  setUpChoices(workspace);
  choose("product", product);
  onChoice("product", (chosen) => {
    product = chosen as Product;
    outdate();
  });
  workspace.watch([...SOURCE_KEYS, "level", "target"], outdate);
  onClick(
    "save-listing",
    () => shown && download(fileName(workspace.work, product), [shown.bytes]),
  );
  tabs.onChange(() => {
    editor.mark("pointed", []);
    compile();
  });
  editor.onPoint = pointAt;
}
