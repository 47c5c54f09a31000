//! The steps of a derivation as a proof.

use hsc_proof::outline::{Enforcer, Member, Origin, Part};

use crate::derivation::{self, Derivation, MemberId};

/// What the controller has for one member.
#[derive(Clone, Default)]
pub(super) struct Tie {
    pub(super) enforcer: Option<Enforcer>,
    pub(super) observer: Option<usize>,
    pub(super) values: Vec<Option<u32>>,
}

/// The proof of the part at `position`. Its supervisors follow `first_supervisor`.
pub(super) fn part(
    position: usize,
    derivation: &Derivation<'_>,
    members: &[MemberId],
    mut ties: Vec<Tie>,
    first_supervisor: usize,
) -> Part {
    let member = |&id: &MemberId| {
        let Tie { enforcer, observer, values } = std::mem::take(&mut ties[id]);
        let origin = match &derivation.members[id].origin {
            &derivation::Origin::Plant(position) => Origin::Plant(position),
            &derivation::Origin::Specification { position, ref plants } => Origin::Specification {
                position,
                supervisor: first_supervisor + position,
                plants: plants.clone(),
            },
            derivation::Origin::Step(step) => {
                let is_one_class = derivation.members[id].automaton.state_count() == 1;
                let classes = step.classes.iter().flatten().take_while(|_| !is_one_class);
                Origin::Step {
                    inputs: step
                        .inputs
                        .iter()
                        .map(|it| members.partition_point(|id| id < it))
                        .collect(),
                    kept: step.kept.clone(),
                    classes: classes.map(|class| class.index() as u32).collect(),
                    enforcer: enforcer.unwrap_or(Enforcer::Coordinator(None)),
                }
            }
        };
        Member { origin, observer, values }
    };
    Part {
        position,
        is_unfolded: derivation.is_unfolded,
        members: members.iter().map(member).collect(),
    }
}
