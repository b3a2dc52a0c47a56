//! Deep and large schemas, on a small stack and under limits.

use xpath4::{Limit, Limits};
use xpath4_testing::on_a_small_stack;

use super::{check, check_instances, compile};

const DEPTH: usize = 3000;

/// Each link refers to the next, which is defined later.
fn chain(length: usize, link: &str, last: &str) -> String {
    let fill =
        |text: &str, n: usize| text.replace('#', &n.to_string()).replace('+', &(n + 1).to_string());
    (0..length).map(|n| fill(link, n)).chain([fill(last, length)]).collect()
}

#[test]
fn long_chains_of_definitions_need_no_stack() {
    on_a_small_stack(|| {
        let number = "<simpleType name='d#'><restriction base='int'/></simpleType><element name='a' type='t:d0'/>";
        for link in ["<restriction base='t:d+'/>", "<union memberTypes='t:d+'/>"] {
            let content =
                chain(DEPTH, &format!("<simpleType name='d#'>{link}</simpleType>"), number);
            check_instances(&[&content], &["<t:a>1</t:a>"], &["<t:a>x</t:a>"]);
        }
        for (length, link, last) in [
            (
                DEPTH,
                "<complexType name='d#'><complexContent><extension base='t:d+'/></complexContent></complexType>",
                "<complexType name='d#'/>",
            ),
            (
                DEPTH,
                "<group name='d#'><sequence><group ref='t:d+'/></sequence></group>",
                "<group name='d#'><choice/></group>",
            ),
            (
                DEPTH,
                "<attributeGroup name='d#'><attributeGroup ref='t:d+'/></attributeGroup>",
                "<attributeGroup name='d#'/>",
            ),
            (DEPTH / 4, "<element name='d#' substitutionGroup='t:d+'/>", "<element name='d#'/>"),
        ] {
            check(&[&chain(length, link, last)], "");
        }
        let documents: Vec<_> =
            (1..DEPTH / 4).map(|n| format!("<include schemaLocation='{n}'/>")).collect();
        check(&documents.iter().map(String::as_str).collect::<Vec<_>>(), "");
    });
}

#[test]
fn deep_nesting_needs_no_stack() {
    on_a_small_stack(|| {
        let (open, close) =
            ("<element name='a'><complexType><sequence>", "</sequence></complexType></element>");
        check(&[&(open.repeat(300) + &close.repeat(300))], "");
        check(
            &[&format!(
                "<group name='g'>{}{}</group>",
                "<choice>".repeat(900),
                "</choice>".repeat(900)
            )],
            "",
        );
    });
}

#[test]
fn definitions_that_double_at_each_step_are_refused() {
    let link = "<group name='d#'><all><group ref='t:d+'/><group ref='t:d+'/></all></group>";
    check(
        &[&chain(60, link, "<group name='d#'><all><any/></all></group>")],
        "more than 100000 particles",
    );
    let fork = |n| {
        format!(
            "<include schemaLocation='{n}'/><override schemaLocation='{n}'><element name='e{n}'/></override>"
        )
    };
    let documents: Vec<_> = (1..40).map(fork).collect();
    check(
        &documents.iter().map(String::as_str).collect::<Vec<_>>(),
        "more than 100 different ways",
    );
}

#[test]
fn what_types_inherit_counts_against_the_memory_limit() {
    let link = "<complexType name='d#'><complexContent><extension base='t:d+'><attribute name='p#'/></extension></complexContent></complexType>";
    let content = chain(1000, link, "<complexType name='d#'/>");
    let error = Limits::new().max_memory(20 << 20).run(|| compile(&[&content])).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Memory));
}
