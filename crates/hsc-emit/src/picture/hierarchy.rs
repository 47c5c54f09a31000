//! The hierarchy as a picture: plants and requirements on the left, and a column for each level.

use std::collections::BTreeMap;

use des_core::{Cluster, Component, Role};
use rustc_hash::{FxHashMap, FxHashSet};

use super::drawing::{Drawing, LINE_HEIGHT, MARGIN, Rect, longest, text_width};
use super::parts::{Forest, Item, parts};
use super::tree::Tree;
use crate::subject::Subject;
use crate::text::{grouped, shortened};

const MAX_NAME_LENGTH: usize = 36;
const MAX_CLUSTER_NAME_LENGTH: usize = 18;
const MAX_COORDINATORS: usize = 3;
const PADDING: f64 = 7.0;
const ROW_GAP: f64 = 6.0;
const COLUMN_GAP: f64 = 24.0;
const BADGE_HEIGHT: f64 = LINE_HEIGHT + 6.0;

const LEGEND: [(&str, &str); 6] = [
    ("plant", "plant"),
    ("requirement", "requirement → supervisor"),
    ("cluster", "cluster"),
    ("symbolic", "solved symbolically"),
    ("coordinator", "coordinator"),
    ("folded", "in another part"),
];

/// What a box can lead to.
#[derive(Clone, Copy)]
pub(crate) enum Link {
    /// A part of the hierarchy. The top is part 0.
    Part(usize),
    /// One of [`Subject::automata`].
    Automaton(usize),
}

/// A line with a name on the left and a size on the right.
struct Entry {
    name: String,
    size: String,
    tooltip: String,
    link: Option<Link>,
}

impl Entry {
    fn new(name: &str, max_length: usize, size: String, link: Option<Link>) -> Self {
        Self { name: shortened(name, max_length), size, tooltip: name.to_owned(), link }
    }

    fn width(&self) -> f64 {
        text_width(&self.name) + text_width(&self.size) + 2.0 * PADDING + 8.0
    }
}

/// A box, with the boxes of its members.
struct Card {
    class: &'static str,
    /// The level of a cluster.
    column: Option<usize>,
    heading: Entry,
    facts: Vec<Entry>,
    coordinators: Vec<Entry>,
    members: Vec<Card>,
}

impl Card {
    fn leaf(class: &'static str, heading: Entry) -> Self {
        let (facts, coordinators, members) = Default::default();
        Self { class, column: None, heading, facts, coordinators, members }
    }

    fn height(&self) -> f64 {
        (1 + self.facts.len()) as f64 * LINE_HEIGHT
            + 6.0
            + self.coordinators.len() as f64 * BADGE_HEIGHT
    }

    /// The height of the band that it shares with its members alone.
    fn band(&self) -> f64 {
        (self.height() + ROW_GAP).max(self.members.iter().map(Self::band).sum())
    }

    fn with_descendants(&self) -> Vec<&Self> {
        [self].into_iter().chain(self.members.iter().flat_map(Self::with_descendants)).collect()
    }
}

/// The parts of the hierarchy, from the top. `address` says where a link leads, if anywhere.
pub(crate) fn hierarchy<'a>(
    subject: &'a Subject<'_>,
    tree: &'a Tree<'_>,
    address: &'a dyn Fn(Link) -> Option<String>,
) -> impl ExactSizeIterator<Item = Drawing> + 'a {
    let parts = parts(tree);
    let components = subject.model.components().iter().map(|it| (it.name(), it)).collect();
    let plants = subject.parts().filter(|it| it.0 == Role::Plant).map(|it| it.1).collect();
    let cards = Cards { subject, tree, components, plants, part_count: parts.len() };
    parts.into_iter().rev().enumerate().map(move |(number, part)| {
        let title = match number {
            0 => format!("The hierarchy of {}", subject.model.name()),
            _ => format!("Part {}: {}", number + 1, cards.summary(&part.nodes)),
        };
        draw_part(&title, &cards, &part, address)
    })
}

