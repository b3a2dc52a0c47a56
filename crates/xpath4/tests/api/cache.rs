use xpath4::{Cache, Compiler};

#[test]
fn the_key_has_the_whole_static_context() {
    let cache = Cache::default();
    let answer = |compiler: &Compiler| {
        let query = cache.compile(compiler, "f() || namespace-uri-from-QName(#p:a)").unwrap();
        String::try_from(query.evaluate(()).unwrap()).unwrap()
    };
    let giving = |number: i64| Compiler::new().function("f", "fn() as item()", move |_| Ok(number));
    let one = giving(1);
    assert_eq!(answer(&one.clone().namespace("p", "a")), "1a");
    assert_eq!(answer(&one.clone().namespace("p", "b")), "1b");
    assert_eq!(answer(&giving(2).namespace("p", "a")), "2a");
    assert_eq!(answer(&one.namespace("p", "a")), "1a");
    assert_eq!((cache.statistics().hits, cache.statistics().misses), (1, 3));
}

#[test]
fn stays_within_its_bound_and_can_be_cleared() {
    let (cache, compiler) = (Cache::new(20_000), Compiler::new());
    for number in 0..200 {
        cache.compile(&compiler, &format!(". + {number}")).unwrap();
    }
    let statistics = cache.statistics();
    assert!(statistics.bytes <= 20_000 && statistics.entries > 0, "{statistics:?}");
    assert_eq!(statistics.evictions as usize + statistics.entries, 200);
    cache.clear();
    assert_eq!((cache.statistics().entries, cache.statistics().bytes), (0, 0));
}

#[test]
fn concurrent_misses_compile_once() {
    let (cache, compiler) = (Cache::default(), Compiler::new());
    let (expression, barrier) = (vec!["//a[@b]"; 500].join(", "), std::sync::Barrier::new(4));
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                barrier.wait();
                cache.compile(&compiler, &expression).unwrap()
            });
        }
    });
    assert_eq!((cache.statistics().hits, cache.statistics().misses), (3, 1));
}
