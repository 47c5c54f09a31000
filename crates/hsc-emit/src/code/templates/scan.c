
/* The scan. A source is an input or, after those, a timer. Its reading is 0 or 1 unless it sets a
   variable. The signal 2 * source + reading is what has happened when it takes that reading. */

static const char *const sourceName[] = {
${source names}
};

static void readInputs(const ${prefix}_inputs *inputs, int32_t *reading)
{
    (void)inputs;
    (void)reading;
${read inputs}}

static void writeOutputs(const ${prefix}_controller *c, ${prefix}_outputs *outputs)
{
    (void)c;
    (void)outputs;
${write outputs}}

static bool isTimer(int32_t source)
{
    return source >= ${input count};
}

@if timers
/* The variable of a timer holds the time that is left, or -1 while it does not run. */
static void advanceTimers(${prefix}_controller *c, int32_t *reading, uint32_t elapsed)
{
    for (int32_t source = ${input count}; source < ${source count}; source++) {
        const int32_t left = c->now.variables[sourceVariable[source]];
        reading[source] = 1;
        if (left > 0) {
            storeValue(c, sourceVariable[source], (uint32_t)left > elapsed ? left - (int32_t)elapsed : 0);
        }
    }
    refresh(c);
}

@end
/* Whether a source has something to report. */
static bool hasChanged(const ${prefix}_controller *c, int32_t source, int32_t reading)
{
    int32_t event;
@if inputs
    const int32_t variable = sourceVariable[source];
    if (variable >= 0) {
        const int32_t value = c->now.variables[variable];
        return isTimer(source) ? value == 0 : value != reading;
    }
@end
    event = signalEvent[2 * source + reading];
    return c->level[source] == 1 - reading && event >= 0;
}

/* Follows what a source reports, if that is possible now. */
static ${prefix}_outcome follow(${prefix}_controller *c, int32_t source, int32_t reading)
{
    int32_t signalNumber;
@if inputs
    const int32_t variable = sourceVariable[source];
    if (variable >= 0 && !isTimer(source)) {
        return attemptValue(c, variable, reading);
    }
    if (variable >= 0 && c->now.variables[variable] != 0) {
        return ${PREFIX}_IMPOSSIBLE; /* An input of this scan has cancelled or restarted the timer. */
    }
@end
    signalNumber = 2 * source + reading;
@if outcomes
    for (int32_t fact = firstFact[signalNumber]; fact < firstFact[signalNumber + 1]; fact++) {
        expect(c, factSlot[fact], factValue[fact]);
    }
@end
    return attempt(c, signalEvent[signalNumber]);
}

static void restore(${prefix}_controller *c)
{
    for (int32_t at = 0; at < ${automaton count}; at++) {
        storeState(c, at, c->saved.automata[at]);
    }
@if stores values
    for (int32_t at = 0; at < ${variable count}; at++) {
        storeValue(c, at, c->saved.variables[at]);
    }
@end
    refresh(c);
}

/* Moves one item of a list. The others keep their order. */
static void shift(int32_t *list, int32_t from, int32_t to)
{
    const int32_t item = list[from];
    const int32_t step = from < to ? 1 : -1;
    for (; from != to; from += step) {
        list[from] = list[from + step];
    }
    list[to] = item;
}

/* Searches, depth first, for an order in which the plant can make these changes, and follows it.
   The first `depth` of them are in place. A timeout that is not possible waits for a later scan. */
