// The Stop button, which ends whatever is going on in any pane.

import { byId, onClick } from "./dom.ts";

const stoppers = new Set<{ stop(): void }>();

function showButton(): void {
  // A disabled button would drop the keyboard's focus.
  byId("stop").setAttribute("aria-disabled", String(stoppers.size === 0));
}

/** Awaits a job, and meanwhile has the Stop button call `stop`. */
export async function stoppable<Result>(job: Promise<Result>, stop: () => void): Promise<Result> {
  const stopper = { stop };
  stoppers.add(stopper);
  showButton();
  try {
    return await job;
  } finally {
    stoppers.delete(stopper);
    showButton();
  }
}

export function stopEverything(): void {
  for (const stopper of stoppers) stopper.stop();
}

onClick("stop", stopEverything);
