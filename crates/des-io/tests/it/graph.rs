//! Graph files: lists of edges, tables, and the formats of other programs.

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
        ("gene1,gene2\ngeneA,geneB\n", "geneA>geneB=1", 1),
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
        ("a b {'weight': 2}\nc d {'weight': 1}\n", 1, "is not a number"),
        ("a,b,1\na,c,score\n", 2, "`score` is not a number"),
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

/// What two triangles are called in the tests below.
const TRIANGLES: &str = "a>b=1 a>c=1 b>c=1 d>e=1 d>f=1 e>f=1";
const TRIANGLE_ROWS: &str = "a,b\na,c\nb,c\nd,e\nd,f\ne,f\n";

fn told(reader: Reader, text: &str) -> Result<Graph, des_io::Error> {
    reader.read_from(Path::new("-"), text.as_bytes())
}

/// The text with each separator in turn in place of its commas.
fn with_each_separator(text: &str) -> [String; 3] {
    [",", ";", "\t"].map(|separator| text.replace(',', separator))
}

#[test]
fn a_table_with_names_along_the_top_and_the_side_is_a_matrix() {
    let rows = "a,0,2,0\nb,2,0,3\nc,0,3,0\n";
    for top in [",a,b,c", "gene,a,b,c", "a,b,c", "Some title\n,a,b,c"] {
        let text = format!("{top}\n{rows}");
        for text in with_each_separator(&text).into_iter().chain([text.replace(',', " ")]) {
            assert_eq!(edges(&read("-", &text).unwrap()), "a>b=2 b>a=2 b>c=3 c>b=3", "{text:?}");
        }
    }
    for (text, expected) in [
        (",0,1,2\n0,0,2,0\n1,2,0,0\n2,0,0,0\n", "0>1=2 1>0=2"),
        ("0 1 2 3\n1 0 2 0\n2 2 0 0\n3 0 0 0\n", "1>2=2 2>1=2"),
        ("\"a\" \"b\"\n\"a\" NA 2\n\"b\" 2 NA\n", "a>b=2 b>a=2"),
        (",a,b,c\nc,,3\nb,2\na\n", "c>b=3 b>a=2"),
        (",a,b\na,FALSE,TRUE\nb,TRUE,FALSE\n", "a>b=1 b>a=1"),
        ("|a|b\na|0|2\nb|2|0\n", "a>b=2 b>a=2"),
        (";a;b\na;0;0,5\nb;0,5;0\n", "a>b=0.5 b>a=0.5"),
    ] {
        assert_eq!(edges(&read("-", text).unwrap()), expected, "{text:?}");
    }
}

#[test]
fn a_table_that_lacks_names_is_a_matrix_if_it_is_symmetric() {
    for (text, expected) in [
        ("0 1 0 0\n1 0 0 0\n0 0 0 2\n0 0 2 0\n", "0>1=1 1>0=1 2>3=2 3>2=2"),
        ("0,1,2,3\n0,1,0,0\n1,0,0,0\n0,0,0,2\n0,0,2,0\n", "0>1=1 1>0=1 2>3=2 3>2=2"),
        ("a,b,c\n0,1,0\n1,0,0\n0,0,0\n", "a>b=1 b>a=1"),
        (",V1,V2,V3\n1,0,2,0\n2,2,0,0\n3,0,0,0\n", "1>2=2 2>1=2"),
        ("3\na 0 1 0\nb 1 0 0\nc 0 0 0\n", "a>b=1 b>a=1"),
        // Three rows of three numbers, and numbered edges with a time, stay edges.
        ("0 1 1\n1 0 1\n1 1 0\n", "0>1=1 1>0=1 1>1=0"),
        ("1 2 3\n2 3 1\n3 1 1\n", "1>2=3 2>3=1 3>1=1"),
        ("% times\n1 2 1 1999\n2 3 1 2000\n", "1>2=1 2>3=1"),
    ] {
        assert_eq!(edges(&read("-", text).unwrap()), expected, "{text:?}");
    }
    let lopsided = "0 1 0 0\n0 0 0 0\n0 0 0 2\n0 0 0 0\n";
    let as_stated = |format| edges(&told(Reader::new().format(Some(format)), lopsided).unwrap());
    assert_eq!(as_stated(Format::Adjacency), "0>1=1 2>3=2");
    assert_eq!(as_stated(Format::Abc), "0>1=0 0>0=0 0>0=0 0>0=0");
    let triangle = told(Reader::new().format(Some(Format::Adjacency)), "0\n2 0\n0 3 0\n");
    assert_eq!(edges(&triangle.unwrap()), "1>0=2 2>1=3");
}

