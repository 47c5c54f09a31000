//! Events and commands from standard input.

use std::io;
use std::ops::ControlFlow;

use des_core::EventId;
use hsc_explain::{Detail, Move, Simulation, replay_flags};

use super::Session;
use super::editor::Editor;
use crate::failure::Failure;

const HELP: &str = "\
EVENT        let the event happen; Tab completes it
EVENT#N      the same, with its outcome N if it has several
:why EVENT   say who disables it, and why
:random [N]  take up to N steps at random, or one
:back [N]    undo N steps, or one
:state       show the whole state, and all that can happen
:run         print the flags that replay the run so far
:quit        end the run
";

enum Request {
    Take(Move),
    Why(EventId),
    Random(u32),
    Back(u32),
    State,
    Run,
    Help,
    Quit,
    Nothing,
}

/// Reads from a person: it shows what each step changes, and a mistake changes nothing.
pub(super) fn converse(session: &mut Session<'_>) -> Result<(), Failure> {
    let events = session.simulation.model().events();
    let mut editor = Editor::new(events.ids().map(|it| events.name(it).to_owned()));
    session.is_cut_short = false;
    session.screen.say(|| "Type an event, or :help.\n".to_owned())?;
    session.screen.say(|| session.simulation.show(session.detail))?;
    loop {
        session.screen.flush()?;
        let Some(line) = editor.read(|| possible_moves(&mut session.simulation)) else {
            return session.screen.say(|| "\n".to_owned());
        };
        let before = session.simulation.state().clone();
        let length = session.simulation.run().events.len();
        match parse(&session.simulation, line).and_then(|it| carry_out_gently(session, it)) {
            Ok(ControlFlow::Break(())) => return Ok(()),
            Ok(ControlFlow::Continue(())) => {}
            Err(failure) => _ = failure.report(),
        }
        if session.simulation.run().events.len() != length {
            session.screen.say(|| session.simulation.show_news(&before))?;
        }
    }
}

fn possible_moves(simulation: &mut Simulation<'_>) -> Vec<String> {
    let prospects = simulation.prospects();
    let unsafe_events = prospects.unsafe_events.into_iter().map(|it| it.event);
    let choices = prospects.choices.into_iter().map(|it| it.label);
    prospects.enabled.into_iter().chain(unsafe_events).chain(choices).collect()
}

/// A move that cannot happen gets its reason, and does not end the run.
fn carry_out_gently(
    session: &mut Session<'_>,
    request: Request,
) -> Result<ControlFlow<()>, Failure> {
    let Request::Take(wanted) = request else { return carry_out(session, request) };
    if session.simulation.fault().is_some() {
        session.screen.say(|| "The run has ended; :back undoes a step.\n".to_owned())?;
    } else if session.simulation.take(wanted)? {
        session.screen.say(|| session.simulation.show_last_step())?;
    } else {
        if let Some(hsc_explain::End::Stopped(judgement)) = session.simulation.fault() {
            session.screen.say(|| line(judgement))?;
        }
        session.simulation.back(0);
    }
    Ok(ControlFlow::Continue(()))
}

/// `text` as one line, whatever names it holds.
fn line(text: impl std::fmt::Display) -> String {
    text.to_string().replace('\n', "\\n") + "\n"
}

/// Reads from a program or a file: a mistake is an error, and the run ends at its first fault.
pub(super) fn follow_script(session: &mut Session<'_>) -> Result<(), Failure> {
    for (line, number) in io::stdin().lines().zip(1..) {
        let request = parse(&session.simulation, line);
        let request =
            request.map_err(|it| it.within(format_args!("line {number} of the input")))?;
        let flow = carry_out(session, request)?;
        session.screen.flush()?;
        if flow.is_break() || session.is_cut_short {
            break;
        }
    }
    Ok(())
}

fn parse(simulation: &Simulation<'_>, line: io::Result<String>) -> Result<Request, Failure> {
    let line = line.map_err(|cause| Failure::input(format_args!("cannot read it: {cause}")))?;
    let events = simulation.model().events();
    if let Some(event) = events.find(&line) {
        return Ok(Request::Take(event.into()));
    }
    let line = line.trim();
    let (word, rest) = line.split_once(' ').map_or((line, ""), |(word, rest)| (word, rest.trim()));
    let count = || match rest {
        "" => Ok(1),
        _ => rest
            .parse()
            .map_err(|_| Failure::input(format_args!("`{rest}` is not a number of steps"))),
    };
    Ok(match word {
        "" => Request::Nothing,
        ":why" => Request::Why(des_io::find_event(events, rest)?),
        ":random" => Request::Random(count()?),
        ":back" => Request::Back(count()?),
        ":state" => Request::State,
        ":run" => Request::Run,
        ":help" => Request::Help,
        ":quit" | ":q" => Request::Quit,
        _ if word.starts_with(':') => {
            let failure = Failure::input(format_args!("there is no command `{word}`"));
            return Err(failure.with_help("`:help` lists them"));
        }
        _ => Request::Take(Move::parse(events, line)?),
    })
}

fn carry_out(session: &mut Session<'_>, request: Request) -> Result<ControlFlow<()>, Failure> {
    let simulation = &mut session.simulation;
    let answer = match request {
        Request::Take(wanted) => return session.take(wanted).map(ControlFlow::Continue),
        Request::Random(steps) => return session.walk(steps).map(ControlFlow::Continue),
        Request::Quit => return Ok(ControlFlow::Break(())),
        Request::Back(steps) => {
            simulation.back(steps as usize);
            String::new()
        }
        Request::Why(event) => line(simulation.judge(event)),
        Request::State => simulation.show(Detail::Full),
        Request::Run => line(replay_flags(simulation.model(), simulation.run())),
        Request::Help => HELP.to_owned(),
        Request::Nothing => String::new(),
    };
    session.screen.say(|| answer).map(ControlFlow::Continue)
}
