// Opens and saves programs. A file's bytes go through the compiler's decoder.

import { byId, download, onClick } from "../dom.ts";
import { Engine, Refusal } from "../engine.ts";
import { LANGUAGE_NAMES, LANGUAGES } from "../languages.ts";
import { notify } from "../notice.ts";
import { sentenceOf, size } from "../wording.ts";
import { fileName, tidyName } from "../work.ts";
import type { Workspace } from "../workspace.ts";

const MOST_BYTES = 8 << 20;

async function open(file: File, workspace: Workspace): Promise<void> {
  function refuse(...reasons: string[]): void {
    notify("revision", `${file.name} was not opened: `, ...sentenceOf(reasons));
  }

  if (file.size > MOST_BYTES) {
    return refuse(`the playground takes up to ${size(MOST_BYTES)}, and esolc itself 64 MiB`);
  }
  // Some editors add `.txt` to any name.
  const [, stem, extension] = /^(.*?)(?:\.([^.]*?))?(?:\.txt)?$/is.exec(file.name) ?? [];
  const named = LANGUAGE_NAMES.find((name) =>
    [name, ...LANGUAGES[name].extensions].includes(extension?.toLowerCase()),
  );
  const engine = new Engine();
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { text } = await engine.ask("decode", {}, { bytes });
    workspace.openNew(named ?? workspace.work.language, { name: tidyName(stem), text });
    workspace.keep();
  } catch (error) {
    const notes = error instanceof Refusal ? error.finding.notes : [];
    refuse((error as Error).message.replace(/\.$/, ""), ...notes);
  } finally {
    engine.stop();
  }
}

export function setUpFiles(workspace: Workspace): void {
  const picker = byId<HTMLInputElement>("file");
  onClick("open", () => picker.click());
  picker.addEventListener("change", async () => {
    if (picker.files?.length) await open(picker.files[0], workspace);
    // The same file may be chosen again.
    picker.value = "";
  });
  addEventListener("dragover", (event) => {
    if (event.dataTransfer?.types.includes("Files")) event.preventDefault();
  });
  addEventListener("drop", (event) => {
    if (!event.dataTransfer?.files.length) return;
    event.preventDefault();
    open(event.dataTransfer.files[0], workspace);
  });
  onClick("save", () => {
    const { work } = workspace;
    download(fileName(work, LANGUAGES[work.language].extensions[0]), [work.text]);
  });
}
