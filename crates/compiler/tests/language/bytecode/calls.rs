//! Constants, functions and their calls.

use expect_test::expect;

use super::check;

#[test]
fn constants_are_folded_but_errors_are_not() {
    check(
        "if (1 lt 2) then xs:integer('4') * 2 else 1 idiv 0 → 8",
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
        "let $f := fn($x as xs:integer) { $x * $x } return (2 to 3) ! $f(.) → 4, 9",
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
        "let $f := fn($f, $n) { if ($n = 0) then 0 else $f($f, $n - 1) } return $f($f, 3) → 0",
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
fn a_function_that_is_only_called_is_a_routine() {
    check("for $k in (1, 2) return let $f := fn($f as fn(*), $n) { if ($n) then $f($f, $n - 1) else $k } return $f($f, 3)
           → 1, 2", expect![[r#"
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
        "#]]);
}

#[test]
fn a_function_that_escapes_stays_an_item() {
    check(
        "let $f := fn($g) { function-arity($g) } return $f($f) → 1",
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
fn maps_with_constant_keys_share_them() {
    check(
        "(1 to 2) ! { 'x': ., 'y': 0 }?x → 1, 2",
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
fn a_call_after_a_comma_is_left_to_a_fork() {
    check(
        "let $f := fn($f, $n) { $n, $f($f, $n + 1) } return $f($f, 1)[3] → 3",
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
