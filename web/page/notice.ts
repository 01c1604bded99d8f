// The banner for a problem that belongs to no pane.

import { byId, onClick } from "./dom.ts";

export function notify(message: string): void {
  byId("notice").hidden = message === "";
  byId("notice-text").textContent = message;
}

onClick("notice-close", () => notify(""));
