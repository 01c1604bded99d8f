// A line for each language, under the name that the compiler knows it by.

export { card as bueue } from "../../src/languages/bueue/page/card.js";
export { card as clockwise } from "../../src/languages/clockwise/page/card.js";
export { card as clue } from "../../src/languages/clue/page/card.js";
export { card as clementine } from "../../src/languages/concatenative/page/clementine-card.js";
export { card as underload } from "../../src/languages/concatenative/page/underload-card.js";
