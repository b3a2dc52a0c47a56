//! Building a document node by node.

use xpath4::{Document, Limit, Limits, Node, Query, Result, TreeBuilder};

/// Takes steps such as `<name`, `@name`, `prefix=uri`, `>` and `'text`, between spaces.
fn build(steps: &str, is_lenient: bool) -> Result<String> {
    let mut builder = TreeBuilder::new();
    builder.lenient(is_lenient);
    for step in steps.split(' ') {
        match (step.split_at(1), step.split_once('=')) {
            (("<", name), _) => builder.start(name),
            (("@", name), _) => builder.attribute(name, "v"),
            (("'", text), _) => builder.text(text),
            (("!", text), _) => builder.comment(text),
            (("?", text), _) => builder.processing_instruction("go", text),
            (_, Some((prefix, uri))) => builder.namespace(prefix, uri),
            _ => builder.end(),
        }?;
    }
    let root = builder.finish()?.root().unwrap();
    let text = root.to_xml()?;
    let parsed = Document::parse_xml(&text)?;
    assert!(Query::compile("deep-equal(.[1], .[2])")?.test(vec![root, parsed.root().unwrap()])?);
    Ok(text.replace('"', "'"))
}

#[test]
fn names_get_the_declarations_that_they_need() {
    for (steps, expected) in [
        ("<a @b '<& 'x ' >", "<a b='v'>&lt;&amp;x</a>"),
        ("=u <a @b <c > >", "<a xmlns='u' b='v'><c/></a>"),
        ("=u <a = <b > <Q{}c > <d > >", "<a xmlns='u'><b xmlns=''/><c xmlns=''/><d/></a>"),
        ("<Q{u}a <b > <Q{u}c > >", "<a xmlns='u'><b xmlns=''/><c/></a>"),
        ("p=u <Q{u}a @Q{u}b >", "<p:a xmlns:p='u' p:b='v'/>"),
        ("<Q{u}a @Q{u}b @xml:lang >", "<a xmlns='u' xmlns:ns0='u' ns0:b='v' xml:lang='v'/>"),
        ("<Q{u}p:a @Q{w}p:b >", "<p:a xmlns:p='u' xmlns:ns0='w' ns0:b='v'/>"),
        ("p=w <Q{u}p:a >", "<ns0:a xmlns:p='w' xmlns:ns0='u'/>"),
        ("p=u <a p=w <Q{u}b > <p:c > >", "<a xmlns:p='u'><b xmlns:p='w' xmlns='u'/><p:c/></a>"),
    ] {
        assert_eq!(build(steps, false).unwrap(), expected, "{steps}");
    }
}

#[test]
fn what_xml_cannot_hold_is_an_error() {
    for (steps, code) in [
        ("<a", "FODC0006"),
        ("<a > >", "FODC0006"),
        ("<a p=u >", "FODC0006"),
        ("<", "XQDY0074"),
        ("<a><b", "XQDY0074"),
        ("<p:a", "XQDY0074"),
        ("<a p=u <b > <p:c", "XQDY0074"),
        ("=u <Q{}a", "XQDY0074"),
        ("@a", "XQTY0024"),
        ("<a 'x @b", "XQTY0024"),
        ("<a <b > @c", "XQTY0024"),
        ("<a @b @c @b", "XQDY0025"),
        ("p=u q=u <a @b @p:c @q:c", "XQDY0025"),
        ("<a @xmlns", "XQDY0044"),
        ("xml=u", "XQDY0101"),
        ("p=", "XQDY0101"),
        ("p=u p=w", "XQDY0102"),
        ("!--><a>", "XQDY0072"),
        ("??><a>", "XQDY0026"),
    ] {
        assert_eq!(build(steps, false).unwrap_err().code(), code, "{steps}");
    }
}

#[test]
fn a_lenient_builder_takes_what_a_page_has() {
    let built = build("<o:p @@click @xmlns:o !a--b >", true).unwrap();
    assert_eq!(built, "<oU00003Ap U000040click='v'><!--a- -b--></oU00003Ap>");
}

#[test]
fn a_wrong_call_changes_nothing() -> Result<()> {
    let mut builder = TreeBuilder::new();
    builder.start("a")?.attribute("Q{u}p:b", "1")?;
    assert!(builder.attribute("Q{u}q:b", "2").is_err() && builder.start("1").is_err());
    builder.attribute("c", "3")?.end()?;
    assert_eq!(builder.finish()?.root().unwrap().to_xml()?, r#"<a xmlns:p="u" p:b="1" c="3"/>"#);
    Ok(())
}

#[test]
fn each_kind_of_node_leads_back_to_its_origin() -> Result<()> {
    let mut builder = TreeBuilder::with_origins();
    builder.origin("document").start("a")?.attribute("k", "1")?.origin("attribute");
    builder.text("")?.origin("nothing").text("x")?.origin("text").text("y")?.origin("more");
    builder.comment("c")?.origin("comment").start("b")?.end()?.end()?.origin("element");
    let all = Query::compile("., //(node() | @* | namespace::*), element #c { * }/*")?;
    let nodes = Vec::<Node>::try_from(all.evaluate(builder.finish()?)?)?;
    let origins = nodes.iter().map(|node| node.origin::<&str>().copied().unwrap_or("-"));
    assert_eq!(
        Vec::from_iter(origins).join(" "),
        "document element - attribute text comment - - -"
    );
    assert_eq!(nodes[0].origin::<u8>(), None);
    Ok(())
}

#[test]
fn building_is_linear_and_within_the_limits() {
    let deep = |builder: &mut TreeBuilder| {
        (0..50_000).try_for_each(|n| builder.start(&format!("Q{{u{n}}}p{n}:a")).map(drop))
    };
    let mut builder = TreeBuilder::new();
    deep(&mut builder).unwrap();
    (0..50_000).for_each(|n| assert!(builder.attribute(&format!("Q{{w{n}}}b"), "").is_ok()));
    let mut builder = TreeBuilder::new();
    let error = Limits::new().max_memory(1 << 20).run(|| deep(&mut builder)).unwrap_err();
    assert_eq!(error.limit(), Some(Limit::Memory));
    assert_eq!(builder.end().unwrap_err().limit(), Some(Limit::Memory));
}

#[test]
fn a_processing_instruction_needs_a_target_that_xml_allows() -> Result<()> {
    let mut builder = TreeBuilder::default();
    for target in ["p:go", ""] {
        assert_eq!(builder.processing_instruction(target, "").unwrap_err().code(), "XQDY0041");
    }
    builder.processing_instruction("go", "  far ")?;
    assert_eq!(builder.finish()?.root().unwrap().to_xml()?, "<?go far ?>");
    Ok(())
}

#[test]
fn the_uri_is_both_that_of_the_document_and_its_base() -> Result<()> {
    let mut builder = TreeBuilder::new();
    builder.uri("app:/port").start("a")?.end()?;
    let query = Query::compile("document-uri(.) = 'app:/port' and base-uri(a) = 'app:/port'")?;
    assert!(query.test(builder.finish()?)?);
    Ok(())
}

#[test]
fn only_a_lenient_builder_takes_id_for_an_id() -> Result<()> {
    for is_lenient in [true, false] {
        let mut builder = TreeBuilder::new();
        builder.lenient(is_lenient).start("a")?.attribute("id", "k")?.end()?;
        assert_eq!(Query::compile("id('k')")?.test(builder.finish()?)?, is_lenient);
    }
    Ok(())
}
