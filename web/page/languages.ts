// What the page says about each language. What a language does is only in the compiler.

export interface Language {
  title: string;
  credit: string;
  extensions: string[];
  summary: string;
  /** Each command, the class that colours it, and what it does. */
  commands: [symbols: string, colour: Colour, meaning: string][];
  /** The characters at which a step can start, and so a breakpoint be set. */
  stops: RegExp;
  hasStack?: boolean;
}

export type Colour = "flow" | "data" | "io" | "quote";
export type LanguageName = "clockwise" | "bueue" | "clue" | "clementine" | "underload";

export const LANGUAGES: Record<LanguageName, Language> = {
  clockwise: {
    title: "Clockwise",
    credit: "by PythonshellDebugwindow",
    extensions: ["cw"],
    summary:
      "A pointer starts at the top left, heading east, and can only turn right. The program halts when it is back there. Other characters do nothing.",
    commands: [
      ["R", "flow", "Turn right"],
      ["?", "flow", "Turn right unless the accumulator is 0"],
      ["!", "flow", "Turn right if it is 0"],
      ["+-", "data", "Add or subtract 1"],
      ["S", "data", "Set it to 0"],
      [".", "io", "Read a bit into its lowest bit"],
      [";", "io", "Emit that bit; 7 make a character"],
    ],
    stops: /[R?!+\-S.;]/,
  },
  bueue: {
    title: "Bueue",
    credit: "from the Esolang wiki",
    extensions: ["bueue"],
    summary:
      "A program is one positive integer. Each term of its Collatz sequence runs in turn, digit by digit, on one queue of bits.",
    commands: [
      ["01", "data", "Append that bit"],
      ["2", "flow", "Mark the start of a loop"],
      ["34", "flow", "Loop if the front, or back, bit is 1"],
      ["5", "quote", "Move the front bit to the back"],
      ["6", "quote", "Flip the front bit"],
      ["7", "quote", "Drop the front bit"],
      ["8", "io", "Print the front bit"],
      ["9", "io", "Take 8 bits, and print that byte"],
    ],
    stops: /\d/,
  },
  clue: {
    title: "Clue",
    credit: "by Keymaker",
    extensions: ["cue", "clue"],
    summary:
      "A string of bits is both the program and its only memory. The pointer goes round and round it, and the program halts when it is empty.",
    commands: [
      ["0", "flow", "Remove the last bit"],
      ["1", "data", "Put the NAND of the next two bits in front, and skip them"],
    ],
    stops: /[01]/,
  },
  clementine: {
    title: "Clementine",
    credit: "by Orby",
    extensions: ["clm"],
    summary: "Two commands rewrite a stack of quotes. The stack is printed at the halt.",
    commands: [
      ["[]", "quote", "Push a quote"],
      ["e", "data", "[b][a]e becomes [[b]a][a[b]][ba]"],
      ["k", "flow", "[b][a]k becomes a, which runs next"],
    ],
    stops: /[ek]/,
    hasStack: true,
  },
  underload: {
    title: "Underload",
    credit: "by ais523",
    extensions: ["ul"],
    summary: "A program builds quotes on a stack, and runs or prints them.",
    commands: [
      ["()", "quote", "Push the text between"],
      ["~", "data", "Swap the top two"],
      [":", "data", "Duplicate the top"],
      ["!", "data", "Drop the top"],
      ["*", "data", "Join the top two"],
      ["a", "data", "Wrap the top in parentheses"],
      ["^", "flow", "Run the top"],
      ["S", "io", "Print the top"],
    ],
    stops: /[(~:!*a^S]/,
    hasStack: true,
  },
};

export const LANGUAGE_NAMES = Object.keys(LANGUAGES) as LanguageName[];
