//! Suggestions for misspelled names.

/// `; did you mean …?` with the nearest candidate, or nothing if none is near.
pub fn suggestion(written: &str, sigil: &str, candidates: impl Iterator<Item = String>) -> String {
    const LONGEST_COMPARED: usize = 64;
    if written.len() > LONGEST_COMPARED {
        return String::new();
    }
    let scored = candidates
        .filter(|name| name.len() <= LONGEST_COMPARED)
        .map(|name| (distance(written, &name), name));
    match scored.min() {
        Some((distance, name))
            if distance <= written.len().div_ceil(3) && distance < written.len() =>
        {
            format!("; did you mean {sigil}{name}?")
        }
        _ => String::new(),
    }
}

/// The number of insertions, deletions and substitutions between two names.
fn distance(a: &str, b: &str) -> usize {
    let mut row: Vec<usize> = (0..=b.len()).collect();
    for (i, x) in a.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut row[0], i + 1);
        for (j, y) in b.bytes().enumerate() {
            let best = (diagonal + usize::from(x != y)).min(row[j].min(row[j + 1]) + 1);
            diagonal = std::mem::replace(&mut row[j + 1], best);
        }
    }
    row[b.len()]
}
