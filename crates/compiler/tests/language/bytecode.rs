//! What each optimizer rule does: the result, and the bytecode.

use expect_test::{Expect, expect};
use xpath4_compiler::{Settings, compile};

#[track_caller]
fn check(expr: &str, result: &str, bytecode: Expect) {
    crate::check(expr, result);
    bytecode.assert_eq(
        &compile(expr, &Settings { checks: false, ..Settings::default() }).unwrap().to_string(),
    );
}

#[test]
fn paths_fuse_into_nested_loops_without_sorting() {
    check(
        "count(/shop/shelf/book[@price > 9])",
        "2",
        expect![[r#"
            main:
               0  LoadInteger     r2 0
               1  JumpIf          false r0 -> 4
               2  Move            r4 r1
               3  Jump            -> 5
               4  Apply           r4 Fail(XPDY0002) ()
               5  Apply           r3 Root (r4)
               6  Jump            -> 19
               7  BeginWalk       r5 r6 r4 child::shop -> 19
               8  BeginWalk       r7 r8 r5 child::shelf -> 18
               9  BeginWalk       r9 r10 r7 child::book[@price] -> 17
              10  CountSifted     r9 r10 false sieve(2) r2 -> 12
              11  Jump            -> 16
              12  Step            r11 r9 attribute::price
              13  BranchInteger   false r11 > 9 -> 15
              14  AddInteger      r2 r2 1
              15  CountSifted     r9 r10 true sieve(2) r2 -> 12
              16  Walk            r9 r10 child::book[@price] -> 10
              17  Walk            r7 r8 child::shelf -> 9
              18  Walk            r5 r6 child::shop -> 8
              19  Next            r4 r3 -> 7
              20  Yield           r2
              21  End
        "#]],
    );
}

#[test]
fn a_step_is_compared_with_a_string_in_one_instruction() {
    check(
        "{ 'a': 'x', 'b': 'y' } ! (if (a = 'y' or b = 'y') { 1 })",
        "1",
        expect![[r#"
            main:
               0  Load            r3 "x"
               1  Load            r4 "y"
               2  Make            r2 Map(a, b) (r3 r4)
               3  BranchStep      true r2 child::a = "y" -> 5
               4  BranchStep      false r2 child::b = "y" -> 7
               5  LoadInteger     r3 1
               6  Yield           r3
               7  End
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
               6  Jump            -> 12
               7  BeginWalk       r5 r6 r4 descendant::book -> 12
               8  BranchInteger   true r2 lt 1 -> 10
               9  Yield           r5
              10  CountTo         r2 2 -> 13
              11  Walk            r5 r6 descendant::book -> 8
              12  Next            r4 r3 -> 7
              13  End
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
               8  Jump            -> 15
               9  LoadInteger     r6 0
              10  BeginWalk       r7 r8 r5 child::book -> 15
              11  BranchInteger   true r6 lt 1 -> 13
              12  Push            r7
              13  CountTo         r6 2 -> 15
              14  Walk            r7 r8 child::book -> 11
              15  Next            r5 r4 -> 9
              16  EndList         r3
              17  Apply           r2 DocumentOrder (r3)
              18  Yield           r2
              19  End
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
               5  Jump            -> 15
               6  BeginWalk       r4 r5 r3 descendant::title -> 15
               7  Sift            r4 r5 false sieve(1) r6 -> 9
               8  Jump            -> 11
               9  Yield           r4
              10  Sift            r4 r5 true sieve(1) r6 -> 9
              11  JumpIf          false r6 -> 14
              12  BranchSearch    true r4 Start("B") -> 9
              13  Jump            -> 10
              14  Walk            r4 r5 descendant::title -> 7
              15  Next            r3 r2 -> 6
              16  End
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
               0  LoadInteger     r2 1
               1  Load            r3 1 to 4
               2  Jump            -> 6
               3  MultiplyInteger r5 r2 3
               4  Add             r5 r5 r4
               5  ModuloInteger   r2 r5 7
               6  Next            r4 r3 -> 3
               7  Yield           r2
               8  End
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
               0  Load            r3 <a map>
               1  Load            r4 1 to 3
               2  Jump            -> 8
               3  Move            r7 r5
               4  Copy            r9 r3
               5  Call            r8 map:size (r9) true
               6  Move            r6 r3
               7  Call            r3 map:put (r6 r7 r8) true
               8  Next            r5 r4 -> 3
               9  LookupConstant  r2 r3 3 last true
              10  Yield           r2
              11  End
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
               0  Release         r1
               1  LoadInteger     r2 0
               2  LoadInteger     r3 0
               3  BranchInteger   true r2 lt 3 -> 5
               4  Yield           r3
               5  CountTo         r2 4 -> 8
               6  AddInteger      r3 r3 2
               7  JumpIfExists    true r3 -> 3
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
               0  Clear           r2
               1  Load            r3 1 to 4
               2  Jump            -> 6
               3  ModuloInteger   r5 r4 2
               4  BranchInteger   false r5 = 0 -> 6
               5  Accumulate      r2 r4
               6  Next            r4 r3 -> 3
               7  JumpIfExists    false r2 -> 10
               8  Yield           r2
               9  Jump            -> 12
              10  LoadInteger     r3 0
              11  Yield           r3
              12  End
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
               0  LoadInteger     r4 3
               1  Enter           r3 routine 0 (r4)
               2  Yield           r3
               3  End
            routine 0 (1 parameters, 0 captures):
               0  BranchInteger   false r0 = 0 -> 3
               1  LoadInteger     r1 0
               2  Return          r1
               3  SubtractInteger r0 r0 1
               4  Jump            -> 0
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
               2  Jump            -> 16
               3  BranchInteger   true r2 eq 1 -> 14
               4  LoadInteger     r3 0
               5  JumpIf          false r0 -> 8
               6  Copy            r8 r1
               7  Jump            -> 9
               8  Apply           r8 Fail(XPDY0002) ()
               9  Apply           r7 Root (r8)
              10  Jump            -> 12
              11  CountStep       r3 r8 descendant::book
              12  Next            r8 r7 -> 11
              13  LoadInteger     r2 1
              14  Add             r6 r5 r3
              15  Yield           r6
              16  Next            r5 r4 -> 3
              17  End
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
               8  Jump            -> 45
               9  Step            r7 r6 attribute::id
              10  LoadBoolean     r10 false
              11  Copy            r9 r2
              12  Apply           r8 Find (r9 r10)
              13  JumpIfExists    false r8 -> 39
              14  LoadBoolean     r11 false
              15  BranchInteger   true r3 eq 1 -> 34
              16  BranchType      false r8 InstanceOf(xs:boolean) -> 32
              17  LoadBoolean     r15 false
              18  BeginAttempt    r16 -> 29
              19  LoadBoolean     r19 false
              20  Copy            r18 r2
              21  Apply           r17 Domain (r18 r19)
              22  Jump            -> 27
              23  BeginWalk       r19 r20 r18 attribute::ref -> 25
              24  Yield           r19
              25  Load            r19 <a map>
              26  Yield           r19
              27  Next            r18 r17 -> 23
              28  EndList         r16
              29  Copy            r14 r2
              30  Apply           r4 Make (r14 r15 r16)
              31  Jump            -> 33
              32  Move            r4 r8
              33  LoadInteger     r3 1
              34  Copy            r12 r4
              35  Copy            r10 r2
              36  Copy            r13 r7
              37  Apply           r9 Probe (r10 r11 r12 r13)
              38  Jump            -> 40
              39  Copy            r9 r2
              40  Jump            -> 44
              41  Step            r11 r10 attribute::ref
              42  Branch          false r11 = r7 -> 44
              43  Yield           r10
              44  Next            r10 r9 -> 41
              45  Next            r6 r5 -> 9
              46  End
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
               0  Release         r1
               1  LoadInteger     r3 0
               2  LoadInteger     r4 1
               3  AddInteger      r3 r3 1
               4  BranchInteger   true r3 ge 3 -> 7
               5  Copy            r4 r4
               6  JumpIfExists    true r4 -> 3
               7  BranchInteger   false r3 gt 2 -> 10
               8  LoadBoolean     r2 true
               9  Jump            -> 11
              10  LoadBoolean     r2 false
              11  Yield           r2
              12  End
        "#]],
    );
}

#[test]
fn a_function_that_is_only_called_is_a_routine() {
    check(
        "for $k in (1, 2) return let $f := fn($f as fn(*), $n) { if ($n) then $f($f, $n - 1) else $k } return $f($f, 3)",
        "1 2",
        expect![[r#"
            main:
               0  Load            r2 <a sequence of 2 items>
               1  Jump            -> 6
               2  LoadInteger     r6 3
               3  Move            r7 r3
               4  Enter           r5 routine 0 (r6 r7)
               5  Yield           r5
               6  Next            r3 r2 -> 2
               7  End
            routine 0 (2 parameters, 0 captures):
               0  Clear           r2
               1  JumpIf          false r0 -> 4
               2  SubtractInteger r0 r0 1
               3  Jump            -> 0
               4  Return          r1
        "#]],
    );
}

#[test]
fn a_function_that_escapes_stays_an_item() {
    check(
        "let $f := fn($g) { function-arity($g) } return $f($f)",
        "1",
        expect![[r#"
            main:
               0  Closure         r2 routine 0 ()
               1  Copy            r4 r2
               2  Invoke          r3 r2 (r4) last
               3  Yield           r3
               4  End
            routine 0 (1 parameters, 0 captures):
               0  Move            r2 r0
               1  Coerce          r2 r2 as fn(*)
               2  Call            r1 fn:function-arity (r2) true
               3  Return          r1
        "#]],
    );
}

#[test]
fn a_loop_feeds_an_aggregate_without_a_list() {
    check(
        "string-join((1 to 3) ! (. * 2), '-')",
        "2-4-6",
        expect![[r#"
        main:
           0  Load            r3 "-"
           1  BeginReduce     fn:string-join (r3)
           2  Load            r4 1 to 3
           3  Jump            -> 6
           4  MultiplyInteger r6 r5 2
           5  Push            r6
           6  Next            r5 r4 -> 4
           7  EndList         r2
           8  Yield           r2
           9  End
    "#]],
    );
}

#[test]
fn maps_with_constant_keys_share_them() {
    check(
        "(1 to 2) ! { 'x': ., 'y': 0 }?x",
        "1 2",
        expect![[r#"
            main:
               0  Load            r2 1 to 2
               1  Jump            -> 4
               2  LoadInteger     r4 0
               3  Yield           r3
               4  Next            r3 r2 -> 2
               5  End
        "#]],
    );
}

#[test]
fn a_search_starts_from_the_attribute_that_its_predicate_needs() {
    check(
        "//*[@ref]",
        "b4",
        expect![[r#"
            main:
               0  JumpIf          false r0 -> 3
               1  Move            r3 r1
               2  Jump            -> 4
               3  Apply           r3 Fail(XPDY0002) ()
               4  Apply           r2 Root (r3)
               5  Jump            -> 15
               6  BeginWalk       r4 r5 r3 descendant::*[@ref] -> 15
               7  Sift            r4 r5 false sieve(1) r6 -> 9
               8  Jump            -> 11
               9  Yield           r4
              10  Sift            r4 r5 true sieve(1) r6 -> 9
              11  JumpIf          false r6 -> 14
              12  JumpIfStep      true r4 attribute::ref -> 9
              13  Jump            -> 10
              14  Walk            r4 r5 descendant::*[@ref] -> 7
              15  Next            r3 r2 -> 6
              16  End
        "#]],
    );
}

#[test]
fn a_predicate_on_names_narrows_the_node_test() {
    check(
        "count(//*[self::book or self::title])",
        "8",
        expect![[r#"
            main:
               0  LoadInteger     r2 0
               1  JumpIf          false r0 -> 4
               2  Move            r4 r1
               3  Jump            -> 5
               4  Apply           r4 Fail(XPDY0002) ()
               5  Apply           r3 Root (r4)
               6  Jump            -> 15
               7  BeginWalk       r5 r6 r4 descendant::book|title -> 15
               8  CountSifted     r5 r6 false sieve(3) r2 -> 10
               9  Jump            -> 14
              10  JumpIfStep      true r5 self::book -> 12
              11  JumpIfStep      false r5 self::title -> 13
              12  AddInteger      r2 r2 1
              13  CountSifted     r5 r6 true sieve(3) r2 -> 10
              14  Walk            r5 r6 descendant::book|title -> 8
              15  Next            r4 r3 -> 7
              16  Yield           r2
              17  End
        "#]],
    );
}

#[test]
fn existence_from_many_origins_needs_no_list_of_results() {
    check(
        "exists(//book/preceding::book)",
        "true",
        expect![[r#"
        main:
           0  JumpIf          false r0 -> 3
           1  Move            r5 r1
           2  Jump            -> 4
           3  Apply           r5 Fail(XPDY0002) ()
           4  Apply           r4 Root (r5)
           5  Step            r3 r4 descendant::book
           6  JumpIfStep      false r3 preceding::book -> 9
           7  LoadBoolean     r2 true
           8  Jump            -> 10
           9  LoadBoolean     r2 false
          10  Yield           r2
          11  End
    "#]],
    );
}

#[test]
fn the_first_of_a_sequence_skips_the_later_parts() {
    check(
        "for $m in { 1: 5 } return ($m(1), count(/*))[1]",
        "5",
        expect![[r#"
            main:
               0  Load            r3 <a map>
               1  LoadInteger     r4 1
               2  Invoke          r2 r3 (r4) last
               3  Jump            -> 6
               4  Yield           r3
               5  Jump            -> 18
               6  Next            r3 r2 -> 4
               7  LoadInteger     r2 0
               8  JumpIf          false r0 -> 11
               9  Move            r4 r1
              10  Jump            -> 12
              11  Apply           r4 Fail(XPDY0002) ()
              12  Apply           r3 Root (r4)
              13  Jump            -> 15
              14  CountStep       r2 r4 child::*
              15  Next            r4 r3 -> 14
              16  Yield           r2
              17  Jump            -> 18
              18  End
        "#]],
    );
}

#[test]
fn a_right_fold_is_a_loop() {
    check(
        "fold-right(1 to 3, 0, fn($i, $a) { $a * 10 + $i })",
        "321",
        expect![[r#"
        main:
           0  LoadInteger     r2 0
           1  Load            r3 <a sequence of 3 items>
           2  Jump            -> 5
           3  MultiplyInteger r5 r2 10
           4  Add             r2 r5 r4
           5  Next            r4 r3 -> 3
           6  Yield           r2
           7  End
    "#]],
    );
}

#[test]
fn a_chain_of_lookups_is_one_loop() {
    check(
        "sum([{ 'a': [1, 2] }, { 'a': [3] }]?*?a?*)",
        "6",
        expect![[r#"
            main:
               0  Clear           r2
               1  Load            r3 <an array>
               2  BeginParts      r3 r4 LookupAll
               3  Jump            -> 10
               4  LookupConstant  r7 r5 "a" last true
               5  Jump            -> 9
               6  Move            r10 r8
               7  Apply           r9 LookupAll (r10)
               8  Accumulate      r2 r9
               9  Next            r8 r7 -> 6
              10  NextPart        r5 r6 r3 r4 false -> 4
              11  JumpIfExists    false r2 -> 14
              12  Yield           r2
              13  Jump            -> 16
              14  LoadInteger     r3 0
              15  Yield           r3
              16  End
        "#]],
    );
}

#[test]
fn an_invariant_that_may_fail_midway_is_attempted() {
    check(
        "for $p in (1, 2) return some $x in (2, 0) ! (2 idiv .) satisfies $x le $p",
        "true true",
        expect![[r#"
            main:
               0  LoadInteger     r2 0
               1  LoadInteger     r4 0
               2  Load            r6 <a sequence of 2 items>
               3  Jump            -> 52
               4  BranchInteger   true r4 eq 1 -> 14
               5  BeginAttempt    r5 -> 13
               6  Load            r9 <a sequence of 2 items>
               7  Jump            -> 11
               8  LoadInteger     r11 2
               9  Quotient        r11 r11 r10
              10  Yield           r11
              11  Next            r10 r9 -> 8
              12  EndList         r5
              13  LoadInteger     r4 1
              14  LoadBoolean     r11 false
              15  Copy            r10 r5
              16  Apply           r9 Find (r10 r11)
              17  JumpIfExists    false r9 -> 42
              18  LoadBoolean     r12 false
              19  BranchInteger   true r2 eq 1 -> 37
              20  BranchType      false r9 InstanceOf(xs:boolean) -> 35
              21  LoadBoolean     r16 false
              22  BeginAttempt    r17 -> 32
              23  LoadBoolean     r20 false
              24  Copy            r19 r5
              25  Apply           r18 Domain (r19 r20)
              26  Jump            -> 30
              27  Yield           r19
              28  Load            r20 <a map>
              29  Yield           r20
              30  Next            r19 r18 -> 27
              31  EndList         r17
              32  Copy            r15 r5
              33  Apply           r3 Make (r15 r16 r17)
              34  Jump            -> 36
              35  Move            r3 r9
              36  LoadInteger     r2 1
              37  Copy            r13 r3
              38  Copy            r11 r5
              39  Copy            r14 r7
              40  Apply           r10 Probe (r11 r12 r13 r14)
              41  Jump            -> 43
              42  Copy            r10 r5
              43  Jump            -> 46
              44  Branch          false r11 le r7 -> 46
              45  Jump            -> 48
              46  Next            r11 r10 -> 44
              47  Jump            -> 50
              48  LoadBoolean     r8 true
              49  Jump            -> 51
              50  LoadBoolean     r8 false
              51  Yield           r8
              52  Next            r7 r6 -> 4
              53  End
        "#]],
    );
}

#[test]
fn a_call_after_a_comma_is_left_to_a_fork() {
    check(
        "let $f := fn($f, $n) { $n, $f($f, $n + 1) } return $f($f, 1)[3]",
        "3",
        expect![[r#"
            main:
               0  Release         r1
               1  LoadInteger     r5 1
               2  Enter           r4 routine 0 (r5)
               3  LoadInteger     r5 3
               4  Select          r3 r4 r5 last
               5  Release         r4
               6  Yield           r3
               7  End
            routine 0 (1 parameters, 0 captures):
               0  BeginResult
               1  Yield           r0
               2  Fork            r1 with (r0) -> 10
               3  AddInteger      r3 r0 1
               4  Enter           r2 routine 0 (r3)
               5  JumpIfLazy      false r2 -> 7
               6  Fork            r1 with (r0) -> 10
               7  Yield           r2
               8  Release         r2
               9  EndList         r1
              10  Return          r1
        "#]],
    );
}
