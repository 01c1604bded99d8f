// The card of a language's commands. Each is a key that types it, which a phone is glad of.

import { button, byId, element } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { LANGUAGES } from "../languages.ts";
import type { Workspace } from "../workspace.ts";

export function setUpCard(workspace: Workspace, editor: Editor): void {
  function key(symbol: string, colour: string): HTMLElement {
    const made = button([symbol], () => editor.type(symbol), `Type ${symbol}`);
    made.className = `is-${colour}`;
    // The editor keeps the focus, and a keyboard has these keys already.
    made.addEventListener("mousedown", (event) => event.preventDefault());
    made.tabIndex = -1;
    return made;
  }

  workspace.watch([], ({ language }) => {
    const { title, credit, summary, commands } = LANGUAGES[language];
    byId("card-title").textContent = title;
    byId("card-credit").textContent = credit;
    byId("card-summary").textContent = summary;
    const rows = commands.map(([symbols, colour, meaning]) => {
      const keys = [...symbols].map((symbol) => key(symbol, colour));
      return element("div", [element("dt", keys), element("dd", [meaning])]);
    });
    byId("card-commands").replaceChildren(...rows);
  });
}
