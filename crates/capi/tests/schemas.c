// Schemas: compiling, validating, violations and typed queries.

#include "support.h"

#define SCHEMA(content) "<xs:schema xmlns:xs='http://www.w3.org/2001/XMLSchema'>\n" content "</xs:schema>"

static xpath4_error *compile(const char *text, const xpath4_options *options, xpath4_schema **out) {
    return xpath4_schema_parse(text, strlen(text), options, out);
}

static void violations_stop_at_their_limit(void) {
    xpath4_schema *schema;
    xpath4_value *document;
    xpath4_options *options = xpath4_options_new();
    xpath4_options_set_max_violations(options, 2);
    OK(compile(SCHEMA("<xs:element name='a'><xs:complexType/></xs:element>"), options, &schema));
    OK(parse("<a b='' c='' d='' e=''/>", NULL, &document));
    xpath4_error *error = xpath4_schema_validate(schema, document, NULL, NULL);
    assert(xpath4_error_violation_at(error, 1, NULL) && !xpath4_error_violation_at(error, 2, NULL));
    FAILS(error, INPUT, "XQDY0027");
    xpath4_value_free(document);
    xpath4_schema_free(schema);
    xpath4_options_free(options);
}

int main(void) {
    violations_stop_at_their_limit();

    xpath4_schema *schema, *other;
    xpath4_violation violation;
    xpath4_error *error = compile(SCHEMA("<xs:element name='a' type='none'/>"), NULL, &other);
    assert(xpath4_error_violation_at(error, 0, &violation) && violation.line == 2 && !other);
    FAILS(error, STATIC, "XQST0012");
    xpath4_str path = S("no-such.xsd");
    FAILS(xpath4_schema_load(&path, 1, NULL, &other), STATIC, "FODC0002");

    OK(compile(SCHEMA("<xs:include schemaLocation='app:/gone.xsd'/>"
                      "<xs:simpleType name='sizes'><xs:list itemType='xs:int'/></xs:simpleType>"
                      "<xs:element name='a' type='sizes'/>"), NULL, &schema));
    assert(xpath4_schema_warning_at(schema, 0, NULL) && !xpath4_schema_warning_at(schema, 1, NULL));

    xpath4_value *good, *bad, *typed;
    OK(parse("<a>1 2</a>", NULL, &good));
    OK(parse("<a>one</a>", NULL, &bad));
    OK(xpath4_schema_validate(schema, good, NULL, NULL));
    error = xpath4_schema_validate(schema, bad, NULL, NULL);
    assert(xpath4_error_violation_at(error, 0, &violation) && is(violation.path, "/a"));
    assert(!xpath4_error_violation_at(error, 1, NULL) && !xpath4_error_violation_at(NULL, 0, NULL));
    FAILS(error, INPUT, "XQDY0027");
    FAILS(xpath4_schema_validate(NULL, good, NULL, &typed), USAGE, NULL);
    OK(xpath4_schema_validate(schema, good, NULL, &typed));
    assert(gives(NULL, "sum(a)", typed, NULL, "3"));
    xpath4_value_free(typed);

    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_options *options = xpath4_options_new();
    xpath4_compiler_set_schema(compiler, schema);
    xpath4_options_set_schema(options, schema, true);
    xpath4_schema_free(schema);
    FAILS(parse("<b/>", options, &typed), INPUT, "XQDY0027");
    OK(parse("<a>4 5</a>", options, &typed));
    assert(gives(compiler, "a instance of schema-element(a), sum(sizes('1 1'))", typed, NULL, "true 2"));
    FAILS(xpath4_options_add_catalog(options, S("no-such.xml")), INPUT, NULL);

    xpath4_value_free(typed);
    xpath4_value_free(good);
    xpath4_value_free(bad);
    xpath4_options_free(options);
    xpath4_compiler_free(compiler);
    return 0;
}
