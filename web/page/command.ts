// The line that starts a downloaded executable, and the names of the files that it needs.
//
// A browser saves a second `hello` as `hello (1)`, and does not tell the page. So each name has the
// fingerprint of its contents: whichever file has the name that the line uses, it is the right one.

import { fingerprint } from "./fingerprint.ts";
import { LANGUAGES } from "./languages.ts";
import { powerShellWord, survivesPowerShell, unixWord, windowsCommandLine } from "./shell.ts";
import { DEFAULT_NAME, IS_ON_WINDOWS, readsOnce, type Work, withPlainCounts } from "./work.ts";

/** A longer input goes in a file. */
const MOST_PIPED_CHARACTERS = 200;
/** What Windows takes for a whole command, and Linux for one word of it, less a little. */
const MOST_BYTES = { powerShell: 32_000, unix: 131_000 };

export type StartCommand = { line: string; needsInputFile: boolean } | { obstacle: string };

/** The name is one word in any shell. */
export function productName({ name }: Work, bytes: Uint8Array, extension: string): string {
  const stem = name.replace(/[^\p{L}\p{M}\p{N}_]+/gu, "-").replace(/^-|-$/g, "") || DEFAULT_NAME;
  return `${stem}-${fingerprint(bytes)}${extension}`;
}

export function inputName({ input }: Work): string {
  return `input-${fingerprint(new TextEncoder().encode(input))}.txt`;
}

/** A module runs on any system, so its line is for the one that the page is on. */
export function isForPowerShell({ target }: Work): boolean {
  return target === "windows" || (target === "wasm" && IS_ON_WINDOWS);
}

/** Each value is joined to its option, since Windows PowerShell drops an empty word. */
function optionsOf(work: Work): string[] {
  const { language, pushes, cycle, listsCycles } = work;
  if (readsOnce(work)) return ["--input-once"];
  if (LANGUAGES[language].countsCycles)
    return [`--cycles=${cycle}`, ...(listsCycles ? [] : ["--summary"])];
  return pushes.map(
    ({ kind, text }) => `${kind === "quote" ? "--push" : "--push-numeral"}=${text}`,
  );
}

function powerShellLine(start: string[], options: string[], inputFile: string | undefined): string {
  // PowerShell has no `<`, and its pipes change the text.
  if (inputFile) return `cmd /c "${[...start, ...options].join(" ")} < ${inputFile}"`;
  if (options.every(survivesPowerShell))
    return [...start, ...options.map(powerShellWord)].join(" ");
  const rest = [...start.slice(1), windowsCommandLine(options)].join(" ");
  return `Start-Process -NoNewWindow -Wait ${start[0]} ${powerShellWord(rest)}`;
}

export function startCommand(work: Work, file: string): StartCommand {
  const options = optionsOf(withPlainCounts(work));
  const isPowerShell = isForPowerShell(work);
  const lengths = (isPowerShell ? [windowsCommandLine(options)] : options).map(
    (own) => new Blob([own]).size,
  );
  if (Math.max(0, ...lengths) > MOST_BYTES[isPowerShell ? "powerShell" : "unix"]) {
    return { obstacle: "What you have pushed is too long for a command line." };
  }
  if (options.some((option) => option.includes("\0"))) {
    return { obstacle: "A command line cannot hold the null character that you have pushed." };
  }
  const input = LANGUAGES[work.language].readsInput ? work.input : "";
  const host = work.target === "wasm" ? ["wasmtime"] : [];
  const isPiped = !isPowerShell && input.length <= MOST_PIPED_CHARACTERS && /^[ -~]+$/.test(input);
  const inputFile = input === "" || isPiped ? undefined : inputName(work);
  const isForMac = work.target === "macos" || work.target === "x86_64-apple-darwin";
  const unixLine = () =>
    [
      // macOS starts no download that is in quarantine, unless Apple has notarised it.
      ...(isForMac ? [`xattr -dr com.apple.quarantine ${file} &&`] : []),
      ...(host.length > 0 ? [] : [`chmod +x ${file} &&`]),
      ...(isPiped ? [`printf %s ${unixWord(input)} |`] : []),
      ...host,
      `./${file}`,
      ...options.map(unixWord),
      ...(inputFile ? [`< ${inputFile}`] : []),
    ].join(" ");
  const line = isPowerShell
    ? powerShellLine([...host, `.\\${file}`], options, inputFile)
    : unixLine();
  return { line, needsInputFile: inputFile !== undefined };
}
