//! Channels. A step on one takes one sender, one receiver, and every automaton that synchronizes.
//!
//! In a model every automaton that has an event takes part. So a sender gets a loop for the states
//! in which another one sends, and so does a receiver. That is exact as long as only one can: on a
//! controllable channel synthesis demands it, as ESCET does. An uncontrollable channel that may
//! offer a choice becomes one event for each sender and receiver.

use std::ops::Range;

use des_core::{Condition, EventId, EventSet, ExprId, Role, StateId, Update};

use super::Translator;
use super::automata::{Draft, EDGE_SIZE};
use super::lookup::EventRange;
use super::scopes::{ScopeId, Symbol};
use crate::cif::syntax::tree::{Edge, Expr, Identifier, Name, Part, SupervisoryKind, Type};
use crate::terms::Search;
use crate::{Error, Note};

pub(super) struct Channel<'a> {
    scope: ScopeId,
    identifier: Identifier<'a>,
    absolute_name: String,
    pub(super) controllable: bool,
    data_type: &'a Type<'a>,
    /// Those of one automaton follow each other.
    senders: Vec<Party>,
    receivers: Vec<Party>,
    /// Whether two senders, or two receivers, may be ready at once.
    may_offer_choice: bool,
    variants: Vec<Variant>,
}

/// An automaton that receives, or one that sends a certain value.
#[derive(Clone, Copy)]
struct Party {
    automaton: ScopeId,
    value: Option<ExprId>,
    /// Where it has an edge to do so.
    is_ready: ExprId,
}

/// An event of the model, with the positions of the parties that may take part in it.
#[derive(Clone)]
struct Variant {
    event: EventId,
    senders: Range<usize>,
    receivers: Range<usize>,
}

impl Channel<'_> {
    pub(super) fn events(&self) -> EventRange {
        let first = self.variants[0].event.index();
        EventRange(first..first + self.variants.len())
    }

    /// Its event, if only the rule that a controllable event has one outcome keeps it exact.
    pub(super) fn relies_on_one_outcome(&self) -> Option<EventId> {
        (self.controllable && self.may_offer_choice).then(|| self.variants[0].event)
    }
}

impl<'a> Translator<'a> {
    pub(super) fn add_channel(
        &mut self,
        scope: ScopeId,
        identifier: Identifier<'a>,
        controllable: bool,
        data_type: &'a Type<'a>,
    ) -> Result<Symbol<'a>, Error> {
        self.grow(identifier, size_of::<Channel<'_>>())?;
        let absolute_name = self.absolute_name(scope, identifier)?;
        let at = *self.channel_names.entry(absolute_name.clone()).or_insert(self.channels.len());
        let is_void = |it: &Type<'_>| matches!(it, Type::Void);
        match self.channels.get(at) {
            Some(it)
                if (it.controllable, is_void(it.data_type))
                    != (controllable, is_void(data_type)) =>
            {
                return Err(self.clash(identifier, "another controllability or type"));
            }
            Some(_) => {}
            None => self.channels.push(Channel {
                scope,
                identifier,
                absolute_name,
                controllable,
                data_type,
                senders: Vec::new(),
                receivers: Vec::new(),
                may_offer_choice: false,
                variants: Vec::new(),
            }),
        }
        Ok(Symbol::Channel(at))
    }

    /// Finds who sends and who receives on each channel, and declares its events.
    pub(super) fn connect_channels(&mut self, automata: &[ScopeId]) -> Result<(), Error> {
        for &scope in automata {
            let locations = self.scopes[scope].automaton.into_iter().flat_map(|it| &it.locations);
            for (at, location) in locations.enumerate() {
                for edge in &location.edges {
                    for (name, part) in
                        edge.events.iter().filter(|it| !matches!(it.1, Part::Synchronizes))
                    {
                        self.attempt(|it| it.add_party(scope, StateId::new(at), name, part, edge))?;
                    }
                }
            }
        }
        let mut search = Search::default();
        (0..self.channels.len()).try_for_each(|at| self.add_variants(at, &mut search))
    }

    fn channel(&mut self, scope: ScopeId, name: Name<'a>) -> Result<usize, Error> {
        match self.resolve(scope, name)? {
            Symbol::Channel(at) => Ok(at),
            Symbol::Event(None) => self.event(scope, name).map(|_| unreachable!("it has no id")),
            other => Err(self.wrong_kind(name, other, "a channel")),
        }
    }

