//! Events, automata and models of discrete-event systems.
