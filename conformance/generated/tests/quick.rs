//! The quick mode: the same cases on every run.

use xpath4_generated::Search;

const SEEDS: [u64; 2] = [1, 2];
const CASES_PER_SEED: u64 = 2000;

#[test]
fn the_optimizer_and_laziness_are_invisible() {
    let mut search = Search::default();
    let cases = SEEDS.iter().flat_map(|&seed| (0..CASES_PER_SEED).map(move |case| (seed, case)));
    let findings = cases.filter_map(|(seed, case)| search.run(seed, case));
    let findings: Vec<String> = findings.take(5).map(|finding| finding.to_string()).collect();
    assert!(findings.is_empty(), "\n{}", findings.join("\n\n"));

    // Cases that fail early, or never end, would agree without showing anything.
    let statistics = &search.statistics;
    assert!(statistics.malformed.is_empty(), "{}", statistics.malformed.join("\n"));
    assert!(statistics.values * 3 > statistics.cases * 2, "{statistics}");
    assert!(statistics.with_lazy_source * 5 > statistics.cases, "{statistics}");
    assert!(statistics.skipped * 50 < statistics.cases, "{statistics}");
    // A few are missed by chance. One that is always missed needs a line in `grammar/arguments.txt`.
    assert!(statistics.uncovered().len() <= 5, "{:?}", statistics.uncovered());
}