    /// The value that an edge sends, if the channel carries any.
    fn sent(
        &mut self,
        scope: ScopeId,
        name: Name<'a>,
        channel: usize,
        value: Option<&'a Expr<'a>>,
    ) -> Result<Option<ExprId>, Error> {
        let Channel { scope: home, identifier, data_type, .. } = self.channels[channel];
        match (data_type, value) {
            (Type::Void, None) => Ok(None),
            (Type::Void, Some(_)) => {
                Err(self.error(name, format_args!("`{name}` carries no value")))
            }
            (_, None) => Err(self.error(name, format_args!("`{name}` needs a value to send"))),
            (_, Some(value)) => {
                let domain = self.domain(home, identifier, data_type)?;
                let sent = self.expression_in(scope, value, domain.as_ref())?;
                self.check_range(value.text, sent, domain.as_ref()).map(|()| Some(sent))
            }
        }
    }

    fn add_party(
        &mut self,
        automaton: ScopeId,
        state: StateId,
        name: Name<'a>,
        part: &'a Part<'a>,
        edge: &'a Edge<'a>,
    ) -> Result<(), Error> {
        let (at, body) = (self.channel(automaton, name)?, self.scopes[automaton].automaton);
        if body.is_some_and(|it| it.kind.is_some_and(|kind| kind != SupervisoryKind::Plant)) {
            return Err(self.error(name, "only a plant can send or receive"));
        }
        let value = match part {
            Part::Sends(value) => self.sent(automaton, name, at, value.as_deref())?,
            _ => None,
        };
        let is_there = match body.is_some_and(|it| it.locations.len() > 1) {
            true => self.in_location(automaton, state),
            false => ExprId::TRUE,
        };
        let guard = self.all(automaton, &edge.guards)?;
        let (exprs, Channel { senders, receivers, .. }) =
            (self.model.exprs_mut(), &mut self.channels[at]);
        let is_ready = exprs.and([is_there, guard]);
        let (own, opposite) = if matches!(part, Part::Receives) {
            (receivers, senders)
        } else {
            (senders, receivers)
        };
        if opposite.last().is_some_and(|it| it.automaton == automaton) {
            return Err(self
                .error(name, format_args!("this automaton both sends and receives on `{name}`")));
        }
        let mut earlier = own.iter_mut().rev().take_while(|it| it.automaton == automaton);
        match earlier.find(|it| it.value == value) {
            Some(party) => party.is_ready = exprs.or([party.is_ready, is_ready]),
            None => own.push(Party { automaton, value, is_ready }),
        }
        let searched = own.len();
        self.grow(name, searched)
    }

    fn add_variants(&mut self, at: usize, search: &mut Search) -> Result<(), Error> {
        let Channel { scope, identifier, controllable, data_type, .. } = self.channels[at];
        if let Err(error) = self.domain(scope, identifier, data_type) {
            self.attempt(|it| it.forgive(identifier, error))?;
        }
        let sides = [self.channels[at].senders.clone(), self.channels[at].receivers.clone()];
        let is_connected = sides.iter().all(|it| !it.is_empty());
        let has_choice = sides.each_ref().map(|it| is_connected && self.may_overlap(it, search));
        let [senders, receivers] = [0, 1].map(|side| match has_choice[side] && !controllable {
            true => (0..sides[side].len()).map(|it| it..it + 1).collect(),
            false => Vec::from_iter(std::iter::once(0..sides[side].len())),
        });
        let is_split = senders.len() * receivers.len() > 1;
        if is_split {
            let message = "an uncontrollable channel with a choice of senders, values or receivers is \
                           split: `e` becomes `e:1`, `e:2`...";
            self.note(identifier, Note::info, message);
        }
        let base = self.original_names.of(&self.channels[at].absolute_name).to_owned();
        let pairs =
            senders.iter().flat_map(|it| receivers.iter().map(|other| (it.clone(), other.clone())));
        for ((senders, receivers), number) in pairs.zip(1..) {
            let name = if is_split { format!("{base}:{number}") } else { base.clone() };
            self.grow(identifier, name.len() + 16 * EDGE_SIZE)?;
            let event = self.model.events_mut().add(&name, controllable);
            let event = event.map_err(|cause| self.error(identifier, cause))?;
            self.channels[at].variants.push(Variant { event, senders, receivers });
        }
        self.channels[at].may_offer_choice = has_choice.contains(&true);
        if !is_connected {
            let name = format!(
                "{base} has no {}",
                if sides[0].is_empty() { "sender" } else { "receiver" }
            );
            let events = self.channels[at].events().iter();
            self.model.add_condition(Condition::new(&name, Role::Plant, events, ExprId::FALSE));
            self.rules.conditions.push(self.files.origin(identifier));
        }
        Ok(())
    }

