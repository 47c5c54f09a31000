//! Groups proteins into families by their similarity, at three granularities. The scores are made up.

use mcl::Mcl;

const SIMILARITIES: [(&str, &str, f64); 14] = [
    ("haemoglobin α", "haemoglobin β", 60.0),
    ("haemoglobin α", "myoglobin", 35.0),
    ("haemoglobin β", "myoglobin", 30.0),
    ("myoglobin", "cytoglobin", 45.0),
    ("cytoglobin", "neuroglobin", 40.0),
    ("myoglobin", "neuroglobin", 25.0),
    ("trypsin", "chymotrypsin", 70.0),
    ("trypsin", "elastase", 55.0),
    ("chymotrypsin", "elastase", 60.0),
    ("trypsin", "thrombin", 45.0),
    ("thrombin", "factor X", 65.0),
    ("thrombin", "factor IX", 60.0),
    ("factor X", "factor IX", 80.0),
    // A chance hit, which would join the two families if one took connected components.
    ("neuroglobin", "elastase", 4.0),
];

fn main() -> Result<(), mcl::Error> {
    for inflation in [1.3, 2.0, 6.0] {
        let clustering = Mcl::default().inflation(inflation).cluster_edges(SIMILARITIES)?;
        println!("inflation {inflation}, {} iterations:", clustering.numbered().iterations());
        for family in clustering.clusters() {
            println!("  {family:?}");
        }
    }
    Ok(())
}
