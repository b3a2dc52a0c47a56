//! Which simple types a schema may define.

use xpath4::Schema;

use super::{narrowed, restriction, schema_text};

/// `expected` is a part of the message, or empty if the definition is valid.
fn check(definition: &str, expected: &str) {
    match Schema::parse(&schema_text(definition)) {
        Ok(_) => assert_eq!(expected, "", "{definition} is accepted"),
        Err(error) => assert!(
            !expected.is_empty() && error.to_string().contains(expected),
            "{definition}: {error}"
        ),
    }
}

#[test]
fn facets_must_suit_their_type_and_each_other() {
    for (base, facets, expected) in [
        ("int", "length=1", "length does not apply to xs:int"),
        ("string", "minInclusive=a", "does not apply"),
        ("float", "totalDigits=1", "does not apply"),
        ("boolean", "enumeration=true", "does not apply"),
        ("duration", "explicitTimezone=required", "does not apply"),
        ("string", "length=1; length=1", "given twice"),
        ("string", "length=-1", "xs:nonNegativeInteger"),
        ("decimal", "totalDigits=0", "xs:positiveInteger"),
        ("string", "length=1; minLength=1", "minLength cannot be given"),
        ("string", "minLength=2; maxLength=1", "minLength 2 is more than maxLength 1"),
        ("decimal", "totalDigits=1; fractionDigits=2", "is more than totalDigits"),
        ("int", "fractionDigits=1", "at most 0"),
        ("NMTOKENS", "maxLength=0", "minLength 1 is more"),
        ("int", "minInclusive=1; minExclusive=0", "cannot both be given"),
        ("int", "minInclusive=1; maxInclusive=1", ""),
        ("int", "minExclusive=1; maxExclusive=1", ""),
        ("int", "minInclusive=1; maxExclusive=1", "must be below"),
        ("duration", "minInclusive=P1M; maxInclusive=P30D", ""),
        ("int", "maxInclusive=1.5", "in maxInclusive: expected an xs:int"),
        ("positiveInteger", "maxExclusive=1", "more than 1"),
        ("int", "enumeration=a", "in enumeration: expected an xs:int"),
        ("NOTATION", "enumeration=t:gif", "a declared notation"),
        ("token", "whiteSpace=replace", "cannot become replace"),
        ("string", "whiteSpace=trim", "expected preserve, replace or collapse"),
        ("dateTimeStamp", "explicitTimezone=optional", "cannot become optional"),
        ("date", "explicitTimezone=always", "expected optional"),
        ("int", "assertion=$value +", "is not valid"),
        ("int", "assertion=$other", "is not valid"),
    ] {
        check(&restriction(base, facets), expected);
    }
}

#[test]
fn a_restriction_may_only_narrow_its_base() {
    for (base, old, new, expected) in [
        ("string", "maxLength=2", "maxLength=1", ""),
        ("string", "maxLength=2", "maxLength=3", "at most 2"),
        ("string", "maxLength==2", "maxLength=1", "fixes it at 2"),
        ("string", "length=2", "length=1", "exactly 2"),
        ("string", "minLength=2", "length=3", ""),
        ("string", "minLength=2", "length=1", "is more than length"),
        ("string", "length=2", "maxLength=2", "cannot be given"),
        ("string", "whiteSpace==replace", "whiteSpace=collapse", "cannot become"),
        ("int", "maxExclusive=5", "maxExclusive=5", ""),
        ("int", "maxExclusive=5", "maxInclusive=5", "less than 5"),
        ("int", "maxInclusive=5", "maxExclusive=5", ""),
        ("int", "maxInclusive=5", "minExclusive=5", "less than 5"),
        ("int", "minInclusive==1", "minInclusive=01", ""),
        ("int", "minInclusive==1", "minInclusive=2", "fixes it at 1"),
        ("decimal", "fractionDigits=1", "maxInclusive=0.25", "1 decimal place"),
        ("int", "enumeration=1", "enumeration=2", r#"expected "1""#),
        ("date", "explicitTimezone=required", "explicitTimezone=prohibited", "cannot become"),
    ] {
        check(&narrowed(&restriction(base, old), new), expected);
    }
}

#[test]
fn patterns_have_none_of_the_extensions_of_xpath() {
    for pattern in [
        "a*?",
        "(?:a)",
        r"(a)\1",
        r"\$",
        r"\b",
        "(?=a)",
        "a{,3}",
        "a{3,2}",
        "[]",
        "[z-a]",
        "a{",
        "(",
        r"\p{Nope}",
    ] {
        check(&restriction("string", &format!("pattern={pattern}")), "is not valid");
    }
    for pattern in [
        "",
        "a|",
        "()",
        "$^",
        "[a-]",
        "[-a]",
        r"[\[-\]]",
        r"\p{IsGreek}",
        r"\p{IsNoSuchBlock}",
        "a{0}",
    ] {
        check(&restriction("string", &format!("pattern={pattern}")), "");
    }
}

#[test]
fn a_simple_type_is_made_only_of_types_that_allow_it() {
    let sealed = |method| {
        format!(" | <simpleType name='F' final='{method}'><restriction base='int'/></simpleType>")
    };
    for (definition, expected) in [
        ("<restriction base='anySimpleType'/>".to_owned(), "no restriction can be made"),
        ("<list itemType='anyAtomicType'/>".to_owned(), "no list can be made"),
        ("<restriction base='anyType'/>".to_owned(), "xs:anyType is complex"),
        ("<restriction base='untypedAtomic'/>".to_owned(), "there is no type untypedAtomic"),
        ("<list itemType='NMTOKENS'/>".to_owned(), "cannot be lists"),
        (
            "<list><simpleType><union memberTypes='int IDREFS'/></simpleType></list>".to_owned(),
            "cannot be lists",
        ),
        ("<union/>".to_owned(), "at least one member"),
        ("<union memberTypes='int NOTATION'/>".to_owned(), ""),
        ("<union memberTypes='int t:T'/>".to_owned(), "T is defined in terms of itself"),
        (narrowed("<restriction base='t:T'/>", ""), "in terms of itself"),
        (narrowed("<union memberTypes='int'/>", "whiteSpace=collapse"), "does not apply"),
        (
            format!("<restriction base='t:F'/>{}", sealed("restriction")),
            "F is final for restriction",
        ),
        (format!("<list itemType='t:F'/>{}", sealed("#all")), "final for list"),
        (format!("<union memberTypes='t:F'/>{}", sealed("union")), "final for union"),
        (format!("<union memberTypes='t:F'/>{}", sealed("list")), ""),
    ] {
        check(&definition, expected);
    }
}