    /// False only if it is certain that at most one of `parties` is ready at a time.
    fn may_overlap(&mut self, parties: &[Party], search: &mut Search) -> bool {
        let (exprs, mut earlier) = (self.model.exprs_mut(), ExprId::FALSE);
        for party in parties {
            if earlier != ExprId::FALSE
                && search.can_hold(exprs, &[earlier, party.is_ready]) != Some(false)
            {
                return true;
            }
            earlier = exprs.or([earlier, party.is_ready]);
        }
        false
    }

    /// The event, the guard and the updates of each edge that stands for one that sends or receives.
    pub(super) fn communications(
        &mut self,
        draft: &mut Draft<'a>,
        name: Name<'a>,
        part: &'a Part<'a>,
        guard: ExprId,
        edge: &'a Edge<'a>,
    ) -> Result<Vec<(EventId, ExprId, Vec<Update>)>, Error> {
        let (scope, at) = (draft.scope, self.channel(draft.scope, name)?);
        draft.channels.insert(at, name);
        let value = match part {
            Part::Sends(value) => self.sent(scope, name, at, value.as_deref())?,
            _ => None,
        };
        let mut edges = Vec::new();
        for Variant { event, senders, receivers } in self.channels[at].variants.clone() {
            self.grow(name, (1 + senders.len()) * EDGE_SIZE + receivers.len())?;
            let senders = self.channels[at].senders[senders].to_vec();
            if let Part::Sends(_) = part {
                if senders.iter().any(|it| (it.automaton, it.value) == (scope, value)) {
                    edges.push((event, guard, self.updates(scope, &edge.updates)?));
                }
            } else if self.channels[at].receivers[receivers].iter().any(|it| it.automaton == scope)
            {
                let receptions = self.receptions(scope, &senders, guard, edge)?;
                edges
                    .extend(receptions.into_iter().map(|(guard, updates)| (event, guard, updates)));
            }
        }
        Ok(edges)
    }

    /// A guard and updates for each value that `senders` offer, or just one if it makes no difference.
    fn receptions(
        &mut self,
        scope: ScopeId,
        senders: &[Party],
        guard: ExprId,
        edge: &'a Edge<'a>,
    ) -> Result<Vec<(ExprId, Vec<Update>)>, Error> {
        let mut receptions = Vec::new();
        for sender in senders {
            self.received = sender.value;
            let updates = self.updates(scope, &edge.updates);
            self.received = None;
            receptions.push((self.model.exprs_mut().and([guard, sender.is_ready]), updates?));
        }
        if receptions.iter().all(|it| it.1 == receptions[0].1) {
            receptions.truncate(1);
            receptions.iter_mut().for_each(|it| it.0 = guard);
        }
        Ok(receptions)
    }

    /// Lets a sender stay put where another automaton sends, and a receiver where another receives.
    pub(super) fn add_bystander_loops(
        &mut self,
        draft: &mut Draft<'a>,
        alphabet: &EventSet,
    ) -> Result<(), Error> {
        for (&at, &name) in &draft.channels {
            for Variant { event, senders, receivers } in self.channels[at].variants.clone() {
                if alphabet.contains(event) {
                    let message =
                        format!("this automaton also synchronizes on the channel `{name}`");
                    return Err(self.error(name, message));
                }
                let (channel, states) = (&self.channels[at], draft.component.state_count());
                let sides = [&channel.senders[senders], &channel.receivers[receivers]];
                let is_own = |party: &Party| party.automaton == draft.scope;
                let Some(side) = sides.into_iter().find(|it| it.iter().any(is_own)) else {
                    continue;
                };
                let others = side.iter().filter(|it| !is_own(it)).map(|it| it.is_ready);
                let (guard, size) =
                    (self.model.exprs_mut().or(others), side.len() + states * EDGE_SIZE);
                self.grow(name, size)?;
                for state in (0..states).map(StateId::new) {
                    draft.component.guarded_edge(state, event, state, guard, Vec::new());
                }
            }
        }
        Ok(())
    }
}
