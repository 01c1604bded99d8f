// The card of a language's commands, and the keys that type them, which a phone is glad of.

import { button, byId, element } from "../dom.ts";
import type { Editor } from "../editor/editor.ts";
import { LANGUAGES } from "../languages.ts";
import type { Workspace } from "../workspace.ts";

function key(face: Node | string, label: string, act: () => void, className = ""): HTMLElement {
  const made = Object.assign(button([face], act, label), { className, title: label });
  // The editor keeps the focus, and a keyboard has these keys already.
  made.addEventListener("mousedown", (event) => event.preventDefault());
  made.tabIndex = -1;
  return made;
}

function icon(name: string, className = ""): SVGElement {
  const [svg, use] = ["svg", "use"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  use.setAttribute("href", `#${name}-icon`);
  svg.setAttribute("class", className);
  svg.append(use);
  return svg;
}

export function setUpCard(workspace: Workspace, editor: Editor): void {
  const typing = (text: string) => () => editor.insert(text, "input.type");
  const editingKeys = [
    key(icon("space"), "Type a space", typing(" ")),
    key(icon("erase"), "Erase", () => editor.backspace()),
    key(icon("undo"), "Undo", () => editor.undo()),
    key(icon("undo", "backwards"), "Redo", () => editor.redo()),
  ];

  workspace.watch([], ({ language }) => {
    const { title, credit, summary, commands } = LANGUAGES[language];
    byId("card-title").textContent = title;
    byId("card-credit").textContent = credit;
    byId("card-summary").textContent = summary;
    const rows = commands.map(([symbols, colour, meaning]) =>
      element("div", [
        element("dt", [[...symbols].join(" ")], `is-${colour}`),
        element("dd", [meaning]),
      ]),
    );
    byId("card-commands").replaceChildren(...rows);
    const keys = commands.flatMap(([symbols, colour]) =>
      [...symbols].map((symbol) => key(symbol, `Type ${symbol}`, typing(symbol), `is-${colour}`)),
    );
    byId("keys").replaceChildren(...keys, ...editingKeys);
  });
}
