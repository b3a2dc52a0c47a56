//! The backstop is a global allocator, so its tests have a binary of their own.

use std::sync::Mutex;

use xpath4::{Backstop, Compiler, Limit, Limits};

#[global_allocator]
static ALLOCATOR: Backstop = Backstop::new(std::alloc::System);

fn run(calls: usize, is_kept: bool) -> xpath4::Result<xpath4::Value> {
    let kept = Mutex::new(Vec::new());
    let compiler = Compiler::new().function("hoard", "fn(item()) as item()", move |_| {
        kept.lock().unwrap().extend(Some(vec![1_u8; 1 << 20]).filter(|_| is_kept));
        Ok(1)
    });
    let query = compiler.compile(&format!("sum((1 to {calls}) ! hoard(.))"))?;
    query.evaluation().limits(&Limits::new().max_memory(4 << 20)).evaluate()
}

#[test]
fn memory_that_nothing_charges_stops_at_twice_the_limit_and_the_slack() {
    assert!(run(20, true).is_ok());
    assert_eq!(run(30, true).unwrap_err().limit(), Some(Limit::Memory));
}

#[test]
fn freed_memory_and_that_of_earlier_work_do_not_count() {
    let _earlier = vec![1_u8; 64 << 20];
    assert!(run(100, false).is_ok());
}