/// Says what each box shows.
struct Cards<'a> {
    subject: &'a Subject<'a>,
    tree: &'a Tree<'a>,
    components: FxHashMap<&'a str, &'a Component>,
    /// The plant's conditions and invariants are among them.
    plants: FxHashSet<&'a str>,
    part_count: usize,
}

impl Cards<'_> {
    fn summary(&self, nodes: &[usize]) -> String {
        let name = |at: usize| self.tree.nodes[nodes[at]].name;
        match nodes.len() {
            1 => name(0).to_owned(),
            count => format!("{} to {}", name(0), name(count - 1)),
        }
    }

    fn card(&self, item: &Item) -> Card {
        match item {
            Item::Folded(nodes, cut) => {
                let part = self.part_count - 1 - cut;
                let leaves = nodes.iter().map(|&it| self.tree.nodes[it].leaves.len()).sum();
                let size = format!("{} in part {}", grouped(leaves), part + 1);
                let link = Some(Link::Part(part));
                Card::leaf("folded", Entry::new(&self.summary(nodes), MAX_NAME_LENGTH, size, link))
            }
            Item::Node(at, members) => match self.tree.nodes[*at].cluster {
                Some((cluster, level)) => {
                    let members = members.iter().map(|it| self.card(it)).collect();
                    Card { column: Some(level), members, ..self.cluster(cluster) }
                }
                None => self.leaf(self.tree.nodes[*at].name),
            },
        }
    }

    fn leaf(&self, name: &str) -> Card {
        let component = self.components.get(name);
        let supervisor = self.subject.position(Role::Supervisor, name);
        let automata = component.into_iter().chain(supervisor.map(|at| &self.subject.automata[at]));
        let sizes: Vec<_> = automata.map(|it| grouped(it.state_count())).collect();
        let is_plant = self.plants.contains(name) && supervisor.is_none();
        let entry =
            Entry::new(name, MAX_NAME_LENGTH, sizes.join(" → "), supervisor.map(Link::Automaton));
        Card::leaf(if is_plant { "plant" } else { "requirement" }, entry)
    }

    fn cluster(&self, cluster: &Cluster) -> Card {
        let entry = |name, size, link| Entry::new(name, MAX_CLUSTER_NAME_LENGTH, size, link);
        let class = if cluster.symbolic { "symbolic" } else { "cluster" };
        let mut card = Card::leaf(class, entry(&cluster.name, String::new(), None));
        let sizes =
            [("product", cluster.product_states), ("abstraction", cluster.abstraction_states)];
        for (what, states) in sizes.into_iter().filter(|&(_, states)| states > 0) {
            card.facts.push(entry(what, grouped(states), None));
        }
        if cluster.symbolic {
            card.facts.push(entry("symbolic", String::new(), None));
        }
        for name in cluster.coordinators.iter().take(MAX_COORDINATORS) {
            let position = self.subject.position(Role::Coordinator, name);
            let size = position.map(|at| grouped(self.subject.automata[at].state_count()));
            card.coordinators.push(entry(
                name,
                size.unwrap_or_default(),
                position.map(Link::Automaton),
            ));
        }
        if let rest @ 1.. = cluster.coordinators.len().saturating_sub(MAX_COORDINATORS) {
            card.coordinators.push(entry(
                &format!("and {} more", grouped(rest)),
                String::new(),
                None,
            ));
        }
        card
    }
}

