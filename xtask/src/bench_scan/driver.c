/* Runs scans against a plant that makes random moves of its model. The arguments are the number
   of scans and the most inputs that change in one. It prints the bytes of a controller, the mean
   and the worst nanoseconds of a scan, and the bound on the events of a scan. */

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* The plant is a copy of the controller, moved by its private functions. */
#include "controller.c"

/* Each scan is timed on this many copies and the least counts, so that an interrupt does not. */
#define REPEATS 5

static double nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e9 + now.tv_nsec;
}

static void changeInputs(model_controller plant, int32_t *reading, int most)
{
    bool hasChanged[INPUTS] = {false};
    for (int left = rand() % (most + 1), tries = 4 * INPUTS; left > 0 && tries > 0; tries--) {
        const int input = rand() % INPUTS;
        const int32_t next = !reading[input];
        if (!hasChanged[input]
            && (signalEvent[2 * input + next] < 0 || follow(&plant, input, next) == MODEL_OK)) {
            reading[input] = next;
            hasChanged[input] = true;
            left--;
        }
    }
}

int main(int count, char **arguments)
{
    static model_controller controller, copy;
    model_inputs inputs;
    model_outputs outputs;
    int32_t reading[INPUTS];
    double total = 0, worst = 0;
    const int scans = count == 3 ? atoi(arguments[1]) : 0;
    for (int scan = 0; scan < scans; scan++) {
        double least = 1e18;
        /* A machine may wear out, so it is replaced now and then. */
        if (scan % 1000 == 0) {
            model_init(&controller);
            for (int input = 0; input < INPUTS; input++) {
                reading[input] = controller.level[input] == 1;
            }
        }
        changeInputs(controller, reading, atoi(arguments[2]));
        /* assignments */
        for (int repeat = 0; repeat < REPEATS; repeat++) {
            copy = controller;
            const double start = nanoseconds();
            model_scan(&copy, &inputs, &outputs, 10);
            const double time = nanoseconds() - start;
            least = time < least ? time : least;
        }
        controller = copy;
        if (!controller.running) {
            fprintf(stderr, "scan %d stopped with outcome %d at %s\n", scan, controller.fault,
                model_input_name(controller.culprit));
            return 1;
        }
        total += least;
        worst = least > worst ? least : worst;
    }
    printf("%zu %f %f %d\n", sizeof controller, total / scans, worst, MODEL_MAX_EVENTS);
    return 0;
}
