// Small helpers for the page. Text only ever goes in as text, never as markup.

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {(Node | string)[]} children
 */
export function element(tag, children = [], className = "") {
  const made = document.createElement(tag);
  made.append(...children);
  made.className = className;
  return made;
}

/** Adds a part with a heading to a picture.
 * @template {HTMLElement} Part
 * @param {HTMLElement} picture @param {string} heading @param {Part} part */
export function addPart(picture, heading, part) {
  // It may scroll, which a keyboard must be able to do.
  if (!(part instanceof HTMLCanvasElement)) part.tabIndex = 0;
  picture.append(element("h2", [heading]), part);
  return part;
}

/** Shows control characters by their symbols.
 * @param {string} text */
export function visible(text) {
  return text.replace(/[^\n\t -~\xa0-\uffff]/g, (control) =>
    control < " " ? String.fromCharCode(0x2400 + control.charCodeAt(0)) : "\u2421",
  );
}

/** Text with one character marked.
 * @param {string} text @param {number} index */
export function withMark(text, index) {
  const [marked = ""] = text.slice(index);
  const [before, after] = [text.slice(0, index), text.slice(index + marked.length)];
  return [visible(before), element("mark", [visible(marked)]), visible(after)];
}

/** Scrolls a box, and not the page, until a part of it can be seen.
 * @param {HTMLElement} box @param {HTMLElement | null} part */
export function reveal(box, part) {
  if (!part) return;
  const [left, top] = [part.offsetLeft - box.scrollLeft, part.offsetTop - box.scrollTop];
  if (top < 0 || top > box.clientHeight - 20) box.scrollTop += top - box.clientHeight / 2;
  if (left < 0 || left > box.clientWidth - 12) box.scrollLeft += left - box.clientWidth / 2;
}

/** @param {string} name */
export function colour(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}

/** Clears a canvas, sizes it for the screen, and says what it shows.
 * @param {HTMLCanvasElement} canvas @param {number} height @param {string} description */
export function begin(canvas, height, description) {
  canvas.setAttribute("role", "img");
  canvas.setAttribute("aria-label", description);
  canvas.style.height = `${height}px`;
  canvas.width = Math.round(canvas.clientWidth * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}