fn draw_part(
    title: &str,
    cards: &Cards<'_>,
    part: &Forest,
    address: &dyn Fn(Link) -> Option<String>,
) -> Drawing {
    let roots: Vec<_> = part.items.iter().map(|item| cards.card(item)).collect();
    let all: Vec<_> = roots.iter().flat_map(Card::with_descendants).collect();
    let mut sheet = Sheet { drawing: Drawing::new(title), columns: BTreeMap::new(), address };
    let mut left = MARGIN;
    for column in [None].into_iter().chain(part.levels.iter().copied().map(Some)) {
        let heading =
            match column.map(|level| (level + 1, cards.subject.solution.levels[level].beta)) {
                None => "Sizes in states".to_owned(),
                Some((number, Some(beta))) => {
                    format!("Level {number}, β {}", (beta * 100.0).round() / 100.0)
                }
                Some((number, None)) => format!("Level {number}"),
            };
        let entries = (all.iter().filter(|card| card.column == column)).flat_map(|card| {
            [&card.heading].into_iter().chain(&card.facts).chain(&card.coordinators)
        });
        let width = longest(entries.map(Entry::width)).max(text_width(&heading));
        sheet.drawing.text("quiet", left, MARGIN + LINE_HEIGHT / 2.0, &heading);
        sheet.columns.insert(column, (left, width));
        left += width + COLUMN_GAP;
    }
    sheet.draw_all(&roots, MARGIN + LINE_HEIGHT + ROW_GAP);
    let is_used = |class| match class {
        "coordinator" => all.iter().any(|card| !card.coordinators.is_empty()),
        _ => all.iter().any(|card| card.class == class),
    };
    let legend = LEGEND.into_iter().filter(|&(class, _)| is_used(class));
    sheet.drawing.legend(legend.map(|(class, meaning)| (class, meaning.to_owned())));
    sheet.drawing
}

struct Sheet<'a> {
    drawing: Drawing,
    /// The left side and the width of each column.
    columns: BTreeMap<Option<usize>, (f64, f64)>,
    address: &'a dyn Fn(Link) -> Option<String>,
}

impl Sheet<'_> {
    /// Draws `cards` one below the other, and gives the middle of the right side of each.
    fn draw_all(&mut self, cards: &[Card], mut top: f64) -> Vec<(f64, f64)> {
        let draw = |card: &Card| {
            top += card.band();
            self.draw(card, top - card.band())
        };
        cards.iter().map(draw).collect()
    }

    fn draw(&mut self, card: &Card, top: f64) -> (f64, f64) {
        let spare = card.band() - card.members.iter().map(Card::band).sum::<f64>();
        let exits = self.draw_all(&card.members, top + (spare / 2.0).floor());
        let ((left, width), half) = (self.columns[&card.column], (card.height() + ROW_GAP) / 2.0);
        let between = exits.first().zip(exits.last()).map_or(top, |(a, b)| (a.1 + b.1) / 2.0);
        let y = between.round().clamp(top + half, top + card.band() - half);
        let trunk = left - COLUMN_GAP / 2.0;
        if !exits.is_empty() {
            let branches =
                exits.iter().map(|(x, from)| format!("M{x:.0} {from:.0}H{trunk:.0}V{y:.0}"));
            self.drawing.path("line", &format!("{}H{left:.0}", branches.collect::<String>()));
        }

        let shape = Rect::beside(left, y, width, card.height());
        let mut line = Rect { height: BADGE_HEIGHT, ..shape };
        let emphasis = if card.class == "folded" { "strong link" } else { "strong" };
        self.entry(&card.heading, emphasis, line, Some((card.class, shape)));
        for fact in &card.facts {
            line.top += LINE_HEIGHT;
            self.entry(fact, "quiet", line, None);
        }
        for coordinator in &card.coordinators {
            line.top += BADGE_HEIGHT;
            self.entry(coordinator, "strong", line, Some(("coordinator", line)));
        }
        (left + width, y)
    }

    fn entry(&mut self, entry: &Entry, class: &str, line: Rect, background: Option<(&str, Rect)>) {
        let y = line.top + line.height / 2.0;
        let draw = |drawing: &mut Drawing| {
            background.inspect(|&(class, shape)| drawing.rect(class, shape, 4.0));
            drawing.text(class, line.left + PADDING, y, &entry.name);
            if !entry.size.is_empty() {
                drawing.text("end", line.left + line.width - PADDING, y, &entry.size);
            }
        };
        match entry.link.and_then(self.address) {
            None if entry.name == entry.tooltip => draw(&mut self.drawing),
            address => self.drawing.group(&entry.tooltip, address.as_deref(), draw),
        }
    }
}