#[test]
fn titles_and_further_headers_are_left_out_with_a_note() {
    let (first, second) = TRIANGLE_ROWS.split_at(12);
    for text in [
        format!("source,target\nname,name\n{TRIANGLE_ROWS}"),
        format!("source,target,weight\nstring,string,float\n(id),(id),(bits)\n{TRIANGLE_ROWS}"),
        format!("Interactions,exported today\n\nfrom,to\n{TRIANGLE_ROWS}"),
        format!("source,target\ngene,gene\n{TRIANGLE_ROWS}"),
        format!("Exported,2024-01-02,12\nsource,target,weight\n{TRIANGLE_ROWS}"),
        "from,to,weight\n1,a,b,1\n2,a,c,1\n3,b,c,1\n4,d,e,1\n5,d,f,1\n6,e,f,1\n".to_owned(),
        format!("Bait,Prey,Confidence\n{}", TRIANGLE_ROWS.replace('\n', ",1\n")),
        format!("My small network\n{TRIANGLE_ROWS}"),
        format!("source,target\n{first}source,target\n{second}"),
        format!("Yeast\nnode1,node2\n{first}\u{feff}Yeast\nnode1,node2\n{second}"),
        format!("source,target\n{first}to,from\ne,d\nf,d\nf,e\n"),
        format!("{first}source,target,weight\n{second}"),
    ] {
        for text in with_each_separator(&text) {
            let graph = read("-", &text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
            assert_eq!((edges(&graph).as_str(), graph.labels().len()), (TRIANGLES, 6), "{text:?}");
            assert!(!graph.notes().is_empty(), "{text:?}");
        }
    }
}

#[test]
fn a_first_row_is_an_edge_if_it_is_spelt_like_the_others() {
    for (text, warnings) in [
        ("id1,id2\nid3,id4\nid3,id5\n", 0),
        ("P04637,Q00987\nP38398,Q99728\n", 0),
        ("Bait,Prey\na,b\n", 1),
        ("nodeA,nodeB\nnodeC,nodeD\n", 0),
        ("gene_a,gene_b\ngene_c,gene_d\n", 0),
        ("id3,id4\nid1,id2\n", 0),
        ("0,0.5,0.2\n0.5,0,0.1\n0.2,0.1,0\n", 1),
        ("4,5\n1,2\n1,3\n1,4\n2,3\n2,4\n", 1),
        ("0,1,2\nann,bob,2\n", 1),
    ] {
        for text in with_each_separator(text) {
            let graph = read("-", &text).unwrap();
            assert_eq!(
                (graph.edges().len(), graph.notes().len()),
                (text.lines().count(), warnings),
                "{text:?}"
            );
        }
    }
}

#[test]
fn what_is_ambiguous_names_the_option_that_settles_it() {
    for (text, option) in [
        ("0 1 0 0\n0 0 0 0\n0 0 0 2\n0 0 0 0\n", "--adjacency"),
        ("0 1 1 0 0\n1 0 1 0 0\n", "--adjacency"),
        (",x,y,z\na,0,0.5,0\nb,0.5,0,1\nc,1,0,1\n", "--adjacency"),
        ("a\tb\t1,250\nb\tc\t7\n", "--decimal-comma"),
        ("a b 0,5\n", "--decimal-comma"),
        ("x,y,?\na,b,1\n", "--header"),
        ("id1,id2,high\nid3,id4,1\n", "--header"),
        ("ann,bob,N/A\ncy,dee,1\n", "--header"),
        ("source,target\nKöder,Beute\na,b\n", "--skip 2"),
        ("source,target,weight\nKöder,Beute,Stärke\na,b,1\n", "--skip 2"),
        ("ann,bob,high\ncy,dee,1\n", "--header"),
        ("TP53,MDM2,low\nBRCA1,BARD1,1\n", "--header"),
        ("Bait,Prey\nP04637,Q00987\nBait,Prey\nP38398,Q99728\n", "--header"),
        ("Table 1\nBait,Prey\nTP53,MDM2\n", "--header"),
        ("Network,2024\nBait,Prey\nTP53,MDM2\n", "--skip 1"),
        ("Network of 4 nodes\na b 1\nc d 1\n", "--skip 1"),
        ("a,b\nb,c\nsource,target\nd,e\n", "--no-header"),
        ("from,to\na,b\nnode1,node2\nd,e\n", "--header"),
        ("0\n1 0\n0 0 0\n0 0 1 0\n", "--adjacency"),
        ("a,b,c\n0,1,0\n0,0,1\n0,0,0\n", "--adjacency"),
        ("(1, 2)\n(3, 4)\n", "--abc"),
        ("a pp b c\n", "--sif"),
        ("1 pp 2\n2 pp 3\n", "--sif"),
        ("graph G {\na -- b\n}\n", "--abc"),
        ("c two nodes\np edge 2 1\ne 1 2\n", "--abc"),
    ] {
        let error = read("-", text).expect_err(text);
        assert!(error.help().is_some_and(|help| help.contains(option)), "{text:?}: {error}");
    }
    let as_abc = told(Reader::new().format(Some(Format::Abc)), "a b\nb c\nstart end\n").unwrap();
    assert_eq!((edges(&as_abc).as_str(), as_abc.notes().len()), ("a>b=1 b>c=1 start>end=1", 1));
    let settled = told(Reader::new().decimal_comma(true).skip(1), "x y z\na b 1,250\n");
    assert_eq!(edges(&settled.unwrap()), "a>b=1.25");
    assert_eq!(edges(&read("-", "a\tb\t1,250\nb\tc\t0,5\n").unwrap()), "a>b=1.25 b>c=0.5");
}

#[test]
fn sif_pajek_and_matrix_market_are_read() {
    let market = |kind: &str, rest: &str| format!("%%MatrixMarket matrix {kind}\n% why\n{rest}");
    let pajek =
        |rest: &str| format!("% why\n*Network n\n*Vertices 3\n1 \"a b\" 0.1 0.2\n2 c\n{rest}");
    for (name, text, expected) in [
        ("g.sif", "a pp b c\nlone\nc\tbinds to\td e\n".to_owned(), "a>b=1 a>c=1 c>d e=1"),
        ("-", market("coordinate pattern symmetric", "3 3 2\n2 1\n3 2\n"), "2>1=1 3>2=1"),
        ("-", market("coordinate real general", "2 2 1\n1 2 0.5\n"), "1>2=0.5"),
        ("-", market("array real symmetric", "3 3\n0\n2\n0\n0\n3\n0\n"), "2>1=2 3>2=3"),
        ("-", market("array integer general", "2 2\n0\n2\n3\n0\n"), "2>1=2 1>2=3"),
        ("-", pajek("*Edges\n1 2 0.5 c Blue\n*arcs\n2 3 c Red\n"), "a b>c=0.5 c>3=1"),
        ("-", pajek("*Edgeslist\n1 2 3\n"), "a b>c=1 a b>3=1"),
        ("-", pajek("*Matrix\n0 0 0\n0 0 2\n0 2 0\n"), "c>3=2 3>c=2"),
    ] {
        assert_eq!(edges(&read(name, &text).unwrap()), expected, "{text:?}");
    }
    let valued = Reader::new().format(Some(Format::Etc)).expect_values(true);
    assert_eq!(edges(&told(valued, "a b:0.5 GO:7:2 c\n").unwrap()), "a>b=0.5 a>GO:7=2 a>c=1");

    for (text, cause) in [
        (market("coordinate real general", "2 3 0\n"), "must be square"),
        (market("coordinate real general", "2 2 2\n1 2 1\n"), "after 1 of its 2"),
        (market("coordinate real general", "2 2 1\n0 1 1\n"), "from 1 to 2"),
        (market("coordinate complex general", ""), "not a graph"),
        (pajek("*Edges\n1 4\n"), "from 1 to 3"),
        (pajek("*Matrix\n0 0 0\n"), "after 3 of its 9"),
        (pajek("*Partition p\n"), "not part of"),
        (",a,b,c\na,0,1,1\nb,1,0,1\n".to_owned(), "must be square"),
    ] {
        let error = read("-", &text).expect_err(&text);
        assert!(error.message().contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn a_binary_matrix_is_read_whole_or_not_at_all() {
    let longs = |longs: &[u64]| Vec::from_iter(longs.iter().flat_map(|it| it.to_le_bytes()));
    let entry = |row: u32, weight: f32| [row.to_le_bytes(), weight.to_le_bytes()].concat();
    let nodes = [longs(&[2, u64::MAX, 0]), entry(4, 1.0), entry(7, 1.0)].concat();
    let start = [&[0x1b, 0xc2, 0x4d, 0xe8], &longs(&[2, 2, 0])[..], &nodes, &nodes].concat();
    let bytes = [start, longs(&[0, 32, 56, 1, 4, 0]), entry(7, 0.5), longs(&[0, 7, 0])].concat();
    let read = |bytes: &[u8]| Reader::new().read_from(Path::new("-"), bytes);
    assert_eq!(edges(&read(&bytes).unwrap()), "4>7=0.5");
    assert!((4..bytes.len()).all(|len| read(&bytes[..len]).is_err()));
}

#[test]
fn a_long_file_is_read_in_pieces() {
    let rows: String =
        (0..30_000).map(|node| format!("gène{node}\tgène{}\r\n", node + 1)).collect();
    let graph = read("-", &rows).unwrap();
    assert!(graph.edges().eq((0..30_000).map(|node| (node, node + 1, 1.0))));
    let error = read("-", &format!("{rows}a\tb\t-1")).unwrap_err();
    assert_eq!(error.place().unwrap().to_string(), "-:30001:5");
}

#[test]
fn damaged_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples = [
        "from;to;weight\n\"é\";b;0,5\n".to_owned(),
        "a\tb\t1\nc d\n".to_owned(),
        matrix("2x2", "(mclmatrix begin 0 1:2 $ )"),
        ",a,b,c\na,0,1,1\nb,1,0,1\nc,1,1,0\n".to_owned(),
        "0 1 1 1\n1 0 1 1\n1 1 0 1\n1 1 1 0\n".to_owned(),
        "*Vertices 2\n1 \"é\"\n*Edges\n1 2\n*Matrix\n0 1\n1 0\n".to_owned(),
        "%%MatrixMarket matrix array real symmetric\n2 2\n1\n1\n1\n".to_owned(),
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
