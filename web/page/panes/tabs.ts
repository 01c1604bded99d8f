// Chooses which of the three panes is shown.

import { byId, onClick } from "../dom.ts";

const NAMES = ["run", "debug", "compile"] as const;
type Name = (typeof NAMES)[number];

export class Tabs {
  current: Name = "run";
  #listeners: (() => void)[] = [];

  constructor() {
    for (const [index, name] of NAMES.entries()) {
      onClick(`tab-${name}`, () => {
        this.show(name);
        byId("results").scrollIntoView({ block: "nearest" });
      });
      byId(`tab-${name}`).addEventListener("keydown", (event) => {
        const wanted = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
        if (wanted === undefined || event.altKey) return;
        event.preventDefault();
        this.show(NAMES[(wanted + NAMES.length) % NAMES.length]);
        byId(`tab-${this.current}`).focus();
      });
    }
  }

  onChange(listener: () => void): void {
    this.#listeners.push(listener);
  }

  show(name: Name): void {
    if (name === this.current) return;
    this.current = name;
    for (const own of NAMES) {
      byId(`tab-${own}`).setAttribute("aria-selected", String(own === name));
      byId(`tab-${own}`).tabIndex = own === name ? 0 : -1;
      byId(`pane-${own}`).hidden = own !== name;
    }
    for (const listener of this.#listeners) listener();
  }
}
