// Opens and saves programs. A file's bytes go through the compiler's decoder.

import { byId, download, onClick } from "../dom.ts";
import { Engine, Refusal } from "../engine.ts";
import { LANGUAGE_NAMES, LANGUAGES } from "../languages.ts";
import { notify } from "../notice.ts";
import type { Draft } from "../storage/database.ts";
import { notesOf, sentenceOf, size } from "../wording.ts";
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
  const whole = file.name.replace(/\.txt$/i, "");
  const [, stem, extension] = /^(.*)\.(.*)$/s.exec(whole) ?? [];
  const named = LANGUAGE_NAMES.find((name) =>
    [name, ...LANGUAGES[name].extensions].includes(extension?.toLowerCase()),
  );
  const engine = new Engine();
  try {
    const bytes = new Uint8Array(await file.arrayBuffer());
    const { text } = await engine.ask("decode", {}, { bytes });
    const [language, name] = [named ?? workspace.work.language, tidyName(named ? stem : whole)];
    const isIt = ({ work }: Draft) =>
      work.language === language && work.name === name && work.text === text;
    const stored = workspace.shelf.programs.find(isIt);
    if (stored) return workspace.reopen(stored);
    workspace.openNew(language, { name, text });
    workspace.keep();
  } catch (error) {
    const notes = error instanceof Refusal ? notesOf(error.finding) : [];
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
