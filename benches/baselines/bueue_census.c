/* Gives each integer of a range so many digits, and lists those that halt, with their steps.
   Usage: bueue_census FIRST LAST STEPS */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

/* Returns the steps to the halt, or 0. A step adds at most one bit, so the queue needs no ring. */
static uint64_t run(uint64_t term, uint64_t most, uint8_t *queue) {
    uint8_t digits[20], *const end = digits + sizeof digits, *front = queue, *back = queue;
    for (uint64_t steps = 0;; term = term % 2 ? 3 * term + 1 : term / 2) {
        uint8_t *at = end, *marker = 0;
        for (uint64_t rest = term; rest; rest /= 10) *--at = rest % 10;
        for (; at < end; at++) {
            if (++steps > most) return 0;
            switch (*at) {
                case 0: case 1: *back++ = *at; break;
                case 2: marker = at; break;
                case 3: case 4:
                    if (!marker || front == back) at = end - 1;
                    else if (*at == 3 ? *front : back[-1]) at = marker;
                    break;
                case 5: if (front != back) *back++ = *front++; break;
                case 6: if (front != back) *front ^= 1; break;
                case 7: if (front != back) front++; break;
                case 9: if (back - front >= 8) front += 8;
            }
        }
        if (term == 1) return steps;
    }
}

int main(int argc, char **argv) {
    if (argc != 4) return 2;
    uint64_t last = strtoull(argv[2], 0, 10), most = strtoull(argv[3], 0, 10);
    uint8_t *queue = malloc(most + 1);
    for (uint64_t integer = strtoull(argv[1], 0, 10); integer <= last; integer++) {
        uint64_t steps = run(integer, most, queue);
        if (steps) printf("%" PRIu64 "\t%" PRIu64 "\n", integer, steps);
    }
}
