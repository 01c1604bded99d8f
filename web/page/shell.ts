// Quotes any text as one word of a command. The text may come from a stranger's link, and a terminal
// acts on control characters even between quotes, so those are written by their codes.

const UNSEEN = /[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/u;

/** zsh takes a word that starts with `=` for the name of a command. */
function isPlain(text: string): boolean {
  return /^(?!=)[\p{L}\p{M}\p{N}_=-]+$/u.test(text);
}

/** It means the same in sh, bash, zsh and fish, which differ on backslashes between quotes. */
export function unixWord(text: string): string {
  if (isPlain(text)) return text;
  const octal = (character: string) =>
    [...new TextEncoder().encode(character)].map((byte) => `\\${byte.toString(8)}`).join("");
  const quoted = [...text].map((character) => {
    if ("'\\".includes(character)) return `'\\${character}'`;
    // A substitution would drop a line feed, which is safe between quotes.
    const isUnseen = UNSEEN.test(character) && character !== "\n";
    return isUnseen ? `'"$(printf '${octal(character)}')"'` : character;
  });
  return `'${quoted.join("")}'`;
}

export function powerShellWord(text: string): string {
  if (isPlain(text)) return text;
  // PowerShell takes curly quotes for straight ones.
  const quoted = [...text.replace(/['‘-‛]/g, "$&$&")].map((character) => {
    const codes = character.split("").map((unit) => `[char]${unit.charCodeAt(0)}`);
    return UNSEEN.test(character) ? `'+${codes.join("+")}+'` : character;
  });
  return UNSEEN.test(text) ? `('${quoted.join("")}')` : `'${quoted.join("")}'`;
}

/** Whether each version of PowerShell passes the word on to a program as it is. */
export function survivesPowerShell(text: string): boolean {
  return !/"|\\$/.test(text);
}

/** Some words as the one string that Windows gives a program, which splits it again. */
export function windowsCommandLine(words: string[]): string {
  const escaped = (word: string) => word.replace(/\\*"|\\+$/g, (run) => run.replace(/./g, "\\$&"));
  return words.map((word) => (isPlain(word) ? word : `"${escaped(word)}"`)).join(" ");
}
