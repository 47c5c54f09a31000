
(* One scan at each call. It follows the inputs that changed and the timers that ran out, in an
   order that the plant allows. It then goes round the events below, and fires each that is enabled,
   until none is. Last, it writes the outputs: their safe values if it has stopped.

${order}

   The bound on one scan: it tries to follow a changed input or a timer at most ${max tries} times,
   and fires at most ${max events} events. ${bound}

   A source is an input or, after those, a timer. Its reading is 0 or 1 unless it sets a variable.
   The signal 2 * source + reading is what has happened when it takes that reading. *)
PROGRAM ${prefix}_scan
    VAR_INPUT
        restart : BOOL; (* When it turns true, start again from the initial state. *)
    END_VAR
    VAR_OUTPUT
        running : BOOL; (* While it is false, the outputs have their safe values. *)
        outcome : ${prefix}_outcome; (* What became of this scan. *)
        fault : ${prefix}_outcome; (* Why it stopped, or ${prefix}_ok. *)
        culprit : DINT; (* The input that stopped it, by the constants below, or 0. *)
    END_VAR
@if ports
    VAR
${ports}    END_VAR
@end
    VAR CONSTANT
${sources}${tables}    END_VAR
    VAR
        control : ${prefix}_controller;
        reading : ARRAY[0..${last source}] OF DINT;
        level : ARRAY[0..${last source}] OF DINT; (* By input: its last reading, or -1. *)
        change : ARRAY[0..${last member}] OF DINT; (* The sources of a group that have changed. *)
        origin : ARRAY[0..${last member}] OF DINT; (* By depth: where its change stood before. *)
@if timers
        stopwatch : TON;
        counted : TIME;
        elapsed : DINT;
@end
        started, wasRestart, hasChanged : BOOL;
        group, source, signal, count, depth, done, next, restarts, deepest, stuck, suspect : DINT;
        shiftFrom, shiftTo, tries, fired, quiet, place, i : DINT;
    END_VAR

