//! Paths, and the predicates on their steps.

use expect_test::expect;

use super::check;

#[test]
fn paths_fuse_into_nested_loops_without_sorting() {
    check(
        "count(/shop/shelf/book[@price > 9]) → 2",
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
        "{ 'a': 'x', 'b': 'y' } ! (if (a = 'y' or b = 'y') { 1 }) → 1",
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
        "(//book)[2] → b2",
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
        "//book[2] → b2",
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
        "count(//book) > 0 and exists(//title | //none) → true()",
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
        r#"//title[starts-with(., 'B')] → <title xmlns:x="urn:x">Bee</title>"#,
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
fn a_search_starts_from_the_attribute_that_its_predicate_needs() {
    check(
        "//*[@ref] → b4",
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
        "count(//*[self::book or self::title]) → 8",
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
        "exists(//book/preceding::book) → true()",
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
