// Small helpers for the page. Text only ever goes in as text, never as markup.

import { byId as anyById, element } from "../../src/browser/elements.js";

export { element, visible } from "../../src/browser/elements.js";
export { download } from "../../src/browser/output.js";

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return anyById(id) as Kind;
}

export function onClick(id: string, act: () => unknown): void {
  byId(id).addEventListener("click", () => act());
}

export function button(children: (Node | string)[], act: () => unknown, label?: string) {
  const made = element("button", children);
  made.type = "button";
  if (label) made.setAttribute("aria-label", label);
  made.addEventListener("click", () => act());
  return made;
}

/** Calls `act` with the value of whichever radio button of a group is chosen. */
export function onChoice(group: string, act: (value: string) => void): void {
  for (const radio of document.getElementsByName(group) as NodeListOf<HTMLInputElement>) {
    radio.addEventListener("change", () => act(radio.value));
  }
}

export function choose(group: string, value: string): void {
  for (const radio of document.getElementsByName(group) as NodeListOf<HTMLInputElement>) {
    radio.checked = radio.value === value;
  }
}

export type Mood = "" | "busy" | "good" | "bad" | "limit";

/** Sets a status line. A screen reader is not told of every moment of a busy one. */
export function say(id: string, mood: Mood, ...parts: (Node | string)[]): void {
  const line = byId(id);
  line.setAttribute("aria-live", mood === "busy" ? "off" : "polite");
  line.dataset.mood = mood;
  line.replaceChildren(...parts);
}

/** Greys a part of the page that was made from earlier work, whose places may no longer be right. */
export function markOld(id: string, isOld: boolean): void {
  byId(id).classList.toggle("is-old", isOld);
  for (const link of byId(id).querySelectorAll<HTMLButtonElement>("button.place"))
    link.disabled = isOld;
}

/** Waits for a pause in the calls. */
export function debounced(milliseconds: number, act: () => unknown): () => void {
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(act, milliseconds);
  };
}
