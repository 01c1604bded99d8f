// Makes an executable or a replay page, and hands it to the browser to save.

import { stoppable } from "../activity.ts";
import { executableName, INPUT_FILE, isForPowerShell, startCommand } from "../command.ts";
import { byId, download, onClick, say } from "../dom.ts";
import { Engine, Stopped } from "../engine.ts";
import type { Bytes } from "../protocol.ts";
import { count, describeError, size } from "../wording.ts";
import type { Work } from "../work.ts";
import type { Workspace } from "../workspace.ts";

/** The same as for `esolc trace --html`. */
const REPLAY_STEPS = 10_000;

function adviceFor(work: Work): string {
  if (work.target === "web") return "It runs in any browser, offline, and in a frame on any site.";
  const opening = `open ${isForPowerShell(work) ? "PowerShell" : "a terminal"} in its folder`;
  return `To start it, ${work.target === "wasm" ? "install Wasmtime, and " : ""}${opening}:`;
}

export function setUpDownloads(workspace: Workspace): void {
  let engine = new Engine();

  function clear(): void {
    engine.stop();
    engine = new Engine();
    say("download-status", "");
    byId("starting").hidden = true;
  }

  /** Returns false if nothing was saved. */
  async function save(name: string, make: () => Promise<{ bytes: Bytes }>, advice: string) {
    clear();
    const own = engine;
    say("download-status", "busy", `Making ${name}…`);
    try {
      const { bytes } = await stoppable(make(), () => own.stop());
      download(name, [bytes]);
      say("download-status", "good", `Saved ${name}, of ${size(bytes.length)}. ${advice}`);
      return true;
    } catch (error) {
      if (own !== engine) return false;
      if (error instanceof Stopped) say("download-status", "limit", "Stopped.");
      else say("download-status", "bad", ...describeError(error));
      return false;
    } finally {
      own.stop();
    }
  }

  onClick("download", async () => {
    const { work } = workspace;
    const { level, target } = work;
    const make = () => engine.ask("compile", { work, product: "executable", level, target });
    if (!(await save(executableName(work), make, adviceFor(work))) || target === "web") return;
    const { line, needsFile } = startCommand(work);
    byId("start-command").textContent = line;
    byId("save-input").hidden = !needsFile;
    byId("starting").hidden = false;
  });
  onClick("save-input", () => download(INPUT_FILE, [workspace.work.input]));
  onClick("save-replay", () => {
    const { work } = workspace;
    const make = () => engine.ask("replay", { work, steps: REPLAY_STEPS });
    const advice = `It replays up to ${count(REPLAY_STEPS, "step")} in any browser, offline.`;
    save(`${work.name}.html`, make, advice);
  });
  byId("mac-note").hidden = !navigator.userAgent.includes("Macintosh");
  workspace.watch(["target"], clear);
}
