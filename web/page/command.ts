// The line that starts a downloaded executable. Its text may come from a stranger's link, and will
// be pasted into a shell. So only text that every shell takes as it is goes in, between quotes.

import { IS_ON_WINDOWS, type Work } from "./work.ts";

export const INPUT_FILE = "input.txt";

export interface StartCommand {
  line: string;
  /** Whether it reads the input from `INPUT_FILE`. */
  needsFile: boolean;
}

/** Shells differ on quotes and backslashes, and a terminal acts on controls. */
function isQuotable(text: string): boolean {
  return /^[ -~]{1,200}$/.test(text) && !/['"\\]/.test(text);
}

/** What cannot be quoted is left for the user to fill in. */
function word(text: string, placeholder: string): string {
  if (/^\d{1,200}$/.test(text)) return text;
  return isQuotable(text) ? `'${text}'` : placeholder;
}

export function executableName({ name, target }: Work): string {
  const extensions: Partial<Record<Work["target"], string>> = {
    windows: ".exe",
    wasm: ".wasm",
    web: ".html",
  };
  return name + (extensions[target] ?? "");
}

/** A module runs on any system, so its line is for the one that the page is on. */
export function isForPowerShell({ target }: Work): boolean {
  return target === "windows" || (target === "wasm" && IS_ON_WINDOWS);
}

function optionsOf({ language, pushes, cycle, listsCycles }: Work): string[] {
  if (language === "clue") {
    return ["--cycles", word(cycle.trim(), "CYCLE"), ...(listsCycles ? [] : ["--summary"])];
  }
  return pushes.flatMap(({ kind, text }) =>
    kind === "quote" ? ["--push", word(text, "QUOTE")] : ["--push-numeral", word(text.trim(), "N")],
  );
}

/** It is for PowerShell on Windows, and otherwise for any Unix shell. */
export function startCommand(work: Work): StartCommand {
  const name = executableName(work);
  const input = work.language === "clockwise" ? work.input : "";
  const host = work.target === "wasm" ? "wasmtime " : "";
  if (isForPowerShell(work)) {
    const start = [`${host}.\\${name}`, ...optionsOf(work)].join(" ");
    // PowerShell has no `<`, and its pipes change the text.
    return { line: input ? `cmd /c "${start} < ${INPUT_FILE}"` : start, needsFile: input !== "" };
  }
  const needsFile = input !== "" && !isQuotable(input);
  const pipe = isQuotable(input) ? `printf %s '${input}' | ` : "";
  const start = [`${host}./${name}`, ...optionsOf(work), ...(needsFile ? ["<", INPUT_FILE] : [])];
  const permission = host ? "" : `chmod +x ${name} && `;
  return { line: `${permission}${pipe}${start.join(" ")}`, needsFile };
}
