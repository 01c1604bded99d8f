// The banner for news that belongs to no pane.

import { byId, onClick } from "./dom.ts";

/** What the notice is about. It goes when that changes, or is closed. */
type Subject = "revision" | "program" | "storage" | "waiting";

let subject: Subject | undefined;

export function notify(about: Subject, ...parts: (Node | string)[]): void {
  subject = about;
  byId("notice-text").replaceChildren(...parts);
  byId("notice").hidden = false;
}

export function withdrawNotice(...about: (Subject | undefined)[]): void {
  if (!about.includes(subject)) return;
  byId("notice").hidden = true;
  byId("notice-text").replaceChildren();
}

onClick("notice-close", () => withdrawNotice(subject));
