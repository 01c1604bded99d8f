// Tells whether another tab opened a program first, and still has it open.

export class Claim {
  /** A browser that lacks locks never finds out. `store` still keeps it from overwriting. */
  isContested = false;
  /** Resolves once that is known. */
  readonly checked: Promise<void>;
  #ending = new AbortController();

  constructor(readonly id: string) {
    const [name, { signal }] = [`esolc.${id}`, this.#ending];
    const ended = new Promise((resolve) => signal.addEventListener("abort", resolve));
    this.checked = new Promise<void>((resolve, reject) => {
      const hold = async (lock: Lock | null): Promise<unknown> => {
        this.isContested = lock === null;
        resolve();
        return lock ? ended : navigator.locks.request(name, { signal }, hold);
      };
      navigator.locks.request(name, { ifAvailable: true }, hold).catch(reject);
    }).catch(() => {});
  }

  release(): void {
    this.#ending.abort();
  }
}
