// The options of reading, records, warnings, and the tree builder.

#include "support.h"

// Gives the text that `*data` points to, three bytes at a time. A "!" in it is a failure.
static xpath4_error *trickle(void *data, void *buffer, size_t capacity, size_t *length) {
    const char **rest = data;
    if (**rest == '!') return xpath4_error_new(S(""), S("the line is down"));
    for (*length = 0; *length < capacity && *length < 3 && **rest && **rest != '!';)
        ((char *)buffer)[(*length)++] = *(*rest)++;
    return NULL;
}

static void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    assert(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static bool read_as(const char *text, xpath4_format format, const xpath4_options *options,
                    const char *expression, const char *expected) {
    xpath4_value *document;
    OK(xpath4_read(trickle, &text, format, options, &document));
    bool matches = gives(NULL, expression, document, NULL, expected);
    xpath4_value_free(document);
    return matches;
}

static void each_option_of_reading(void) {
    xpath4_options *options = xpath4_options_new();
    xpath4_value *document;
    OK(xpath4_options_set_delimiter(options, S("§")));
    FAILS(xpath4_options_set_delimiter(options, S("ab")), USAGE, NULL);
    xpath4_options_set_header(options, false);
    xpath4_options_set_skip_lines(options, 1);
    xpath4_options_set_quotes(options, false);
    assert(read_as("title\n\"a§b\n", XPATH4_FORMAT_CSV, options, "?*?*", "\"a b"));

    write_file("part.xml", "<b>x</b>");
    write_file("whole.xml", "<a xmlns:i='http://www.w3.org/2001/XInclude'> <i:include href='part.xml'/></a>");
    xpath4_options_set_strip_space(options, true);
    xpath4_options_set_xinclude(options, true);
    xpath4_options_set_external_entities(options, true);
    FAILS(xpath4_load(S("whole.xml"), XPATH4_FORMAT_DETECT, options, &document), INPUT, NULL);
    OK(xpath4_options_grant_folder(options, S(".")));
    OK(xpath4_load(S("whole.xml"), XPATH4_FORMAT_DETECT, options, &document));
    assert(reads(document, "x"));

    OK(xpath4_options_set_document_uri(options, S("app:/a")));
    OK(xpath4_options_set_document_base_uri(options, S("app:/b")));
    assert(read_as("<a/>", XPATH4_FORMAT_XML, options, "document-uri(), base-uri()", "app:/a app:/b"));
    xpath4_options_set_validate(options, true);
    FAILS(parse("<!DOCTYPE a [<!ELEMENT a EMPTY>]><a>x</a>", options, &document), INPUT, "FODC0007");
    xpath4_options_free(options);
}

static void errors_and_warnings_have_places(void) {
    xpath4_value *document;
    xpath4_error *error = parse("<a>\nR & D, Q & A</a>", NULL, &document);
    assert(xpath4_error_line(error) == 2 && xpath4_error_column(error) == 4);
    assert(xpath4_error_line(NULL) == 0);
    xpath4_error_free(error);

    xpath4_options *options = xpath4_options_new();
    xpath4_options_set_recover(options, true);
    OK(parse("<a>\nR & D, Q & A</a>", options, &document));
    xpath4_warning warning;
    assert(xpath4_document_warning_at(document, 0, &warning) && warning.message.length > 0);
    assert(warning.count == 2 && warning.line == 2 && warning.column == 3);
    assert(!xpath4_document_warning_at(document, 1, NULL));
    xpath4_value_free(document);
    xpath4_options_free(options);

    const char *broken = "<a>text!";
    FAILS(xpath4_read(trickle, &broken, XPATH4_FORMAT_XML, NULL, &document), INPUT, NULL);
}

static void count_release(void *data) { *(const char **)data = "released"; }

static void records_come_one_by_one(void) {
    const char *text = "a,b\n1\n2,3,4\n5\n";
    xpath4_records *records;
    xpath4_value *record;
    xpath4_warning first, latest;
    OK(xpath4_records_read(trickle, &text, count_release, XPATH4_FORMAT_CSV, NULL, 0, NULL, &records));
    OK(xpath4_records_next(records, &record));
    assert(gives(NULL, "?a", record, NULL, "1") && xpath4_records_warning_at(records, 0, &first));
    xpath4_value_free(record);
    FAILS(xpath4_records_next(records, &record), INPUT, "FOCV0001");
    OK(xpath4_records_next(records, &record));
    assert(xpath4_records_line(records) == 4 && xpath4_records_warning_at(records, 0, &latest));
    assert(first.count == 1 && latest.count == 2 && first.message.data == latest.message.data);
    xpath4_value_free(record);
    OK(xpath4_records_next(records, &record));
    assert(!record);
    xpath4_records_free(records);
    assert(strcmp(text, "released") == 0);

    write_file("rows.xml", "<all><x><r>1</r></x><s>2</s></all>");
    xpath4_str names[] = {S("r"), S("s")};
    OK(xpath4_records_load(S("rows.xml"), XPATH4_FORMAT_DETECT, names, 2, NULL, &records));
    OK(xpath4_records_next(records, &record));
    assert(reads(record, "1"));
    OK(xpath4_records_next(records, &record));
    xpath4_records_free(records);
    assert(reads(record, "2"));
    FAILS(xpath4_records_load(S("absent.xml"), XPATH4_FORMAT_XML, NULL, 0, NULL, &records), INPUT, NULL);
    FAILS(xpath4_records_next(NULL, &record), USAGE, NULL);
}

static void a_built_node_leads_back_to_the_host(void) {
    int element, attribute;
    xpath4_builder *builder = xpath4_builder_new();
    xpath4_value *document, *found, *markup;
    xpath4_str text;
    OK(xpath4_builder_set_uri(builder, S("app:/a")));
    OK(xpath4_builder_namespace(builder, S("p"), S("urn:p")));
    OK(xpath4_builder_start(builder, S("p:a")));
    xpath4_builder_origin(builder, &element);
    FAILS(xpath4_builder_attribute(builder, S("@k"), S("1")), INPUT, "XQDY0074");
    xpath4_builder_set_lenient(builder, true);
    OK(xpath4_builder_attribute(builder, S("@k"), S("1")));
    xpath4_builder_origin(builder, &attribute);
    OK(xpath4_builder_text(builder, S("<")));
    OK(xpath4_builder_comment(builder, S("c")));
    OK(xpath4_builder_processing_instruction(builder, S("go"), S("now")));
    OK(xpath4_builder_end(builder));
    FAILS(xpath4_builder_end(builder), INPUT, NULL);
    OK(xpath4_builder_finish(builder, &document));
    OK(xpath4_builder_start(builder, S("open")));
    FAILS(xpath4_builder_finish(builder, &found), INPUT, NULL);
    xpath4_builder_free(builder);

    OK(xpath4_serialize(document, NULL, 0, NULL, &markup));
    assert(reads(markup, "<p:a xmlns:p=\"urn:p\" U000040k=\"1\">&lt;<!--c--><?go now?></p:a>"));
    OK(run(NULL, "//@*[base-uri() = 'app:/a']", document, NULL, &found));
    assert(xpath4_node_origin(found) == &attribute && !xpath4_node_origin(document));
    xpath4_value_free(found);
    found = xpath4_node_with_origin(document, &element);
    assert(xpath4_node_attribute(found, S("@k"), &text) && is(text, "1"));
    assert(!xpath4_node_with_origin(document, &text));
    xpath4_value_free(found);
    xpath4_value_free(document);
}

int main(void) {
    each_option_of_reading();
    errors_and_warnings_have_places();
    records_come_one_by_one();
    a_built_node_leads_back_to_the_host();
    return 0;
}
