/* Runs a scan for each line: whether to restart, the time since the last, the start, the inputs. */

#include <stdint.h>
#include <stdio.h>

static void print(long number)
{
    printf("%ld ", number);
}

#include "adapter.h"

int main(void)
{
    int32_t line[2 + N_CHOICES + N_INPUTS];
    long number;
    for (int count = 0; scanf("%ld", &number) == 1;) {
        line[count++] = (int32_t)number;
        if (count < 2 + N_CHOICES + N_INPUTS) {
            continue;
        }
        count = 0;
        scan(line[0], line[1], line + 2, line + 2 + N_CHOICES);
        for (int at = 0; RUNNING && at < N_AUTOMATA; at++) {
            print(AUTOMATON(at));
        }
#if N_VARIABLES
        for (int at = 0; RUNNING && at < N_VARIABLES; at++) {
            print(VARIABLE(at));
        }
#endif
        printf("\n");
    }
    return 0;
}
