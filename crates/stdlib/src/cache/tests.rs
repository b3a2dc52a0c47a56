//! What the cache of compiled patterns keeps, and within what bounds.

use std::cell::Cell;

use xpath4_xdm::budget::Budget;

use super::*;

/// Weighs what it is told to.
struct Thing(AtomicUsize);

impl Weighed for Thing {
    fn bytes(&self) -> usize {
        self.0.load(SeqCst)
    }
}

/// One evaluation that asks for the things with these numbers, and makes each grow to `bytes`.
/// Gives how many had to be made.
fn evaluate(of_query: &Cache, numbers: impl IntoIterator<Item = usize>, bytes: usize) -> usize {
    let (mut own, made) = (EvaluationCache::default(), Cell::new(0));
    for number in numbers {
        let make = || {
            made.set(made.get() + 1);
            Ok(Thing(0.into()))
        };
        let thing = own.get_or_insert(of_query, [&number.to_string(), ""], make).unwrap();
        thing.0.store(bytes, SeqCst);
    }
    own.finish(of_query);
    made.get()
}

#[test]
fn a_table_of_patterns_is_made_once() {
    let cache = Cache::default();
    assert_eq!(evaluate(&cache, (0..5000).cycle().take(15_000), 1000), 5000);
    assert_eq!(evaluate(&cache, 0..5000, 1000), 0);
}

#[test]
fn what_entries_grow_by_counts_towards_the_bound() {
    let (cache, told) = (Cache::default(), Arc::new(AtomicUsize::new(0)));
    let listener = told.clone();
    cache.keep_within(1_000_000, move |bytes| listener.store(bytes, SeqCst));
    evaluate(&cache, 0..100, 1000);
    assert!((100_000..200_000).contains(&told.load(SeqCst)));
    assert_eq!(evaluate(&cache, 0..100, 50_000), 0);
    assert!((500_000..=1_000_000).contains(&told.load(SeqCst)));
    assert_eq!(cache.bytes(), told.load(SeqCst));
    assert_eq!(evaluate(&cache, 90..100, 50_000), 0);
    assert_eq!(evaluate(&cache, 0..10, 50_000), 10);
}

#[test]
fn an_evaluation_that_is_short_of_memory_keeps_what_it_uses_most() {
    let made = |numbers: Vec<usize>| {
        let work = || evaluate(&Cache::default(), numbers, 100_000);
        Budget::default().with_max_memory(4_000_000).run(work)
    };
    assert_eq!(made((0..50).chain(0..50).collect()), 100);
    assert_eq!(made((1..=50).flat_map(|number| [0, number]).collect()), 51);
}

#[test]
fn the_type_and_both_strings_make_the_key() {
    struct Other;
    impl Weighed for Other {
        fn bytes(&self) -> usize {
            7
        }
    }
    // There are more keys than pinned entries.
    let (cache, own) = (Cache::default(), EvaluationCache::default());
    let keys = [["a", ""], ["", "a"], ["a", "a"], ["", ""], ["aa", ""], ["a", "i"]];
    for (number, key) in keys.into_iter().enumerate().cycle().take(2 * keys.len()) {
        let thing = own.get_or_insert(&cache, key, || Ok(Thing(number.into())));
        assert_eq!(thing.unwrap().bytes(), number);
        assert_eq!(own.get_or_insert(&cache, key, || Ok(Other)).unwrap().bytes(), 7);
    }
}
