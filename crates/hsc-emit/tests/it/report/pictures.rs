//! The files of `--emit svg`.

use std::fs;
use std::path::Path;

use des_core::{Controller, Solution};
use des_io::Output;
use des_testkit::families;
use hsc_driver::{Method, Options};
use roxmltree::{Document, Node};

use super::{Case, grouped, solved};
use crate::models;
use crate::tools::text_of;

fn pictures((model, solution): &Case) -> Output {
    hsc_emit::svg(model, solution).unwrap()
}

fn with_class<'a>(picture: &'a Document<'_>, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    picture.descendants().filter(move |node| node.attribute("class") == Some(class))
}

fn number(node: Node<'_, '_>, attribute: &str) -> f64 {
    node.attribute(attribute).unwrap().parse().unwrap()
}

#[test]
fn the_picture_of_the_readme_is_current() {
    let (model, solution) = solved(families::agv(1), &Options::default());
    let output = hsc_emit::svg(&model, &solution).unwrap();
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs/agv-hierarchy.svg");
    let picture = text_of(&output, "svg/hierarchy.svg");
    if std::env::var_os("HSC_UPDATE").is_some() {
        fs::write(&path, picture).unwrap();
    }
    let is_current = fs::read_to_string(path).unwrap() == picture;
    assert!(is_current, "run `HSC_UPDATE=1 cargo test -p hsc-emit readme`");
}

#[test]
fn a_diagram_has_every_state_and_an_arrow_for_each_pair_that_is_joined() {
    for seed in 0..100 {
        let model = des_testkit::random::extended_model(seed);
        let solution = Solution::new("monolithic", Ok(Controller::of_specifications(&model)));
        let output = hsc_emit::svg(&model, &solution).unwrap();
        for automaton in solution.outcome.unwrap().supervisors() {
            let file = format!("svg/supervisors/{}.svg", automaton.name());
            let picture = Document::parse(text_of(&output, &file)).unwrap();
            let states = with_class(&picture, "middle strong").map(|it| it.text().unwrap());
            assert!(states.eq(automaton.states().map(|it| automaton.state_name(it))));
            let pairs: std::collections::BTreeSet<_> =
                automaton.edges().map(|edge| (edge.source, edge.target)).collect();
            let arrows = pairs.len() + automaton.initial_states().len();
            assert_eq!(with_class(&picture, "tip").count(), arrows);
        }
    }
}

#[test]
fn every_member_is_in_one_part_and_every_part_is_small_and_linked() {
    for (width, chain) in [(2, false), (2, true), (7, false), (45, false), (2000, false)] {
        let case = grouped(families::transfer_line(170), width, chain);
        let output = pictures(&case);
        let (mut names, mut files, mut links) = (Vec::new(), Vec::new(), Vec::new());
        for (file, _) in output.files().filter(|file| file.0.starts_with("svg/hierarchy")) {
            let picture = Document::parse(text_of(&output, file)).unwrap();
            let root = picture.root_element();
            assert!(number(root, "width") <= 1250.0 && number(root, "height") <= 1500.0, "{file}");
            names.extend(with_class(&picture, "strong").map(|it| it.text().unwrap().to_owned()));
            let addresses = picture.descendants().filter_map(|it| it.attribute("href"));
            links.extend(addresses.map(|it| format!("svg/{it}")));
            files.push(file.to_owned());
        }
        let clusters = case.1.levels.iter().flat_map(|level| &level.clusters).map(|it| &*it.name);
        let mut expected: Vec<_> =
            case.0.components().iter().map(|it| it.name()).chain(clusters).collect();
        links.push("svg/hierarchy.svg".to_owned());
        [&mut names, &mut files, &mut links].into_iter().for_each(|it| it.sort_unstable());
        expected.sort_unstable();
        assert_eq!(names, expected);
        assert_eq!(links, files);
    }
}

#[test]
fn the_heat_map_is_the_matrix_with_each_cluster_in_one_block() {
    let case = solved(families::agv(1), &Options::default().method(Method::Paper));
    let output = pictures(&case);
    let picture = Document::parse(text_of(&output, "svg/dependencies.svg")).unwrap();
    let rows: Vec<_> = with_class(&picture, "end").map(|it| it.text().unwrap()).collect();
    let clusters = &case.1.levels[0].clusters;
    for members in clusters.iter().map(|it| &it.members) {
        assert!(
            rows.windows(members.len())
                .any(|block| block.iter().all(|&it| members.contains(&it.into())))
        );
    }
    let outlines = clusters.iter().filter(|it| it.members.len() > 1).count();
    assert_eq!(with_class(&picture, "outline").count(), outlines + 1, "one is in the legend");

    let alphabet =
        |name: &str| case.0.components().iter().find(|it| it.name() == name).unwrap().alphabet();
    let touches = |plant, spec| alphabet(plant).iter().any(|event| alphabet(spec).contains(event));
    let plants = ["AGV1", "AGV2", "AGV3", "AGV4", "AGV5"];
    let shared = |a, b| plants.iter().filter(|it| touches(it, a) && touches(it, b)).count();
    let expected = rows.iter().flat_map(|a| rows.iter().map(|b| shared(a, b))).filter(|&it| it > 0);
    let counts =
        with_class(&picture, "middle").map(|it| it.text().unwrap().parse::<usize>().unwrap());
    assert!(counts.eq(expected));
}

#[test]
fn hostile_names_stay_text_and_stay_in_the_folder() {
    let (output, mut text) = (pictures(&super::hostile()), String::new());
    let mut files = std::collections::BTreeSet::new();
    for (file, _) in output.files() {
        assert!(
            files.insert(file.to_lowercase())
                && file.split('/').count() <= 3
                && !file.contains("..")
        );
        let picture = Document::parse(text_of(&output, file)).unwrap();
        let tags = ["", "svg", "title", "style", "rect", "path", "text", "tspan", "g", "a"];
        assert!(picture.descendants().all(|it| tags.contains(&it.tag_name().name())));
        text.extend(picture.descendants().filter(Node::is_text).filter_map(|it| it.text()));
    }
    assert!(models::HOSTILE[..12].iter().all(|name| text.contains(name)));
}

#[test]
fn a_large_automaton_is_left_out_with_a_note() {
    let output = pictures(&grouped(models::large_specification(100), 2, false));
    assert!(output.files().all(|file| !file.0.contains("supervisors")));
    assert_eq!(output.notes()[0].message(), "left out 1 state diagram as too large to read");
}

#[test]
fn a_textbook_supervisor_can_be_drawn_alone() {
    let options = Options::default().method(Method::Monolithic);
    let (model, solution) = solved(families::transfer_line(1), &options);
    let closed_loop = solution.outcome.unwrap().closed_loop(&model).unwrap();
    let supervisor = closed_loop.component_ids().last().unwrap();
    let picture = hsc_emit::automaton_svg(&closed_loop, supervisor).unwrap();
    assert_eq!(with_class(&Document::parse(&picture).unwrap(), "middle strong").count(), 28);
}
