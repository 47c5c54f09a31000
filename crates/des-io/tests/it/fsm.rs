//! DESUMA's format.

use des_io::Format;

use crate::files::*;

pub(crate) const FSM: &str = "2\n\n0,1\t1\t2\ngo on\tbusy\tc\to\nfail\t0,1\tuc\tuo\n\nbusy\t0\t1\ndone\t0,1\tuc\to\n\nEVENTS\nnever\tuc\n";

#[test]
fn reads_the_variants() {
    assert_eq!(
        outline_of("m.fsm", FSM),
        ">*0,1 busy; done fail? go on! never; 0,1 fail 0,1, 0,1 go on busy, busy done 0,1"
    );
    assert_eq!(outline_of("m.fsm", "1 1\ns 0 2\na s\nb s uo"), ">s; a! b!?; s a s, s b s");
    assert_eq!(outline_of("m.fsm", "0"), "; ; ");
}

#[test]
fn the_header_may_announce_several_initial_states() {
    assert_eq!(outline_of("m.fsm", "3\t2\ns 0 0\nt 1 0\nu 0 0"), ">s >*t u; ; ");
}

#[test]
fn blocked_events_are_written_as_mdesops_reads_them() {
    let text = String::from_utf8(rendered(&model("m.fsm", FSM), des_io::Format::Fsm)).unwrap();
    assert!(text.starts_with("3\n"), "{text}");
    assert!(text.ends_with("\n\n_blocked_events\t0\t1\nnever\t_blocked_events\tuc\to\n"), "{text}");
    assert_eq!(outline_of("m.fsm", &text), outline_of("m.fsm", FSM));
    let entered = "2\ns 0 1\na _blocked_events\n_blocked_events 0 0";
    assert_eq!(outline_of("m.fsm", entered), ">s _blocked_events; a!; s a _blocked_events");
}

#[test]
fn clashing_flags_and_probabilities_are_reported() {
    let loaded = load("m.fsm", "2\ns 0 1\na t c o 0.5\nt 0 1\na s uc o 0.5").unwrap();
    assert_eq!(outline(loaded.model(), &loaded.model().components()[0]), ">s t; a; s a t, t a s");
    assert_eq!(loaded.notes().len(), 2);
}

#[test]
fn wrong_files_are_refused_at_their_place() {
    for (text, line, words) in [
        ("b(2) Bool \"false\" \"true\"", 1, "mCRL2"),
        ("2 3\ns 0 0\nt 0 0", 1, "initial states"),
        ("99999999999\ns 0 0", 2, "ends before state 2"),
        ("1\ns 0 99999999999\na s", 3, "ends before transition 2"),
        ("1\ns 0 0\nt 0 0", 3, "only 1 states"),
        ("2\ns 0 0\ns 0 0", 3, "two blocks"),
        ("2\ns 0 1\nt 0 0", 3, "expected `c`"),
        ("1\ns yes 0", 2, "expected a state"),
        ("1\ns 0 1\na t", 3, "`t` has no block"),
        ("1\ns 0 1\na s u", 3, "expected `c`"),
    ] {
        assert_refused("m.fsm", text, line, words);
    }
}

#[test]
fn a_state_in_brackets_is_written_as_mdesops_can_read_it() {
    let read = model("m.fsm", "3\n(idle,busy) 0 0\n(1,2) 0 0\n('a','b') 0 0");
    let written = String::from_utf8(rendered(&read, Format::Fsm)).unwrap();
    assert_eq!(written, "3\n\n_(idle,busy)\t0\t0\n\n(1,2)\t0\t0\n\n('a','b')\t0\t0\n");
}
