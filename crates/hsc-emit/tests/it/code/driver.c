/* Carries out the commands of a script, and prints one line for each. */

#include <stdint.h>
#include <stdio.h>

#include "adapter.h"

static controller live, copy;

static void print_state(void)
{
    for (int at = 0; is_running(&live) && at < N_AUTOMATA + N_VARIABLES; at++) {
        const int variable = at - N_AUTOMATA;
        printf(" %ld", variable < 0 ? (long)AUTOMATON(live, at) : (long)VARIABLE(live, variable));
    }
}

int main(void)
{
    char command;
    int number;
    create(&live);
    while (scanf(" %c %d", &command, &number) == 2) {
        if (command == 'i') {
            int32_t choices[64] = {0};
            long choice;
            for (int at = 0; at < number && scanf("%ld", &choice) == 1; at++) {
                choices[at] = (int32_t)choice;
            }
            printf("%d", init(&live, choices));
            print_state();
        } else if (command == 's' || command == 'v') {
            int value;
            if (scanf("%d", &value) == 1) {
                expect(&live, command == 's', number, value);
            }
        } else if (command == 'a') {
            printf("%d", ask(&live, number));
        } else if (command == 'p') {
            copy = live;
            printf("%d", observe(&copy, number));
            printf(" %d", is_running(&copy));
        } else {
            printf("%d", observe(&live, number));
            print_state();
        }
        printf("\n");
    }
    return 0;
}
