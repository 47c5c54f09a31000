//! Events and commands from standard input.

use std::io;
use std::ops::ControlFlow;

use des_core::EventId;

use super::{Session, view};
use crate::failure::Failure;
use crate::simulation::{self, Simulation};

const HELP: &str = "\
EVENT        let the event happen
:why EVENT   say who disables it, and why
:random [N]  take up to N steps at random, or one
:back [N]    undo N steps, or one
:state       show the state, and what can happen
:run         print the flags that replay the run so far
:quit        end the run
";

enum Request {
    Take(EventId),
    Why(EventId),
    Random(u32),
    Back(u32),
    State,
    Run,
    Help,
    Quit,
    Nothing,
}

/// Reads from a person: it shows what can happen, and a mistake changes nothing.
pub(super) fn converse(session: &mut Session<'_>) -> Result<(), Failure> {
    session.say("Type an event, or :help.\n".to_owned())?;
    let (mut lines, mut has_moved) = (io::stdin().lines(), true);
    session.is_cut_short = false;
    loop {
        if has_moved {
            let situation = view::situation(&mut session.simulation);
            session.say(situation)?;
        }
        session.say("> ".to_owned())?;
        session.flush()?;
        let Some(line) = lines.next() else { return session.say("\n".to_owned()) };
        let length = session.simulation.run().events.len();
        let request = match parse(&session.simulation, line) {
            Ok(Request::Take(_)) if session.simulation.fault().is_some() => {
                session.say("The run has ended; :back undoes a step.\n".to_owned())?;
                Request::Nothing
            }
            Ok(Request::Take(event)) if !session.simulation.ruling(event).can_happen() => {
                Request::Why(event)
            }
            Ok(request) => request,
            Err(failure) => {
                failure.report();
                Request::Nothing
            }
        };
        if carry_out(session, request)?.is_break() {
            return Ok(());
        }
        has_moved = session.simulation.run().events.len() != length;
    }
}

/// Reads from a program or a file: a mistake is an error, and the run ends at its first fault.
pub(super) fn follow_script(session: &mut Session<'_>) -> Result<(), Failure> {
    for (line, number) in io::stdin().lines().zip(1..) {
        let request = parse(&session.simulation, line);
        let request =
            request.map_err(|it| it.within(format_args!("line {number} of the input")))?;
        let flow = carry_out(session, request)?;
        session.flush()?;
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
        return Ok(Request::Take(event));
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
        _ => Request::Take(des_io::find_event(events, line)?),
    })
}

fn carry_out(session: &mut Session<'_>, request: Request) -> Result<ControlFlow<()>, Failure> {
    let simulation = &mut session.simulation;
    let answer = match request {
        Request::Take(event) => return session.take(event).map(ControlFlow::Continue),
        Request::Random(steps) => return session.walk(steps).map(ControlFlow::Continue),
        Request::Quit => return Ok(ControlFlow::Break(())),
        Request::Back(steps) => {
            let mut run = simulation.run().clone();
            run.events.truncate(run.events.len().saturating_sub(steps as usize));
            *simulation = Simulation::replay(simulation.model(), &run);
            String::new()
        }
        Request::Why(event) => view::line(simulation.judge(event)),
        Request::State => view::situation(simulation),
        Request::Run => view::line(simulation::flags(simulation.model(), simulation.run())),
        Request::Help => HELP.to_owned(),
        Request::Nothing => String::new(),
    };
    session.say(answer).map(ControlFlow::Continue)
}
