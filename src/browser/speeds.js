// The speeds at which a run can be played.

export const STEPS_PER_SECOND = [1, 3, 10, 30, 100, 1000, 10000];

/** The entries of a menu of them. */
export function speedOptions() {
  return STEPS_PER_SECOND.map(
    (rate) => new Option(`${rate}/s`.replace("000/", "k/"), String(rate), false, rate === 10),
  );
}
