//! The program under the name `mcl`. The ignored tests compare it with Debian's `mcl`; `.ci/mcl`
//! runs them.

use std::fmt::Write;
use std::fs;
use std::process::Command;

use crate::support::{Run, Scratch};

/// A scratch folder with the link `bin/mcl`.
fn linked() -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("bin")).unwrap();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_hsc"), scratch.path("bin/mcl")).unwrap();
    scratch
}

fn shell(scratch: &Scratch, line: &str) -> Run {
    Run::of(Command::new("sh").args(["-c", line]).current_dir(scratch.path("")))
}

#[test]
fn scripts_find_a_version_and_a_usage() {
    let scratch = linked();
    assert!(shell(&scratch, "bin/mcl --version").exits(0).stdout.starts_with("mcl 22-282\n"));
    assert!(shell(&scratch, "bin/mcl").exits(0).stderr.contains("usage"));
    assert_eq!(shell(&scratch, "bin/mcl -h").exits(0).stderr, "");
}

#[test]
fn the_output_has_the_name_and_the_form_that_mcl_gives_it() {
    let scratch = linked();
    shell(&scratch, "bin/mcl fixtures/graphs/letters.abc --abc -I 1.8 -pi 1.0 -c 1").exits(0);
    assert_eq!(scratch.read("out.letters.abc.I18pi10c10"), super::LETTERS);

    assert_eq!(shell(&scratch, "bin/mcl fixtures/graphs/path.mci -V all").exits(0).stdout, "");
    let matrix = "\
# cline: mcl fixtures/graphs/path.mci \"-V\" \"all\"
(mclheader
mcltype matrix
dimensions 5x2
)
(mclmatrix
begin
0 0 1 2 $
1 3 4 $
)
";
    assert_eq!(scratch.read("out.path.mci.I20"), matrix);
}

/// Writes one graph of groups of mixed sizes as `in.abc`, `in.sif` and, with E-values, `hits.abc`.
fn write_graphs(scratch: &Scratch) {
    let mut random = fastrand::Rng::with_seed(1);
    let [mut abc, mut sif, mut hits] = <[String; 3]>::default();
    let mut first = 0;
    while first < 800 {
        let end = first + random.usize(3..90);
        for from in (first..end).cycle().take(7 * (end - first)) {
            let is_inside = random.u8(..8) > 0;
            let to = random.usize(if is_inside { first..end } else { 0..end });
            let weight = random.f64() * if is_inside { 1.0 } else { 0.8 };
            writeln!(abc, "g{from}\tg{to}\t{weight:.5}").unwrap();
            writeln!(sif, "g{from} pp g{to}:{weight:.5}").unwrap();
            writeln!(hits, "g{from}\tg{to}\t{:.2e}", 0.1_f64.powf(340.0 * weight)).unwrap();
        }
        first = end;
    }
    for (name, text) in [("in.abc", abc), ("in.sif", sif), ("hits.abc", hits)] {
        scratch.write(name, text);
    }
}

/// A matrix of rings of five whose nodes have numbers with gaps between them.
fn matrix_with_gaps() -> String {
    let id = |node: usize| 3 * node + 5;
    let ids: String = (0..60).map(|node| format!("{} ", id(node))).collect();
    let column = |node: usize| {
        let mut ends = [1, 4].map(|step| id(node / 5 * 5 + (node + step) % 5));
        ends.sort_unstable();
        format!("{} {} {} $\n", id(node), ends[0], ends[1])
    };
    let columns: String = (0..60).map(column).collect();
    format!(
        "(mclheader\nmcltype matrix\ndimensions 60x60\n)\n(mcldoms\n{ids}$\n)\n(mclmatrix\nbegin\n{columns})\n"
    )
}

/// Calls from public pipelines and from the manual of `mcl`, and then one for each other option.
const CALLS: [&str; 27] = [
    "../in.abc --abc -I 1.5 -o out",
    "- --abc -te 2 -I 1.5 -o out < ../in.abc",
    "../in.mci -I 1.5 -o out -te 2 -V all",
    "../in.mci -I 1.4",
    "../in.mci -I 4 -use-tab ../in.tab",
    "../in.mcx -I 1.5 -te 2 -o out",
    "../hits.abc --abc --abc-neg-log10 -discard-loops y -abc-tf 'ceil(300)' -I 6 -q x -o out",
    "../hits.abc --abc -I 5 -o out -te 2 -scheme 7 --show-log=y --abc-neg-log10 -abc-tf 'ceil(200)'",
    "../in.mci -I 3 -c 2.5 -pi 0.8 -scheme 5",
    "../in.abc -I 2.0 --abc -V all -te 1 --discard-loops=y -c 1.0 -P 4000 -S 500 -R 600 -pct 90 -o out",
    "../in.sif -I 2.0 --sif --discard-loops=y -c 1.0 -abc-tf 'gq(0.7),add(-0.7)' --expect-values -o out",
    "../in.mci -I 2.0 --discard-loops=y -c 1.0 -tf 'gq(0.7),add(-0.7)' -use-tab ../in.tab -o out",
    "../gaps.mci -I 1.7",
    "../gaps.mcx -I 1.7",
    "- --abc < ../in.abc",
    "../in.abc --abc -I 1.25 -aa x -odir .",
    "../in.abc --abc -S 10 -R 10 -scheme 1 -I 1.3",
    "../in.abc --abc -scheme 1 -S 10 -R 10 -I 1.3",
    "../in.abc --abc --discard-loops=n -c 3",
    "../in.abc --abc -pi 3",
    "../in.abc --abc -tf '#knn(5)'",
    "../in.abc --abc -tf 'pow(2),#knnj(3),floor(0.3)'",
    "../in.abc --abc -abc-tf 'lq(0.9),exp(),mul(2),log(3),scale(4)'",
    "../hits.abc --abc --abc-neg-log -tf 'ceil(500)'",
    "../hits.abc --abc --abc-neg-log10",
    "../in.sif --etc -I 3",
    "../fixtures/graphs/path.mci -overlap keep",
];

#[test]
#[ignore = "needs mcl"]
fn each_call_writes_the_same_files_as_the_peer() {
    let scratch = linked();
    write_graphs(&scratch);
    scratch.write("gaps.mci", matrix_with_gaps());
    let load = "mcxload -abc in.abc --stream-mirror -o in.mci -write-tab in.tab
        mcx convert in.mci in.mcx
        mcx convert gaps.mci gaps.mcx";
    shell(&scratch, &format!("set -e; {load}")).exits(0);
    let differs = |call: &&str| {
        let run = |folder, program| format!("(mkdir {folder} && cd {folder} && {program} {call})");
        let (theirs, ours) = (run("theirs", "mcl"), run("ours", "../bin/mcl"));
        shell(&scratch, &format!("rm -rf theirs ours; {theirs} && {ours} && test -s ours/*"))
            .exits(0);
        shell(&scratch, "diff -r theirs ours").status != 0
    };
    assert_eq!(Vec::from_iter(CALLS.into_iter().filter(differs)), [""; 0]);
}