${read inputs}
@if timers
    (* Whole milliseconds are counted off, since systems convert TIME to numbers differently. *)
    stopwatch(IN := TRUE, PT := T#2h);
    elapsed := 0;
    WHILE stopwatch.ET - counted >= T#100ms DO
        counted := counted + T#100ms;
        elapsed := elapsed + 100;
    END_WHILE;
    WHILE stopwatch.ET - counted >= T#1ms DO
        counted := counted + T#1ms;
        elapsed := elapsed + 1;
    END_WHILE;
    IF counted >= T#1h THEN
        stopwatch(IN := FALSE, PT := T#2h);
        stopwatch(IN := TRUE, PT := T#2h);
        counted := T#0ms;
    END_IF;

@end
    outcome := ${prefix}_ok;
    IF (NOT started) OR (restart AND NOT wasRestart) THEN
        started := TRUE;
        running := TRUE;
        fault := ${prefix}_ok;
        culprit := 0;
@if timers
        elapsed := 0;
@end
        control(command := ${prefix}_init${start});
        outcome := control.outcome;
${check readings}        source := 0;
        WHILE source <= ${last source} DO
            level[source] := control.term[initialLevel[source]];
            source := source + 1;
        END_WHILE;
    ELSIF NOT running THEN
        outcome := ${prefix}_stopped;
    END_IF;
    wasRestart := restart;

@if timers
    (* The variable of a timer holds the time that is left, or -1 while it does not run. *)
    source := ${input count};
    WHILE (outcome = ${prefix}_ok) AND (source <= ${last source}) DO
        reading[source] := 1;
        i := control.variables[sourceVariable[source]];
        IF i > 0 THEN
            i := SEL(i > elapsed, DINT#0, i - elapsed);
            control(command := ${prefix}_attempt_set, which := sourceVariable[source], value := i);
        END_IF;
        source := source + 1;
    END_WHILE;

@end
    (* Sources of different groups cannot affect each other, so each has a search of its own. *)
    tries := 0;
    group := 0;
    WHILE (outcome = ${prefix}_ok) AND (group < ${group count}) DO
        count := 0;
        place := firstMember[group];
        WHILE place < firstMember[group + 1] DO
            source := members[place];
            IF sourceVariable[source] < 0 THEN
                hasChanged := (level[source] = 1 - reading[source])
                    AND (signalEvent[2 * source + reading[source]] >= 0);
                level[source] := reading[source];
@if inputs
            ELSIF source < ${input count} THEN
                hasChanged := control.variables[sourceVariable[source]] <> reading[source];
            ELSE
                hasChanged := control.variables[sourceVariable[source]] = 0;
@end
            END_IF;
            IF hasChanged THEN
                change[count] := source;
                count := count + 1;
            END_IF;
            place := place + 1;
        END_WHILE;

        (* Search, depth first, for an order in which the plant can make these changes. The first
           `depth` of them are in place. A timeout that is not possible waits for a later scan. *)
        IF count > 1 THEN
            control(command := ${prefix}_save);
        END_IF;
        depth := 0;
        done := 0;
        next := 0;
        restarts := 0;
        deepest := -1;
        WHILE (outcome = ${prefix}_ok) AND (depth < count) DO
            shiftFrom := 0;
            shiftTo := 0;
            IF (done < depth) OR (next < count) THEN
                source := change[SEL(done < depth, next, done)];
                IF tries >= ${max tries} THEN
                    outcome := ${prefix}_unordered;
@if inputs
                ELSIF (source < ${input count}) AND (sourceVariable[source] >= 0) THEN
                    control(command := ${prefix}_attempt_set, which := sourceVariable[source],
                        value := reading[source]);
                    outcome := control.outcome;
@end
                ELSE
                    signal := 2 * source + reading[source];
@if timers
                    IF source >= ${input count} THEN
                        IF control.variables[sourceVariable[source]] <> 0 THEN
                            (* An input of this scan has cancelled or restarted the timer. *)
                            outcome := ${prefix}_impossible;
                        END_IF;
                    END_IF;
@end
@if outcomes
                    i := firstFact[signal];
                    WHILE i < firstFact[signal + 1] DO
                        IF factSlot[i] < ${automaton count} THEN
                            control(command := ${prefix}_expect_state, which := factSlot[i],
                                value := factValue[i]);
                        ELSE
                            control(command := ${prefix}_expect_value,
                                which := factSlot[i] - ${automaton count}, value := factValue[i]);
                        END_IF;
                        i := i + 1;
                    END_WHILE;
@end
                    IF outcome = ${prefix}_ok THEN
                        control(command := ${prefix}_attempt, which := signalEvent[signal]);
                        outcome := control.outcome;
                    END_IF;
                END_IF;

                IF outcome = ${prefix}_impossible THEN
                    outcome := ${prefix}_ok;
                    tries := tries + 1;
                    next := next + 1;
                ELSIF outcome <> ${prefix}_ok THEN
                    culprit := 1 + source;
                ELSE
                    tries := tries + 1;
                    done := done + 1;
                    IF done > depth THEN
                        shiftFrom := next;
                        shiftTo := depth;
                        origin[depth] := next;
                        depth := depth + 1;
                        next := depth;
                    END_IF;
                END_IF;
            ELSE
                (* Nothing that is left is possible. *)
                stuck := -1;
                i := depth;
                WHILE i < count DO
                    stuck := SEL(change[i] < ${input count}, stuck, i);
                    i := i + 1;
                END_WHILE;
                IF stuck < 0 THEN
                    EXIT;
                ELSIF depth > deepest THEN
                    deepest := depth;
                    suspect := change[stuck];
                END_IF;
                IF depth = 0 THEN
                    outcome := ${prefix}_impossible;
                    culprit := 1 + suspect;
                    EXIT;
                ELSIF restarts < count THEN
                    (* Most often it had to come earlier, and starting with it is far quicker. *)
                    restarts := restarts + 1;
                    shiftFrom := stuck;
                    depth := 0;
                    next := 0;
                ELSE
                    depth := depth - 1;
                    shiftFrom := depth;
                    shiftTo := origin[depth];
                    next := origin[depth] + 1;
                END_IF;
                control(command := ${prefix}_restore);
                done := 0;
            END_IF;

            (* Move one change. The others keep their order. *)
            source := change[shiftFrom];
            WHILE shiftFrom <> shiftTo DO
                i := SEL(shiftFrom < shiftTo, shiftFrom - 1, shiftFrom + 1);
                change[shiftFrom] := change[i];
                shiftFrom := i;
            END_WHILE;
            change[shiftTo] := source;
        END_WHILE;
        group := group + 1;
    END_WHILE;

    (* Go round the events until a whole round has fired none. *)
    fired := 0;
    quiet := 0;
    place := 0;
    WHILE (outcome = ${prefix}_ok) AND (quiet < ${order count}) DO
        quiet := quiet + 1;
        IF control.mayFire[firingOrder[place]] THEN
            IF fired = ${max events} THEN
                control(command := ${prefix}_probe, which := firingOrder[place]);
                IF control.enabled THEN
                    outcome := ${prefix}_unsettled;
                END_IF;
            ELSE
                control(command := ${prefix}_attempt, which := firingOrder[place]);
                IF control.outcome = ${prefix}_ok THEN
                    fired := fired + 1;
                    quiet := 0;
                ELSIF (control.outcome <> ${prefix}_impossible)
                    AND (control.outcome <> ${prefix}_disabled) THEN
                    outcome := control.outcome;
                END_IF;
            END_IF;
        END_IF;
        place := SEL(place + 1 < ${order count}, DINT#0, place + 1);
    END_WHILE;

    IF running AND (outcome <> ${prefix}_ok) AND (outcome <> ${prefix}_unsettled) THEN
        running := FALSE;
        fault := outcome;
    END_IF;
${write outputs}END_PROGRAM
