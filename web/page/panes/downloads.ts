// Makes an executable or a replay page, and hands it to the browser to save.

import { stoppable } from "../activity.ts";
import { inputName, isForPowerShell, productName, startCommand } from "../command.ts";
import { byId, download, onClick, say } from "../dom.ts";
import { Engine, Stopped } from "../engine.ts";
import type { Bytes } from "../protocol.ts";
import { count, describeError, size } from "../wording.ts";
import { isSame, SOURCE_KEYS, type Work } from "../work.ts";
import { RUN_KEYS, type Workspace } from "../workspace.ts";

/** The same as for `esolc trace --html`. */
const REPLAY_STEPS = 10_000;
const EXTENSIONS: Partial<Record<Work["target"], string>> = {
  windows: ".exe",
  wasm: ".wasm",
  web: ".html",
};
/** A page opens with these in its fields. */
const PRESET_KEYS: (keyof Work)[] = [...RUN_KEYS, "cycle", "listsCycles"];
const NOT_FOR_INTEL = "An older Mac needs the target “macOS on Intel” instead. ";

/** A file to make, and all of the work that goes into it. */
interface Order {
  keys: (keyof Work)[];
  make(engine: Engine): Promise<{ bytes: Bytes }>;
  nameFor(bytes: Bytes): string;
  advice: string;
  isStartedByALine: boolean;
}

function executable(work: Work): Order {
  const { level, target } = work;
  const isPage = target === "web";
  const opening = `open ${isForPowerShell(work) ? "PowerShell" : "a terminal"} in its folder`;
  return {
    keys: [...(isPage ? PRESET_KEYS : SOURCE_KEYS), "level", "target"],
    make: (engine) =>
      engine.ask("compile", { work, product: "executable", level, target, isTuned: isPage }),
    nameFor: (bytes) => productName(work, bytes, EXTENSIONS[target] ?? ""),
    advice: isPage
      ? "It runs in any browser, offline, and in a frame on any site."
      : `${target === "macos" ? NOT_FOR_INTEL : ""}To start it, ${target === "wasm" ? "install Wasmtime, and " : ""}${opening}:`,
    isStartedByALine: !isPage,
  };
}

function replayPage(work: Work): Order {
  return {
    keys: [...RUN_KEYS, "limits"],
    make: (engine) => engine.ask("replay", { work, steps: REPLAY_STEPS }),
    nameFor: (bytes) => productName(work, bytes, ".replay.html"),
    advice: `It replays up to ${count(REPLAY_STEPS, "step")} in any browser, offline.`,
    isStartedByALine: false,
  };
}

export function setUpDownloads(workspace: Workspace): void {
  /** What the status is about. It has a name once it is saved. */
  let latest: { order: Order; work: Work; engine: Engine; name?: string } | undefined;

  function clear(): void {
    latest?.engine.stop();
    latest = undefined;
    say("download-status", "");
    showLine();
  }

  /** The line follows the input, the pushes and the cycle, which are no part of the executable. */
  function showLine(): void {
    const name = latest?.order.isStartedByALine && latest.name;
    const command = name ? startCommand(workspace.work, name) : { obstacle: "" };
    byId("starting").hidden = !("line" in command);
    byId("start-obstacle").textContent = "obstacle" in command ? command.obstacle : "";
    byId("start-command").textContent = "line" in command ? command.line : "";
    byId("save-input").hidden = !("line" in command && command.needsInputFile);
  }

  async function save(orderFor: (work: Work) => Order): Promise<void> {
    clear();
    const { work } = workspace;
    const [order, engine] = [orderFor(work), new Engine()];
    const own: typeof latest = { order, work, engine };
    latest = own;
    say("download-status", "busy", `Making ${work.name}…`);
    try {
      const { bytes } = await stoppable(order.make(engine), () => engine.stop());
      own.name = order.nameFor(bytes);
      download(own.name, [bytes]);
      say(
        "download-status",
        "good",
        `Saved ${own.name}, of ${size(bytes.length)}. ${order.advice}`,
      );
      showLine();
    } catch (error) {
      if (own !== latest) return;
      if (error instanceof Stopped) say("download-status", "limit", "Stopped.");
      else say("download-status", "bad", ...describeError(error));
    } finally {
      engine.stop();
    }
  }

  onClick("download", () => save(executable));
  onClick("save-replay", () => save(replayPage));
  onClick("save-input", () => download(inputName(workspace.work), [workspace.work.input]));
  workspace.watch("all", (work, isNew) => {
    if (isNew || (latest && !isSame(latest.work, work, latest.order.keys))) clear();
    else showLine();
  });
}
