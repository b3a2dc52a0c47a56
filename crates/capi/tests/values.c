// The kinds of values, doubles, named formats, and settings that replace earlier ones.

#include "support.h"

static bool has_kind(const char *expression, xpath4_kind kind) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_compiler_set_xquery(compiler, true);
    xpath4_value *value;
    OK(run(compiler, expression, NULL, NULL, &value));
    bool matches = xpath4_value_kind(value) == kind;
    xpath4_value_free(value);
    xpath4_compiler_free(compiler);
    return matches;
}

static void each_value_tells_its_kind(void) {
    assert(has_kind("()", XPATH4_KIND_EMPTY));
    assert(has_kind("1, 2", XPATH4_KIND_SEQUENCE));
    assert(has_kind("'a'", XPATH4_KIND_STRING));
    assert(has_kind("xs:anyURI('a')", XPATH4_KIND_STRING));
    assert(has_kind("data(<a/>)", XPATH4_KIND_STRING));
    assert(has_kind("true()", XPATH4_KIND_BOOLEAN));
    assert(has_kind("100000000000000000000", XPATH4_KIND_INTEGER));
    assert(has_kind("1.5", XPATH4_KIND_DECIMAL));
    assert(has_kind("1e0", XPATH4_KIND_DOUBLE));
    assert(has_kind("xs:float(1)", XPATH4_KIND_DOUBLE));
    assert(has_kind("xs:gYear('2020')", XPATH4_KIND_OTHER_ATOMIC));
    assert(has_kind("document {}", XPATH4_KIND_DOCUMENT));
    assert(has_kind("<a/>", XPATH4_KIND_ELEMENT));
    assert(has_kind("attribute a {}", XPATH4_KIND_ATTRIBUTE));
    assert(has_kind("text { 'a' }", XPATH4_KIND_TEXT));
    assert(has_kind("<!--a-->", XPATH4_KIND_COMMENT));
    assert(has_kind("<?a?>", XPATH4_KIND_PROCESSING_INSTRUCTION));
    assert(has_kind("namespace a { 'urn:a' }", XPATH4_KIND_NAMESPACE));
    assert(has_kind("[1]/*", XPATH4_KIND_JNODE));
    assert(has_kind("{}", XPATH4_KIND_MAP));
    assert(has_kind("[]", XPATH4_KIND_ARRAY));
    assert(has_kind("abs#1", XPATH4_KIND_FUNCTION));
}

static void doubles_pass_both_ways(void) {
    double number;
    xpath4_value *given = xpath4_value_from_double(0.75), *result;
    OK(run(NULL, ". * 2", given, NULL, &result));
    OK(xpath4_value_to_double(result, &number));
    assert(number == 1.5);
    xpath4_value_free(result);
    xpath4_value_free(given);

    OK(xpath4_value_from_string(S("1.5"), &given));
    FAILS(xpath4_value_to_double(given, &number), DYNAMIC, "XPTY0004");
    FAILS(xpath4_value_to_double(NULL, &number), USAGE, NULL);
    xpath4_value_free(given);
}

static bool parsed_as(xpath4_format format, const char *text, const char *expression,
                      const char *expected) {
    xpath4_value *document;
    OK(xpath4_parse(text, strlen(text), format, NULL, &document));
    bool matches = gives(NULL, expression, document, NULL, expected);
    xpath4_value_free(document);
    return matches;
}

static void a_named_format_overrides_the_content(void) {
    assert(parsed_as(XPATH4_FORMAT_HTML, "<a/>", "local-name(*)", "html"));
    assert(parsed_as(XPATH4_FORMAT_JSON, "12", ". + 1", "13"));
    assert(parsed_as(XPATH4_FORMAT_JSON_LINES, "1\n2\n", "sum(.)", "3"));
    assert(parsed_as(XPATH4_FORMAT_TEXT, "<a/>", ".", "<a/>"));
}

static void a_later_setting_replaces_an_earlier_one(void) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_options *options = xpath4_options_new();
    OK(xpath4_compiler_add_variable(compiler, S("n")));
    for (int n = 1; n <= 2; n++) {
        xpath4_value *value = xpath4_value_from_int64(n);
        OK(xpath4_options_set_variable(options, S("n"), value));
        xpath4_options_set_current_time(options, n * 1500000);
        xpath4_value_free(value);
    }
    assert(gives(compiler, "$n, current-dateTime()", NULL, options, "2 1970-01-01T00:00:03Z"));
    xpath4_options_free(options);
    xpath4_compiler_free(compiler);
}

int main(void) {
    each_value_tells_its_kind();
    doubles_pass_both_ways();
    a_named_format_overrides_the_content();
    a_later_setting_replaces_an_earlier_one();
    return 0;
}
