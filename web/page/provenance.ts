// Ties a result to the revision of the work that it came from.

import { isSame, type Work } from "./work.ts";
import type { Workspace } from "./workspace.ts";

export class Provenance {
  #source: Work | undefined;

  /** `keys` are all that the result depends on. `show` hears whether it is old whenever that may
   * have changed, so a change that is undone makes it current again. */
  constructor(
    private workspace: Workspace,
    private keys: (keyof Work)[],
    private show: (isOld: boolean) => void,
  ) {
    workspace.watch(keys, (_, isNew) => {
      if (isNew) this.#source = undefined;
      show(this.isOld);
    });
  }

  get isOld(): boolean {
    return this.#source !== undefined && !isSame(this.#source, this.workspace.work, this.keys);
  }

  /** Says that what is shown comes from this work. */
  record(work: Work): void {
    this.#source = work;
    this.show(this.isOld);
  }
}
