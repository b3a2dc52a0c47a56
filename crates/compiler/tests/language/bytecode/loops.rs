//! Loops, what they keep between rounds, and what they feed.

use expect_test::expect;

use super::check;

#[test]
fn a_fold_is_a_loop_with_typed_instructions() {
    check(
        "fold-left(1 to 4, 1, fn($a, $i) { ($a * 3 + $i) mod 7 }) → 6",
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
        "fold-left(1 to 3, {}, fn($m, $i) { map:put($m, $i, map:size($m)) })?3 → 2",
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
        "generate(0, fn { . + 2 })[4] → 6",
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
        "sum((1 to 4)[. mod 2 = 0]) → 6",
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
fn an_invariant_is_computed_on_first_use() {
    check(
        "for $i in 1 to 2 return $i + count(//book) → 5, 6",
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
        "let $books := //book return $books ! (let $id := @id return $books[@ref = $id]) → b4",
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
        "count(generate(1, fn { . })) gt 2 → true()",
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
fn a_loop_feeds_an_aggregate_without_a_list() {
    check(
        r#"string-join((1 to 3) ! (. * 2), '-') → "2-4-6""#,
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
fn the_first_of_a_sequence_skips_the_later_parts() {
    check(
        "for $m in { 1: 5 } return ($m(1), count(/*))[1] → 5",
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
        "fold-right(1 to 3, 0, fn($i, $a) { $a * 10 + $i }) → 321",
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
        "sum([{ 'a': [1, 2] }, { 'a': [3] }]?*?a?*) → 6",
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
        "for $p in (1, 2) return some $x in (2, 0) ! (2 idiv .) satisfies $x le $p → true(), true()",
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