static ${prefix}_outcome followChanges(${prefix}_controller *c, const int32_t *reading,
    int32_t *change, int32_t count, int32_t *tries)
{
    int32_t origin[${largest group}]; /* By depth: where its change stood before it was put in place. */
    int32_t depth = 0, done = 0, next = 0, restarts = 0, deepest = -1, culprit = 0;
    if (count > 1) {
        c->saved = c->now;
    }
    while (depth < count) {
        int32_t stuck = -1;
        if (done < depth || next < count) {
            const int32_t source = change[done < depth ? done : next];
            ${prefix}_outcome outcome = ${PREFIX}_UNORDERED;
            if (*tries < ${PREFIX}_MAX_TRIES) {
                ++*tries;
                outcome = follow(c, source, reading[source]);
            }
            if (outcome == ${PREFIX}_IMPOSSIBLE) {
                next++;
            } else if (outcome != ${PREFIX}_OK) {
                c->culprit = (${prefix}_input)(1 + source);
                return outcome;
            } else if (done++ == depth) {
                shift(change, next, depth);
                origin[depth++] = next;
                next = depth;
            }
            continue;
        }

        /* Nothing that is left is possible. */
        for (int32_t at = depth; at < count; at++) {
            stuck = isTimer(change[at]) ? stuck : at;
        }
        if (stuck < 0) {
            break;
        }
        if (depth > deepest) {
            deepest = depth;
            culprit = change[stuck];
        }
        if (depth == 0) {
            c->culprit = (${prefix}_input)(1 + culprit);
            return ${PREFIX}_IMPOSSIBLE;
        }
        if (restarts < count) {
            /* Most often it had to come earlier, and starting with it is far quicker. */
            restarts++;
            shift(change, stuck, 0);
            depth = next = 0;
        } else {
            depth--;
            shift(change, depth, origin[depth]);
            next = origin[depth] + 1;
        }
        restore(c);
        done = 0;
    }
    return ${PREFIX}_OK;
}

/* Sources of different groups cannot affect each other, so each group has a search of its own. */
static ${prefix}_outcome followSources(${prefix}_controller *c, const int32_t *reading)
{
    ${prefix}_outcome outcome = ${PREFIX}_OK;
    int32_t change[${largest group}] = {0};
    int32_t tries = 0;
    for (int32_t group = 0; group < ${group count} && outcome == ${PREFIX}_OK; group++) {
        int32_t count = 0;
        for (int32_t at = firstMember[group]; at < firstMember[group + 1]; at++) {
            const int32_t source = members[at];
            if (hasChanged(c, source, reading[source]) && count < ${largest group}) {
                change[count++] = source;
            }
            c->level[source] = reading[source] != 0;
        }
        if (count > 0) {
            outcome = followChanges(c, reading, change, count, &tries);
        }
    }
    return outcome;
}

static ${prefix}_outcome fireEvents(${prefix}_controller *c)
{
    int32_t fired = 0;
    int32_t at = 0;
    for (int32_t quiet = 0; quiet < ${order count}; quiet++) {
        const int32_t event = firingOrder[at];
        at = at + 1 < ${order count} ? at + 1 : 0;
        if (c->mayFire[event] && fired == ${PREFIX}_MAX_EVENTS) {
            if (${prefix}_enabled(c, (${prefix}_event)event)) {
                return ${PREFIX}_UNSETTLED;
            }
        } else if (c->mayFire[event]) {
            const ${prefix}_outcome outcome = attempt(c, event);
            if (outcome == ${PREFIX}_OK) {
                fired++;
                quiet = -1;
            } else if (outcome != ${PREFIX}_IMPOSSIBLE && outcome != ${PREFIX}_DISABLED) {
                return outcome;
            } else {
@if invariants
                c->mayFire[event] = needsCheck[event] != 0; /* Nothing watches the invariants. */
@else
                c->mayFire[event] = false;
@end
            }
        }
    }
    return ${PREFIX}_OK;
}

${prefix}_outcome ${prefix}_scan(${prefix}_controller *c, const ${prefix}_inputs *inputs,
    ${prefix}_outputs *outputs, uint32_t elapsed_ms)
{
    ${prefix}_outcome outcome = ${PREFIX}_STOPPED;
    if (c->running) {
        int32_t reading[${source count}] = {0};
        readInputs(inputs, reading);
@if timers
        advanceTimers(c, reading, elapsed_ms);
@else
        (void)elapsed_ms;
@end
        outcome = followSources(c, reading);
        if (outcome == ${PREFIX}_OK) {
            outcome = fireEvents(c);
        }
        if (outcome != ${PREFIX}_OK && outcome != ${PREFIX}_UNSETTLED) {
            c->running = false;
            c->fault = outcome;
        }
    }
    writeOutputs(c, outputs);
    return outcome;
}

const char *${prefix}_input_name(${prefix}_input input)
{
    const size_t number = (size_t)input;
    return number < sizeof sourceName / sizeof sourceName[0] ? sourceName[number] : NULL;
}
