// What the playground says of Clementine.

import { view } from "./clementine-view.js";

/** @type {import("../../../browser/card.js").Card} */
export const card = {
  position: 4,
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

  examples: {
    "Swap two quotes": { file: "swap.clm" },
    "What e does": { file: "expand.clm" },
  },
  view,
};
