//! Graph files: abc, CSV and the matrix of `mcl`.

use std::path::Path;

use des_io::graph::{Format, Graph, Reader};

fn read(name: &str, text: &str) -> Result<Graph, des_io::Error> {
    Reader::new().read_from(Path::new(name), text.as_bytes())
}

/// The edges as `from>to=weight`.
fn edges(graph: &Graph) -> String {
    let edge = |(from, to, weight): (usize, usize, f64)| {
        format!("{}>{}={weight}", graph.labels()[from], graph.labels()[to])
    };
    graph.edges().map(edge).collect::<Vec<_>>().join(" ")
}

fn matrix(dimensions: &str, rest: &str) -> String {
    format!("free text\n(mclheader\nmcltype matrix\ndimensions {dimensions}\n)\n{rest}")
}

#[test]
fn every_spelling_of_a_list_gives_the_same_edges() {
    for text in [
        "a\tb\t0.5\nb\tc\n",
        "\u{feff}a\tb\t.5\r\nb\tc\r\n",
        "# a comment, with a comma\n\n  a   b 5e-1 ignored\nb c 1",
        "a \t b\t0.5\t\nb\tc\t\n",
        "source\ttarget\tweight\na\tb\t0.5\nb\tc\t1\n",
        "protein1 protein2 database combined_score\na b 9 0.5\nb c 9 1\n",
        "a,b,0.5\nb,c\n",
        "a, b, 0.5\n,,\nb, c,\n",
        "\"a\",\"b\",\"0.5\"\r\n\"b\",\"c\",\"1\"\r\n",
        "sep=;\nvon;nach;Gewicht\na;b;0,5\nb;c;1\n",
        "Friends\n\nwho,whom,how much\na,b,0.5\nb,c,1\n",
        ",source,target,weight\n0,a,b,0.5\n1,b,c,1\n",
        "Target,Source,Type,Weight\nb,a,Undirected,0.5\nc,b,Undirected,1\n",
    ] {
        let graph = read("-", text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(edges(&graph), "a>b=0.5 b>c=1", "{text:?}");
        assert_eq!(graph.labels(), ["a", "b", "c"]);
        assert!(!graph.is_directed());
    }
}

#[test]
fn labels_keep_their_spaces_commas_and_quotes() {
    for (name, text, expected) in [
        ("-", "New York\tSão Paulo, SP\n", "New York>São Paulo, SP=1"),
        ("-", "New York,Los Angeles,2\n", "New York>Los Angeles=2"),
        ("g.csv", "\"a, \"\"b\"\"\",#c\n#c,d\n", "a, \"b\">#c=1 #c>d=1"),
        ("g.abc", "0,1 0,2\n", "0,1>0,2=1"),
    ] {
        assert_eq!(edges(&read(name, text).unwrap()), expected);
    }
}

#[test]
fn a_header_of_two_columns_is_told_from_an_edge() {
    for (text, expected, notes) in [
        ("source,target\na,b\n", "a>b=1", 1),
        ("node1,node2\na,b\n", "a>b=1", 1),
        ("node1,node2\nnode2,node3\n", "node1>node2=1 node2>node3=1", 0),
        ("x,y\na,b\n", "x>y=1 a>b=1", 1),
    ] {
        let graph = read("g.csv", text).unwrap();
        assert_eq!((edges(&graph).as_str(), graph.notes().len()), (expected, notes), "{text:?}");
    }
    let told = |has_header, text: &str| {
        edges(
            &Reader::new()
                .header(Some(has_header))
                .read_from(Path::new("g.csv"), text.as_bytes())
                .unwrap(),
        )
    };
    assert_eq!(told(true, "x,y\na,b\n"), "a>b=1");
    assert_eq!(told(false, "from,to\na,b\n"), "from>to=1 a>b=1");
}

#[test]
fn empty_files_and_lone_nodes_are_graphs() {
    for text in [
        "",
        "\u{feff}",
        "# nothing\n",
        "source,target,weight\n",
        &matrix("0x0", "(mclmatrix begin )"),
    ] {
        assert_eq!(read("-", text).unwrap().labels(), [""; 0], "{text:?}");
    }
    let graph = read("-", "x\na a\nb c 0\n").unwrap();
    assert_eq!(graph.labels(), ["x", "a", "b", "c"]);
    assert_eq!(graph.notes()[0].place().unwrap().line(), Some(1));
}

#[test]
fn a_matrix_lists_the_arcs_that_leave_each_node() {
    let text = matrix(
        "3x3",
        "(mcldoms 30 10 20 $ )\n(mclmatrix\nbegin\n20 10:0.5 # why\n 30$\n10 20 : 2 $ 20 10:9 $\n)\n",
    );
    let graph = read("g.mci", &text).unwrap();
    assert_eq!(edges(&graph), "10>20=2 20>10=0.5 20>30=1");
    assert!(graph.is_directed());
    assert_eq!(graph.notes()[0].place().unwrap().line(), Some(11));
}

#[test]
fn a_file_of_labels_names_the_nodes_of_a_matrix() {
    let folder = tempfile::tempdir().unwrap();
    let with_labels = |labels: &str| {
        std::fs::write(folder.path().join("g.tab"), labels).unwrap();
        let reader = Reader::new().label_file(Some(folder.path().join("g.tab")));
        reader.read_from(Path::new("-"), matrix("2x2", "(mclmatrix begin 0 1 $ )").as_bytes())
    };
    assert_eq!(edges(&with_labels("1\tb c\n0\ta\n7\tunused\n").unwrap()), "a>b c=1");
    assert_eq!(with_labels("0\ta\n").unwrap_err().message(), "node 1 has no label");
    assert_eq!(with_labels("0\ta\n0\tb\n").unwrap_err().message(), "this node already has a label");
}

#[test]
fn faults_name_their_line() {
    let body = |columns: &str| matrix("2x2", &format!("(mclmatrix\nbegin\n{columns}"));
    for (text, line, cause) in [
        ("a b 1\nb c -1\n", 2, "`-1` is negative"),
        ("a\tb\tNaN\n", 1, "`NaN` is not a number"),
        ("a b heavy\nc d 1\n", 1, "`heavy` is not a number"),
        ("a b 1e999\n", 1, "is infinite"),
        ("a b 0,5\n", 1, "`0,5` is not a number"),
        ("a,b,heavy\nb,c,1\n", 1, "`heavy` is not a number"),
        ("a,b,heavy\n", 1, "`heavy` is not a number"),
        ("a,b,nan\nc,d,1\n", 1, "`nan` is not a number"),
        ("from,to,weight\r\n\r\na,b,x\r\n", 3, "`x` is not a number"),
        ("a,b,0,5\n", 1, "more than 3 fields"),
        ("a;b;0,5\nb;c;1.000\n", 2, "both points and commas"),
        ("a\tb\nc\t\t2\n", 2, "label is empty"),
        ("a,b\n\"c,d\n", 2, "not closed"),
        ("a,b\n\"c\"d,e\n", 2, "after its closing quote"),
        ("0,1 0,2\n", 1, "cannot tell whether"),
        (&matrix("2x3", ""), 4, "2 rows and 3 columns"),
        (&matrix("99999999999x99999999999", ""), 4, "limit"),
        (&matrix("2x2", "(mclrows 0 5 $ )"), 6, "must be square"),
        (&matrix("2x2", "(mcldoms 5 $ )"), 6, "lists 1 nodes"),
        (&body("0 1:-2 $ )"), 8, "`-2` is negative"),
        (&body("0 1 $\n1 2 $ )"), 9, "2 is not one of"),
        (&body("0 1 $\n"), 8, "the file ends"),
        (&body("0 1 $ )\n1 0 $ )"), 9, "goes on after"),
    ] {
        let error = read("-", text).expect_err(text);
        assert!(error.message().contains(cause), "{text:?}: {error}");
        assert_eq!(error.place().unwrap().line(), Some(line), "{text:?}: {error}");
    }
}

#[test]
fn a_file_that_is_not_in_the_stated_format_is_refused() {
    for (format, text) in
        [(Format::Abc, "a,b\nb,c\n"), (Format::Abc, &matrix("1x1", "")), (Format::Matrix, "a b\n")]
    {
        assert!(
            Reader::new().format(Some(format)).read_from(Path::new("-"), text.as_bytes()).is_err(),
            "{text:?}"
        );
    }
}

#[test]
fn damaged_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples = [
        "from;to;weight\n\"é\";b;0,5\n".to_owned(),
        "a\tb\t1\nc d\n".to_owned(),
        matrix("2x2", "(mclmatrix begin 0 1:2 $ )"),
    ];
    let (mut read_count, mut refused) = (0, 0);
    for _ in 0..5000 {
        let mut text: Vec<char> = random.choice(&samples).unwrap().chars().collect();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..text.len());
            text[at] = random.choice("\t\n ,;\"#$:)é1".chars().collect::<Vec<_>>()).unwrap();
        }
        match read("-", &String::from_iter(text)) {
            Ok(graph) => {
                read_count +=
                    usize::from(graph.edges().all(|it| it.0.max(it.1) < graph.labels().len()))
            }
            Err(error) => refused += usize::from(error.place().is_some()),
        }
    }
    assert_eq!(read_count + refused, 5000);
}

#[test]
fn a_guessed_encoding_draws_a_warning() {
    let graph = Reader::new().read_from(Path::new("-"), &b"Zo\xeb\tAnn\n"[..]).unwrap();
    assert_eq!(edges(&graph), "Zoë>Ann=1");
    assert!(graph.notes()[0].message().contains("Windows-1252"));
}
