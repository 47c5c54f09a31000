//! libFAUDES' dialects.

use crate::files::*;

pub(crate) const TOKENS: &str = r#"% it's a machine
<Generator name="old" ftype="System">
"machine"
<Alphabet> "a&lt;b" +C+ stop +o+ +C+ 12 0x1 f%g +Cc+ </Alphabet>
<States> idle 'busy' <Consecutive> 5 6 </Consecutive> </States>
<TransRel>
idle "a&lt;b" 2 <!-- by index -->
busy stop 5 0x0
5 12 idle
</TransRel>
<InitStates> idle </InitStates>
<MarkedStates> 1 <Consecutive> 5 6 </Consecutive> </MarkedStates>
</Generator>
"#;

pub(crate) const XML: &str = r#"<?xml version="1.0" encoding="ISO-8859-1" standalone="no"?>
<!DOCTYPE Generator SYSTEM "generator.dtd">
<Generator name="machine" ftype=System>
<Alphabet>
<Event name="a&lt;b"> <Controllable/> </Event>
<Event name="stop"> <Observable value="false"/> </Event>
<Event name='12'> <Flags value="0x1"/> </Event>
<Event name="f%g"/>
</Alphabet>
<StateSet>
<State id="1" name="idle"> <Initial/> <Marked/> </State>
<State id="2" name="busy"/>
<State id="5"> <Marked/> </State> <State id="6"> <Marked/> </State>
</StateSet>
<TransitionRelation>
<Transition x1="1" event="a&lt;b" x2="busy"/>
<Transition x1="2" event="stop" x2="5"/>
<Transition x1="5" event="12" x2="1"></Transition>
</TransitionRelation>
</Generator>
"#;

pub(crate) const LEGACY: &str = r#"<cGenerator> <Generator> "old"
<Alphabet> a b </Alphabet> <States> 2 </States> <TransRel> 1 a 2 2 b 1 </TransRel>
<InitStates> 1 </InitStates> <MarkedStates> 1 </MarkedStates> </Generator>
<EventAttributes> <Controllable> a </Controllable> <Observable> a </Observable> </EventAttributes>
</cGenerator>"#;

#[test]
fn both_dialects_give_the_same_automaton() {
    for text in [TOKENS, XML] {
        assert_eq!(
            outline_of("m.gen", text),
            ">*idle busy *5 *6; 12!? a<b! f%g stop?; 5 12 idle, busy stop 5, idle a<b busy"
        );
        assert_eq!(model("m.gen", text).components()[0].name(), "machine");
    }
    assert_eq!(outline_of("m.gen", LEGACY), ">*1 2; a! b?; 1 a 2, 2 b 1");
}

#[test]
fn sections_may_be_short_or_absent() {
    assert_eq!(
        outline_of("m.gen", "it's <Generator><T> x a y </T><M> 2 </M><I> x y </I></Generator> '"),
        ">x >*y; a; x a y"
    );
    assert_eq!(
        outline_of(
            "m.gen",
            "<Generator><S> x#7 \"3#9\" 3 </S><T> 7 a 3 \"3\" a x </T></Generator>"
        ),
        "x 3 3#3; a; 3 a x, x a 3#3"
    );
    assert_eq!(outline_of("m.gen", "<Generator><T/></Generator>"), "; ; ");
}

#[test]
fn what_is_skipped_is_reported() {
    let loaded = load(
        "m.gen",
        "<Generator>\n<S> 1 <Colors> red </Colors> </S> <T/> </Generator>\n<Generator/>",
    )
    .unwrap();
    let lines: Vec<_> =
        loaded.notes().iter().map(|it| it.place().unwrap().line().unwrap()).collect();
    assert_eq!(lines, [2, 3]);
}

#[test]
fn a_vector_holds_generators_and_file_names() {
    let folder = tempfile::tempdir().unwrap();
    put(folder.path(), "parts/first.gen", TOKENS);
    let read = |members: &str| {
        des_io::read(&put(
            folder.path(),
            "v.gen",
            format!("<SystemVector>\n{members}</SystemVector>"),
        ))
    };
    let loaded = read(&format!("\"parts/first.gen\" {TOKENS} {TOKENS}")).unwrap();
    let names: Vec<_> = loaded.model().components().iter().map(|it| it.name()).collect();
    assert_eq!(names, ["first", "machine", "machine_2"]);
    assert_error(&read("\"v.gen\"").unwrap_err(), Some(1), "must hold one `<Generator>`");
    assert_error(&read("\"gone.gen\"").unwrap_err(), Some(2), "there is no such file");
    assert_error(
        &read("\"parts/first.gen\" \"parts/../parts/first.gen\"").unwrap_err(),
        Some(2),
        "twice",
    );
}

#[test]
fn wrong_generators_are_refused_at_their_place() {
    for (body, words) in [
        ("<A> start </A> <T> 1 strat 1 </T>", "did you mean `start`?"),
        ("<T> 1 a </T>", "expected a state"),
        ("<T> 0 a 1 </T>", "counts from 1"),
        ("<T> 1 a x </T>", "all by name or all by index"),
        ("<T> idle a idle </T> <I> idel </I>", "did you mean `idle`?"),
        ("<S> 2 x </S> <T/>", "two states have the index 2"),
        ("<S> x x </S> <T/>", "two states are named `x`"),
        ("<S> <Consecutive> 1 4000000000 </Consecutive> </S> <T/>", "too many"),
        ("<S> 1 </S> <T/> <M> <Consecutive> 1 4000000000 </Consecutive> </M>", "no state 2"),
        ("<T> 1 a 1 </M>", "expected `</T>`"),
        ("<A> \"a </A> <T/>", "quote is not closed"),
        ("<A> a </A>", "no `<TransRel>`"),
        (&"<X>".repeat(100_000), "not closed"),
    ] {
        assert_refused("m.gen", &format!("<Generator>\n{body}</Generator>"), 2, words);
    }
}

#[test]
fn a_flag_with_the_value_false_is_not_set() {
    let text = r#"<Generator><Alphabet><Event name="a"><Priority value="2"/></Event></Alphabet><StateSet>
        <State id="1"><Initial value="true"/><Marked value="false"/></State>
        <State id="2"><Initial value="false"/><Marked value="1"/></State>
        </StateSet><TransitionRelation/></Generator>"#;
    assert_eq!(outline_of("m.gen", text), ">1 *2; a; ");
    assert!(load("m.gen", text).unwrap().notes()[0].message().contains("`<Priority>` is ignored"));
    assert_refused("m.gen", &text.replace("\"true\"", "\"yes\""), 2, "`true` or `false`");
}
