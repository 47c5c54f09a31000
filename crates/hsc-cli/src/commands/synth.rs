//! `hsc synth`

mod emit;
mod summary;
mod tuning;

use std::time::Instant;

use des_core::Solution;
use hsc_explain::text::count;

use self::emit::Files;
use self::tuning::Tuning;
use crate::failure::{Answer, Outcome};
use crate::global::Global;
use crate::input::Input;
use crate::{messages, stdout};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    files: Files,
    /// Print the result as JSON in place of the summary
    #[arg(long)]
    json: bool,
    /// Exit with status 1 if some event can never happen
    #[arg(long)]
    strict: bool,
    /// Print the dependency matrices before the summary
    #[arg(long, conflicts_with = "json")]
    matrices: bool,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    tuning: Tuning,
}

pub(super) fn run(args: &Args, global: &Global) -> Outcome {
    let start = Instant::now();
    let loaded = args.input.load()?;
    let model = loaded.model();
    let mut found = hsc_explain::warnings(model, Some(&loaded));
    if args.tuning.is_partial_observation() {
        found.retain(|it| it.kind != hsc_explain::WarningKind::UnobservableEvents);
    }
    messages::warnings(&found);
    // What cannot be written should not cost a long synthesis first.
    let plan = args.files.prepare(&loaded)?;
    let mut solution = args.tuning.synthesize(&loaded, global)?;
    super::explain::ask(&loaded, global, |it| hsc_explain::analyse(model, &mut solution, it))?;
    let elapsed = start.elapsed();

    if solution.outcome.as_ref().is_ok_and(|it| it.initial() != des_core::ExprId::TRUE) {
        messages::warning(
            "the plant must not start in some of its initial states; `initial` in the result says which are safe",
            None,
        );
    }
    let refusal = plan.map(|it| it.write(&solution, global)).transpose()?.flatten();
    stdout::print(|out| {
        if args.json {
            return des_io::write_result(model, &solution, out);
        } else if args.matrices {
            summary::matrices(model, out)?;
        }
        let text = summary::text(model, args.input.model_path(), &solution, elapsed);
        out.write_all(messages::printable(&text).as_bytes())?;
        let ownership = args.tuning.ownership(model, &solution).map(|it| format!("\n{it}"));
        out.write_all(messages::printable(&ownership.unwrap_or_default()).as_bytes())
    })?;
    refusal.map_or(Ok(()), Err)?;
    let passes = solution.outcome.is_ok() && !(args.strict && fails_strict(&solution));
    Ok(if passes { Answer::Done } else { Answer::No })
}

/// Whether an event is dead. It says so, since the summary may not be on show.
fn fails_strict(solution: &Solution) -> bool {
    let Some(dead) = &solution.dead else { return false };
    if !dead.events.is_empty() {
        let events = count(dead.events.len(), "event");
        messages::error(&format!("--strict: {events} can never happen"), None, None);
    } else if !dead.undecided_events.is_empty() {
        let events = count(dead.undecided_events.len(), "event");
        messages::warning(
            &format!("--strict: {events} may be dead; `hsc verify --strict` searches longer"),
            None,
        );
    }
    !dead.events.is_empty()
}
