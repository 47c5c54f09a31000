//! A small automaton as a picture.

use std::collections::BTreeMap;
use std::fmt::Write;

use des_core::{Component, EventId, Events, ExprId, StateId};
use des_io::expression::Printer;

use super::drawing::{Drawing, LINE_HEIGHT, Rect, text_width};
use super::label::Label;
use super::layers::{Cell, Extent, place};
use super::ordering::Ordering;
use crate::text::shortened;

/// The most that a diagram shows. An arc stands for all transitions between two states.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    states: usize,
    arcs: usize,
}

impl Room {
    /// Past this a table is easier to read.
    pub(crate) const BESIDE_A_TABLE: Self = Self { states: 16, arcs: 40 };
    /// Enough for the supervisors of a textbook.
    pub(crate) const ALONE: Self = Self { states: 64, arcs: 200 };
}

const MAX_NAME_LENGTH: usize = 32;

const RADIUS: f64 = 12.0;
const PORT_GAP: f64 = 12.0;
/// Every line meets a state straight, so it fits an arrowhead and stays clear of its neighbours.
const STUB_LENGTH: f64 = 7.0;
const ENTRY_LENGTH: f64 = 22.0;
/// Labels that stand side by side must not read as one list.
const LABEL_MARGIN: f64 = 8.0;
const LOOP_WIDTH: f64 = 26.0;

struct State {
    name: String,
    disabled: Label,
    loops: Label,
    is_initial: bool,
    width: f64,
    height: f64,
}

/// The diagram of `automaton`, if it is small enough to read.
pub(crate) fn state_diagram(
    automaton: &Component,
    events: &Events,
    printer: &Printer<'_>,
    room: Room,
) -> Option<Drawing> {
    if !(1..=room.states).contains(&automaton.state_count()) {
        return None;
    }
    let class = |event: EventId| if events.is_controllable(event) { "controllable" } else { "" };
    let mut labels: BTreeMap<_, Label> = BTreeMap::new();
    for edge in automaton.edges() {
        let label = labels.entry((edge.source.index(), edge.target.index())).or_default();
        label.push(class(edge.event), events.name(edge.event), &printer.action(&edge));
    }
    let loops: Vec<_> = (0..automaton.state_count()).map(|at| labels.remove(&(at, at))).collect();
    if labels.len() > room.arcs {
        return None;
    }
    let (arcs, labels): (Vec<_>, Vec<_>) = labels.into_iter().unzip();
    let first = automaton.initial_states().first().map_or(0, |(state, _)| state.index());
    let ordering = Ordering::best(automaton.state_count(), &arcs, first);
    let states: Vec<_> = (automaton.states().zip(loops))
        .map(|(id, loops)| State::new(automaton, id, events, loops.unwrap_or_default(), &ordering))
        .collect();

    let mut extents: Vec<_> = states.iter().map(State::extent).collect();
    extents.resize(ordering.neighbours.len(), Extent::default());
    for ((&(source, _), label), route) in arcs.iter().zip(&labels).zip(&ordering.routes) {
        let half = label.width() / 2.0 + LABEL_MARGIN;
        extents[label_cell(route, source)] =
            Extent { left: half, right: half, height: label.height() + 4.0 };
    }
    let cells = place(&ordering, &extents);

    let mut drawing = Drawing::new(automaton.name());
    for (cell, extent) in cells.iter().zip(&extents) {
        drawing.cover(cell.x + extent.right, cell.bottom);
    }
    let layout = Layout { ordering: &ordering, cells: &cells, states: &states };
    for ((&(source, _), label), route) in arcs.iter().zip(&labels).zip(&ordering.routes) {
        layout.draw_arc(&mut drawing, route, source, label);
    }
    for ((id, state), &cell) in automaton.states().zip(&states).zip(&cells) {
        let class = if automaton.is_forbidden(id) { "forbidden" } else { "state" };
        state.draw(&mut drawing, cell, class, automaton.marking(id) != ExprId::FALSE);
    }
    Some(drawing)
}

/// A label stands next to the state that its arc leaves.
fn label_cell(route: &[usize], source: usize) -> usize {
    if route[0] == source { route[1] } else { route[route.len() - 2] }
}

