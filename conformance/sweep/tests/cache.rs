//! The bound of the cache, against what its queries really hold.

use xpath4::{Cache, Compiler};
use xpath4_sweep::allocator::{self, Counting};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn a_full_cache_holds_about_its_bound() {
    const BOUND: usize = 1 << 20;
    let kinds = [
        (2000, "count(tokenize(.)[. = 'N']) + string-length(.)"),
        (60, r"matches(., '(\w+\s){1,2}N')"),
        (60, r"matches(pad-string(., 9000), '(\w+\s){1,2}N')"),
        (500, "format-number(string-length(.), '#,##0.00', { 'infinity': 'N' })"),
        (500, "format-date(current-date(), '[Y0001]-[M01]-[D01] N' || .)"),
        (200, r"replace(., '([a-zé]+) (\S)N?', '$2')"),
        (200, r"tokenize(pad-string(., 60000), 'é[aé ]{3}N')"),
        (200, r"matches(., '\b(\w)\1N')"),
        (500, "compare(., 'a', 'http://www.w3.org/2013/collation/UCA?lang=de;version=N')"),
        (200, r#"invisible-xml('s: (w; " N"; ~[])*. w: ["a"-"z"]+, "in a grammar".')(.)"#),
        (200, "contains(., pad-string('N', 20000))"),
        (200, "(., for $i in 1 to 100 return `N: a constant that is not short { $i }`)"),
    ];
    for (count, template) in kinds {
        let (cache, compiler) = (Cache::new(BOUND), Compiler::new());
        let run = |number: usize| {
            let query = cache.compile(&compiler, &template.replace('N', &number.to_string()));
            query.unwrap().evaluate("é and ü é").unwrap();
        };
        // The first run fills the tables that the whole process shares.
        run(0);
        let before = allocator::counts().held;
        (1..count).for_each(run);
        let (held, reported) =
            ((allocator::counts().held - before) as usize, cache.statistics().bytes);
        assert!(reported <= BOUND && held <= reported * 5 / 4, "{template}: {held} of {reported}");
        assert!(held >= reported / 2, "{template}: only {held} of {reported}");
    }
}
