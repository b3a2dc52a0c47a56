//! The cache of compiled queries: its keys, its bound and its use from several threads.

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

#[test]
fn each_setting_makes_another_key() {
    let caseless = "http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive";
    let (cache, plain) = (Cache::default(), Compiler::new);
    let compilers = [
        plain(),
        plain().variable("v"),
        plain().any_namespace(),
        plain().default_collation(caseless),
        plain().base_uri("app:/"),
        plain().decimal_format(None, &[("NaN", "?")]),
        plain().xpath1(true),
        plain().optimize(false),
        plain().max_nesting(9),
    ];
    for compiler in &compilers {
        cache.compile(compiler, "1").unwrap();
    }
    assert_eq!(cache.statistics().entries, compilers.len());
}

#[test]
fn a_cached_query_keeps_no_document_time_or_variable() {
    let (cache, compiler) = (Cache::default(), Compiler::new().variable("v"));
    let expression =
        "`{ /a } { doc('app:/d') } { $v } { seconds-from-dateTime(current-dateTime()) }`";
    for number in 1..3 {
        let xml = format!("<a>{number}</a>");
        let query = cache.compile(&compiler, expression).unwrap();
        let evaluation = query
            .evaluation()
            .context(xpath4::Document::parse_xml(&xml).unwrap())
            .sandbox(&xpath4::Sandbox::new().resource("app:/d", xml))
            .variable("v", number)
            .current_time(std::time::UNIX_EPOCH + std::time::Duration::from_secs(number));
        let found = String::try_from(evaluation.evaluate().unwrap()).unwrap();
        assert_eq!(found, format!("{number} {number} {number} {number}"));
    }
    assert_eq!(cache.statistics().hits, 1);
}

#[test]
fn patterns_and_grammars_count_once_they_are_used() {
    let (cache, compiler) = (Cache::default(), Compiler::new());
    for expression in [
        // A text of this length makes the pattern build its automaton at once.
        r"matches(pad-string(., 9000), '(\w+\s){1,3}7')",
        "invisible-xml('s: ' || string-join((1 to 500) ! `'{ . }'`, ';') || '.', { 'fail-on-error': . eq '' })",
    ] {
        let query = cache.compile(&compiler, expression).unwrap();
        let before = cache.statistics().bytes;
        query.evaluate("é").unwrap();
        assert!(cache.statistics().bytes > before + 50_000, "{expression}");
    }
}

#[test]
fn queries_that_grow_evict_others() {
    let (cache, compiler) = (Cache::new(1 << 19), Compiler::new());
    let compile =
        |number| cache.compile(&compiler, &format!(r"matches(., '\w+\s{number}')")).unwrap();
    let queries: Vec<_> = (0..30).map(compile).collect();
    assert_eq!(cache.statistics().evictions, 0);
    assert!(queries.iter().all(|query| !query.test("é").unwrap()));
    let statistics = cache.statistics();
    assert!(statistics.evictions > 0 && statistics.bytes <= 1 << 19, "{statistics:?}");
    assert_eq!(statistics.entries as u64 + statistics.evictions, 30);
}

#[test]
fn a_pattern_that_is_too_large_to_keep_leaves_its_query_cached() {
    let (cache, compiler) = (Cache::new(20_000), Compiler::new());
    for _ in 0..2 {
        assert!(cache.compile(&compiler, r"matches(., '\w\w')").unwrap().test("éé").unwrap());
    }
    assert_eq!((cache.statistics().hits, cache.statistics().entries), (1, 1));
}