impl State {
    fn new(
        automaton: &Component,
        id: StateId,
        events: &Events,
        loops: Label,
        ordering: &Ordering,
    ) -> Self {
        let name = shortened(&automaton.state_name(id), MAX_NAME_LENGTH);
        let mut disabled = Label::default();
        for &(_, event) in automaton.disabled().iter().filter(|it| it.0 == id) {
            disabled.push("disabled", &format!("×{}", events.name(event)), "");
        }
        let ports = ordering.neighbours[id.index()].iter().map(Vec::len).max().unwrap_or(0);
        let inside = text_width(&name).max(disabled.width()).max(ports as f64 * PORT_GAP - 8.0);
        Self {
            is_initial: automaton.initial_states().iter().any(|it| it.0 == id),
            // Even, so that the sides fall on whole pixels.
            width: (inside.max(20.0) / 2.0).ceil() * 2.0 + 2.0 * RADIUS,
            height: 2.0 * LINE_HEIGHT + disabled.height(),
            name,
            disabled,
            loops,
        }
    }

    fn extent(&self) -> Extent {
        let entry = if self.is_initial { ENTRY_LENGTH } else { 0.0 };
        let loops = if self.loops.is_empty() { 0.0 } else { LOOP_WIDTH + self.loops.width() };
        let (half, height) = (self.width / 2.0, self.height.max(self.loops.height()));
        Extent { left: half + entry + 4.0, right: half + loops + 4.0, height }
    }

    fn draw(&self, drawing: &mut Drawing, cell: Cell, class: &str, is_marked: bool) {
        let (x, y) = (cell.x, cell.y());
        let shape = Rect::beside(x - self.width / 2.0, y, self.width, self.height);
        drawing.rect(class, shape, RADIUS);
        if is_marked {
            drawing.rect(class, shape.inset(3.0), RADIUS - 3.0);
        }
        drawing.text("middle strong", x, shape.top + LINE_HEIGHT, &self.name);
        self.disabled.draw(drawing, "middle", x, y + LINE_HEIGHT / 2.0);
        if self.is_initial {
            drawing.path("line", &format!("M{:.0} {y:.0}h-{ENTRY_LENGTH}", shape.left));
            drawing.arrowhead((shape.left, y), (1.0, 0.0));
        }
        if !self.loops.is_empty() {
            let right = shape.left + shape.width;
            drawing.path("line", &format!("M{right:.0} {:.0}h13a7 7 0 0 1 0 14h-13", y - 7.0));
            drawing.arrowhead((right, y + 7.0), (-1.0, 0.0));
            self.loops.draw(drawing, "", right + LOOP_WIDTH, y);
        }
    }
}

struct Layout<'a> {
    ordering: &'a Ordering,
    cells: &'a [Cell],
    states: &'a [State],
}

impl Layout<'_> {
    /// Where the line from `neighbour` meets the top (side 0) or the bottom (side 1) of `state`.
    fn port(&self, state: usize, side: usize, neighbour: usize) -> (f64, f64) {
        let (cell, shape) = (self.cells[state], &self.states[state]);
        let all = &self.ordering.neighbours[state][side];
        let place = all.iter().filter(|&&it| self.cells[it].x < self.cells[neighbour].x).count();
        let last = all.len() as f64 - 1.0;
        let gap = ((shape.width - 2.0 * RADIUS) / last.max(1.0)).min(3.0 * PORT_GAP);
        (cell.x + (place as f64 - last / 2.0) * gap, cell.y() + (side as f64 - 0.5) * shape.height)
    }

    fn draw_arc(&self, drawing: &mut Drawing, route: &[usize], source: usize, label: &Label) {
        let (upper, lower) = (route[0], route[route.len() - 1]);
        let start = self.port(upper, 1, route[1]);
        let end = self.port(lower, 0, route[route.len() - 2]);
        let mut at = (start.0, self.cells[upper].bottom.max(start.1 + STUB_LENGTH));
        let mut line = format!("M{:.0} {:.0}V{:.0}", start.0, start.1, at.1);
        for &passed in &route[1..route.len() - 1] {
            let cell = self.cells[passed];
            line += &bend(at, (cell.x, cell.top));
            if passed == label_cell(route, source) {
                let half = label.height() / 2.0 + 2.0;
                _ = write!(line, "V{:.0}m0 {:.0}", cell.y() - half, 2.0 * half);
                label.draw(drawing, "middle", cell.x, cell.y());
            }
            _ = write!(line, "V{:.0}", cell.bottom);
            at = (cell.x, cell.bottom);
        }
        line += &bend(at, (end.0, self.cells[lower].top.min(end.1 - STUB_LENGTH)));
        drawing.path("line", &format!("{line}V{:.0}", end.1));
        match upper == source {
            true => drawing.arrowhead(end, (0.0, 1.0)),
            false => drawing.arrowhead(start, (0.0, -1.0)),
        }
    }
}

/// A curve that leaves and arrives vertically.
fn bend((from_x, from_y): (f64, f64), (x, y): (f64, f64)) -> String {
    let middle = (from_y + y) / 2.0;
    format!("C{from_x:.0} {middle:.0} {x:.0} {middle:.0} {x:.0} {y:.0}")
}
