//! What each optimizer rule does: the result, and the bytecode.

use expect_test::{Expect, expect};
use xpath4_compiler::{Settings, compile};

#[track_caller]
fn check(expr: &str, result: &str, bytecode: Expect) {
    crate::check(expr, result);
    bytecode.assert_eq(&compile(expr, &Settings::default()).unwrap().to_string());
}

#[test]
fn paths_fuse_into_nested_loops_without_sorting() {
    check(
        "count(/shop/shelf/book[@price > 9])",
        "2",
        expect![[r#"
        main:
           0  LoadInteger     r3 0
           1  JumpIf          false r0 -> 4
           2  Move            r5 r1
           3  Jump            -> 5
           4  Apply           r5 Fail(XPDY0002) ()
           5  Apply           r4 Root (r5)
           6  Jump            -> 19
           7  BeginWalk       r6 r7 r5 child::shop
           8  Jump            -> 18
           9  BeginWalk       r8 r9 r6 child::shelf
          10  Jump            -> 17
          11  BeginWalk       r10 r11 r8 child::book
          12  Jump            -> 16
          13  Step            r12 r10 attribute::price
          14  BranchInteger   false r12 > 9 -> 16
          15  AddInteger      r3 r3 1
          16  Walk            r10 r11 child::book -> 13
          17  Walk            r8 r9 child::shelf -> 11
          18  Walk            r6 r7 child::shop -> 9
          19  Next            r5 r4 -> 7
          20  Move            r2 r3
          21  Yield           r2
          22  End
    "#]],
    );
}

#[test]
fn double_slash_is_one_step_and_a_position_ends_the_loop() {
    check(
        "(//book)[2]",
        "b2",
        expect![[r#"
        main:
           0  LoadInteger     r2 0
           1  JumpIf          false r0 -> 4
           2  Move            r4 r1
           3  Jump            -> 5
           4  Apply           r4 Fail(XPDY0002) ()
           5  Apply           r3 Root (r4)
           6  Jump            -> 14
           7  BeginWalk       r5 r6 r4 descendant::book
           8  Jump            -> 13
           9  AddInteger      r2 r2 1
          10  BranchInteger   true r2 lt 2 -> 13
          11  Yield           r5
          12  BranchInteger   true r2 eq 2 -> 15
          13  Walk            r5 r6 descendant::book -> 9
          14  Next            r4 r3 -> 7
          15  End
    "#]],
    );
}

#[test]
fn a_positional_step_starts_only_from_parents_of_matches() {
    check(
        "//book[2]",
        "b2",
        expect![[r#"
        main:
           0  BeginList
           1  JumpIf          false r0 -> 4
           2  Move            r7 r1
           3  Jump            -> 5
           4  Apply           r7 Fail(XPDY0002) ()
           5  Apply           r6 Root (r7)
           6  Step            r5 r6 descendant::book
           7  Step            r4 r5 parent::gnode()
           8  Jump            -> 17
           9  LoadInteger     r6 0
          10  BeginWalk       r7 r8 r5 child::book
          11  Jump            -> 16
          12  AddInteger      r6 r6 1
          13  BranchInteger   true r6 lt 2 -> 16
          14  Push            r7
          15  BranchInteger   true r6 eq 2 -> 17
          16  Walk            r7 r8 child::book -> 12
          17  Next            r5 r4 -> 9
          18  EndList         r3
          19  Apply           r2 DocumentOrder (r3)
          20  Yield           r2
          21  End
    "#]],
    );
}

#[test]
fn existence_stops_at_the_first_node() {
    check(
        "count(//book) > 0 and exists(//title | //none)",
        "true",
        expect![[r#"
        main:
           0  JumpIf          false r0 -> 3
           1  Copy            r4 r1
           2  Jump            -> 4
           3  Apply           r4 Fail(XPDY0002) ()
           4  Apply           r3 Root (r4)
           5  Jump            -> 7
           6  JumpIfStep      true r4 descendant::book -> 9
           7  Next            r4 r3 -> 6
           8  Jump            -> 28
           9  JumpIf          false r0 -> 12
          10  Copy            r4 r1
          11  Jump            -> 13
          12  Apply           r4 Fail(XPDY0002) ()
          13  Apply           r3 Root (r4)
          14  Jump            -> 16
          15  JumpIfStep      true r4 descendant::title -> 26
          16  Next            r4 r3 -> 15
          17  JumpIf          false r0 -> 20
          18  Move            r4 r1
          19  Jump            -> 21
          20  Apply           r4 Fail(XPDY0002) ()
          21  Apply           r3 Root (r4)
          22  Jump            -> 24
          23  JumpIfStep      true r4 descendant::none -> 26
          24  Next            r4 r3 -> 23
          25  Jump            -> 28
          26  LoadBoolean     r2 true
          27  Jump            -> 29
          28  LoadBoolean     r2 false
          29  Yield           r2
          30  End
    "#]],
    );
}

#[test]
fn a_search_reads_the_node_directly() {
    check(
        "//title[starts-with(., 'B')]",
        "Bee",
        expect![[r#"
        main:
           0  JumpIf          false r0 -> 3
           1  Move            r3 r1
           2  Jump            -> 4
           3  Apply           r3 Fail(XPDY0002) ()
           4  Apply           r2 Root (r3)
           5  Jump            -> 11
           6  BeginWalk       r4 r5 r3 descendant::title
           7  Jump            -> 10
           8  BranchSearch    false r4 Start("B") -> 10
           9  Yield           r4
          10  Walk            r4 r5 descendant::title -> 8
          11  Next            r3 r2 -> 6
          12  End
    "#]],
    );
}

#[test]
fn a_fold_is_a_loop_with_typed_instructions() {
    check(
        "fold-left(1 to 4, 1, fn($a, $i) { ($a * 3 + $i) mod 7 })",
        "6",
        expect![[r#"
            main:
               0  LoadInteger     r3 1
               1  Load            r4 1 to 4
               2  Jump            -> 6
               3  MultiplyInteger r6 r3 3
               4  Add             r6 r6 r5
               5  ModuloInteger   r3 r6 7
               6  Next            r5 r4 -> 3
               7  Move            r2 r3
               8  Yield           r2
               9  End
        "#]],
    );
}

#[test]
fn a_map_moves_on_its_last_use() {
    check(
        "fold-left(1 to 3, {}, fn($m, $i) { map:put($m, $i, map:size($m)) })?3",
        "2",
        expect![[r#"
            main:
               0  Load            r4 <a map>
               1  Load            r5 1 to 3
               2  Jump            -> 10
               3  Copy            r10 r4
               4  Coerce          r10 r10 as map(*)
               5  Call            r9 map:size (r10)
               6  Move            r7 r4
               7  Coerce          r7 r7 as map(*)
               8  Move            r8 r6
               9  Call            r4 map:put (r7 r8 r9)
              10  Next            r6 r5 -> 3
              11  Move            r3 r4
              12  LookupConstant  r2 r3 3
              13  Yield           r2
              14  End
        "#]],
    );
}

#[test]
fn generate_fuses_with_its_consumer() {
    check(
        "generate(0, fn { . + 2 })[4]",
        "6",
        expect![[r#"
        main:
           0  LoadInteger     r2 0
           1  LoadInteger     r3 0
           2  AddInteger      r2 r2 1
           3  BranchInteger   true r2 lt 4 -> 6
           4  Yield           r3
           5  BranchInteger   true r2 eq 4 -> 8
           6  AddInteger      r3 r3 2
           7  JumpIfExists    true r3 -> 2
           8  End
    "#]],
    );
}

#[test]
fn a_sum_adds_as_it_goes() {
    check(
        "sum((1 to 4)[. mod 2 = 0])",
        "6",
        expect![[r#"
        main:
           0  Clear           r3
           1  Load            r4 1 to 4
           2  Jump            -> 6
           3  ModuloInteger   r6 r5 2
           4  BranchInteger   false r6 = 0 -> 6
           5  Accumulate      r3 r5
           6  Next            r5 r4 -> 3
           7  Move            r2 r3
           8  JumpIfExists    false r2 -> 11
           9  Yield           r2
          10  Jump            -> 13
          11  LoadInteger     r3 0
          12  Yield           r3
          13  End
    "#]],
    );
}

#[test]
fn constants_are_folded_but_errors_are_not() {
    check(
        "if (1 lt 2) then xs:integer('4') * 2 else 1 idiv 0",
        "8",
        expect![[r#"
        main:
           0  LoadInteger     r2 8
           1  Yield           r2
           2  End
    "#]],
    );
}

#[test]
fn functions_and_lets_are_inlined_and_proven_coercions_go() {
    check(
        "let $f := fn($x as xs:integer) { $x * $x } return (2 to 3) ! $f(.)",
        "4 9",
        expect![[r#"
            main:
               0  Load            r2 2 to 3
               1  Jump            -> 4
               2  Multiply        r4 r3 r3
               3  Yield           r4
               4  Next            r3 r2 -> 2
               5  End
        "#]],
    );
}

#[test]
fn a_call_in_tail_position_reuses_the_frame() {
    check(
        "let $f := fn($f, $n) { if ($n = 0) then 0 else $f($f, $n - 1) } return $f($f, 3)",
        "0",
        expect![[r#"
            main:
               0  Closure         r2 routine 0 ()
               1  LoadInteger     r5 3
               2  Copy            r4 r2
               3  Invoke          r3 r2 (r4 r5)
               4  Yield           r3
               5  End
            routine 0 (2 parameters, 0 captures):
               0  BranchInteger   false r1 = 0 -> 3
               1  LoadInteger     r2 0
               2  Return          r2
               3  SubtractInteger r4 r1 1
               4  Copy            r3 r0
               5  TailInvoke      r2 r0 (r3 r4)
               6  Return          r2
        "#]],
    );
}

#[test]
fn an_invariant_is_computed_on_first_use() {
    check(
        "for $i in 1 to 2 return $i + count(//book)",
        "5 6",
        expect![[r#"
            main:
               0  LoadInteger     r2 0
               1  Load            r4 1 to 2
               2  Jump            -> 20
               3  BranchInteger   true r2 eq 1 -> 18
               4  LoadInteger     r7 0
               5  JumpIf          false r0 -> 8
               6  Copy            r9 r1
               7  Jump            -> 9
               8  Apply           r9 Fail(XPDY0002) ()
               9  Apply           r8 Root (r9)
              10  Jump            -> 15
              11  BeginWalk       r10 r11 r9 descendant::book
              12  Jump            -> 14
              13  AddInteger      r7 r7 1
              14  Walk            r10 r11 descendant::book -> 13
              15  Next            r9 r8 -> 11
              16  Move            r3 r7
              17  LoadInteger     r2 1
              18  Add             r6 r5 r3
              19  Yield           r6
              20  Next            r5 r4 -> 3
              21  End
        "#]],
    );
}

#[test]
fn an_equality_join_probes_an_index() {
    check(
        "let $books := //book return $books ! (let $id := @id return $books[@ref = $id])",
        "b4",
        expect![[r#"
            main:
               0  JumpIf          false r0 -> 3
               1  Move            r4 r1
               2  Jump            -> 4
               3  Apply           r4 Fail(XPDY0002) ()
               4  Apply           r3 Root (r4)
               5  Step            r2 r3 descendant::book
               6  LoadInteger     r3 0
               7  Copy            r5 r2
               8  Jump            -> 26
               9  Step            r7 r6 attribute::id
              10  BranchInteger   true r3 eq 1 -> 22
              11  BeginList
              12  Copy            r11 r2
              13  Jump            -> 18
              14  Step            r15 r12 attribute::ref
              15  Move            r14 r12
              16  Apply           r13 SquareArray (r14 r15)
              17  Push            r13
              18  Next            r12 r11 -> 14
              19  EndList         r10
              20  Apply           r4 Index(=) (r10)
              21  LoadInteger     r3 1
              22  Copy            r9 r4
              23  Move            r10 r7
              24  Invoke          r8 r9 (r10)
              25  Yield           r8
              26  Next            r6 r5 -> 9
              27  End
        "#]],
    );
}

#[test]
fn counting_an_endless_sequence_stops_past_the_bound() {
    check(
        "count(generate(1, fn { . })) gt 2",
        "true",
        expect![[r#"
        main:
           0  LoadInteger     r2 2
           1  Suspend         r5 routine 0 ()
           2  Copy            r6 r2
           3  Apply           r4 CountUpTo (r5 r6)
           4  Branch          false r4 gt r2 -> 7
           5  LoadBoolean     r3 true
           6  Jump            -> 8
           7  LoadBoolean     r3 false
           8  Yield           r3
           9  End
        routine 0 (0 parameters, 0 captures):
           0  LoadInteger     r0 1
           1  Yield           r0
           2  Copy            r0 r0
           3  JumpIfExists    true r0 -> 1
           4  End
    "#]],
    );
}
