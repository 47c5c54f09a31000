//! What a result's proof does for its verdict.

use des_core::{Controller, Model, Proof};
use hsc_proof::Checked;

use crate::judge::decide_directly;
use crate::{Error, Options};

/// What came of a proof.
pub(crate) enum Standing {
    /// The closed loop is that of the monolithic supervisor.
    Proven,
    /// It fails, as `meaning` says. Unless that `is_final`, a search can still clear the result.
    Doubted { meaning: String, is_final: bool },
}

/// Checks `proof`, and judges directly what it leaves. `None` if that passes the limits.
pub(crate) fn follow(
    model: &Model,
    controller: &Controller,
    proof: &Proof,
    options: &Options,
) -> Result<Option<Standing>, Error> {
    let uncovered = |reason: &str| {
        let advice = "synthesize again, or delete `proof` to search with no limit on the work";
        let meaning = format!("the proof does not cover this result: {reason}; {advice}");
        Some(Standing::Doubted { meaning, is_final: false })
    };
    options.report(format_args!("checking the proof"));
    Ok(match hsc_proof::check(model, controller, proof, options.state_limit(), &options.cancel) {
        Checked::Holds(None) => Some(Standing::Proven),
        Checked::Holds(Some(rest)) => {
            let judgement = decide_directly(&rest.0, &rest.1, options)?;
            match judgement.faults().first() {
                None => judgement.is_maximally_permissive().map(|_| Standing::Proven),
                Some(fault) => {
                    uncovered(&format!("what it leaves to guards fails `{}`", fault.property()))
                }
            }
        }
        Checked::Stale => uncovered("it was made for another model"),
        Checked::OtherController(reason) => uncovered(&reason),
        Checked::Forged(reason) => Some(Standing::Doubted {
            meaning: format!("the proof is wrong: {reason}"),
            is_final: true,
        }),
        _ => None,
    })
}
