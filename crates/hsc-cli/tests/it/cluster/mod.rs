//! `hsc cluster`

#[cfg(unix)]
mod as_mcl;

use std::fs::File;

use serde_json::json;

use crate::support::Scratch;

const LETTERS: &str = "Dee\tEve\tFay\tGus\nAnn\tBob\tCy\n";

#[test]
fn abc_and_csv_give_one_cluster_a_line() {
    let scratch = Scratch::new();
    let abc = scratch.read("fixtures/graphs/letters.abc");
    scratch
        .write("windows.txt", format!("\u{feff}{}", abc.replace('\t', " ").replace('\n', "\r\n")));
    for file in ["fixtures/graphs/letters.abc", "fixtures/graphs/letters.csv", "windows.txt"] {
        let run = scratch.hsc(&format!("cluster {file}")).exits(0);
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), (LETTERS, ""));
    }
}

#[test]
fn standard_input_is_read_in_every_format() {
    let scratch = Scratch::new();
    for (file, arguments, expected) in [
        ("letters.abc", "cluster - --abc -o -", LETTERS),
        ("letters.csv", "cluster", LETTERS),
        ("path.mci", "cluster -", "0\t1\t2\n3\t4\n"),
    ] {
        let input = File::open(scratch.path(&format!("fixtures/graphs/{file}"))).unwrap();
        let output = scratch.command(arguments).stdin(input).output().unwrap();
        assert_eq!(String::from_utf8(output.stdout).unwrap(), expected);
    }
}

#[test]
fn a_command_line_of_mcl_works() {
    let scratch = Scratch::new();
    let options = "--abc -I 2.0 -te 0 -P 4000 -S 500 -R 600 -pct 85 -V all -o out.txt";
    assert_eq!(
        scratch.hsc(&format!("cluster fixtures/graphs/letters.abc {options}")).exits(0).stdout,
        ""
    );
    assert_eq!(scratch.read("out.txt"), LETTERS);

    scratch.write("path.tab", "0\ta\n1\tb\n2\tc\n3\td\n4\te\n");
    let run = scratch.hsc("cluster fixtures/graphs/path.mci -use-tab path.tab -overlap keep -te 2");
    assert_eq!(run.exits(0).stdout, "a\tb\tc\nc\td\te\n");
}

#[test]
fn options_change_the_clusters() {
    let scratch = Scratch::new();
    for (options, expected) in [
        ("-I 1.2", "0\t1\t2\t3\t4\n"),
        ("-I 4 -I 1.2", "0\t1\t2\t3\t4\n"),
        ("-c 9", "0\n1\n2\n3\n4\n"),
        ("--discard-loops=n", "0\t2\t4\n1\n3\n"),
        ("--overlap split", "0\t1\n3\t4\n2\n"),
        ("--overlap merge", "0\t1\t2\t3\t4\n"),
        // With no loops, a walk of two steps never changes sides.
        ("--exact", "0\t2\t4\n1\n3\n"),
    ] {
        let run = scratch.hsc(&format!("cluster fixtures/graphs/path.mci {options}"));
        assert_eq!(run.exits(0).stdout, expected, "{options}");
    }
}

#[test]
fn json_tells_how_the_run_ended() {
    let scratch = Scratch::new();
    scratch.write("pair.abc", "a\"\t<b>\nlone\tlone\n");
    assert_eq!(
        scratch.hsc("cluster pair.abc --json").exits(0).json(),
        json!({"format": 1, "nodes": 3, "iterations": 1, "converged": true, "clusters": [["a\"", "<b>"], ["lone"]]}),
    );
}

#[test]
fn an_empty_graph_has_no_clusters() {
    let scratch = Scratch::new();
    scratch.write("empty.abc", "");
    let run = scratch.hsc("cluster empty.abc --abc -o out").exits(0);
    assert!(run.stderr.contains("empty.abc: the graph is empty"), "{}", run.stderr);
    assert_eq!(scratch.read("out"), "");
}

#[test]
fn overlap_draws_a_note() {
    let run = Scratch::new().hsc("cluster fixtures/graphs/path.mci -V all").exits(0);
    assert!(run.stderr.contains("overlap in 1 node;") && run.stderr.contains("--overlap"));
}

#[test]
fn weights_are_transformed() {
    let scratch = Scratch::new();
    scratch.write("hits.abc", "a b 0.0\nb c 1e-6\nc d 1e-150\nd a 7\n");
    scratch.write("signed.abc", "a b -0.9\nb c 0.1\nc d 0.8\n");
    for arguments in [
        "hits.abc --abc --abc-neg-log10 -abc-tf ceil(200)",
        "hits.abc --abc-neg-log -tf ceil(400)",
        "signed.abc -tf abs()",
        "signed.abc --abc-tf=pow(2),gq(0.5),add(-0.5)",
    ] {
        let run = scratch.hsc(&format!("cluster {arguments}")).exits(0);
        assert_eq!(run.stdout, "a\tb\nc\td\n", "{arguments}");
    }
    for (options, cause) in [
        ("-tf add(0.5)", "from `a` to `b` weighs -0.39"),
        ("-tf rand(0.5)", "`rand(0.5)` is not one of"),
        ("-abc-tf #knn(2)", "give them to -tf"),
        ("-force-connected y", "--force-connected"),
    ] {
        let run = scratch.hsc(&format!("cluster signed.abc {options}")).exits(2);
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn several_inflations_are_compared() {
    let scratch = Scratch::new();
    // With clusters of 3 and 2 nodes, 3 of the 4 edges lie within, and the degrees sum to 5 and 3.
    let table = "\
inflation  clusters  modularity  sizes
      1.2         1      0.0000  5
        2         2      0.2188  3, 2
";
    for arguments in ["-I 1.2,2 fixtures/graphs/path.mci", "-I 1.2 2 fixtures/graphs/path.mci"] {
        assert_eq!(scratch.hsc(&format!("cluster {arguments}")).exits(0).stdout, table);
    }
    let report = scratch.hsc("cluster fixtures/graphs/path.mci -I 1.2,2 --json").exits(0).json();
    assert_eq!(report["runs"][1]["modularity"], 0.75 - (25.0 + 9.0) / 64.0);
    assert_eq!(report["runs"][1]["clusters"], json!([["0", "1", "2"], ["3", "4"]]));
}

#[test]
fn bad_input_names_the_line_and_leaves_the_output_alone() {
    let scratch = Scratch::new();
    scratch.write("out.txt", "earlier");
    scratch.write("negative.abc", "a b 1\nb c -1\n");
    scratch.write("wide.mci", "(mclheader\nmcltype matrix\ndimensions 2x3\n)\n");
    for (arguments, expected) in [
        ("negative.abc", "negative.abc:2:5"),
        ("wide.mci", "wide.mci:3:12"),
        ("missing.abc", "missing.abc"),
        ("fixtures/graphs/path.mci -I -1", "inflation is -1"),
    ] {
        let run = scratch.hsc(&format!("cluster {arguments} -o out.txt")).exits(2);
        assert!(run.stderr.contains(expected), "{}", run.stderr);
    }
    assert_eq!(scratch.read("out.txt"), "earlier");
}

#[test]
fn a_run_that_does_not_converge_is_no_success() {
    let scratch = Scratch::new();
    scratch.write(
        "cycle.mci",
        "(mclheader mcltype matrix dimensions 3x3 )\n(mclmatrix begin 0 1 $ 1 2 $ 2 0 $ )\n",
    );
    assert_eq!(scratch.hsc("cluster cycle.mci --exact --json").exits(3).json()["converged"], false);
}
