// Each part of the interface, with wrong calls too. `run` puts it under valgrind.

#include <pthread.h>

#include "support.h"

static const char ENDLESS[] = "generate(1, fn { . + 1 })[. lt 0]";

static void values_go_both_ways(void) {
    xpath4_value *key, *price, *sequence, *array, *map, *json, *yes = xpath4_value_from_bool(true);
    OK(xpath4_value_from_string((xpath4_str){"é and more", 2}, &key));
    OK(xpath4_value_from_lexical(S("xs:decimal"), S("19.90"), &price));
    OK(xpath4_value_from_sequence((const xpath4_value *[]){price, yes}, 2, &sequence));
    OK(xpath4_value_from_array((const xpath4_value *[]){price, yes}, 2, &array));
    OK(xpath4_value_from_map((const xpath4_value *[]){key}, (const xpath4_value *[]){array}, 1, &map));
    OK(xpath4_serialize(map, (xpath4_str[]){S("method"), S("json")}, 2, NULL, &json));
    assert(reads(json, "{\"é\":[19.9,true]}"));
    assert(xpath4_value_kind(map) == XPATH4_KIND_MAP);
    assert(xpath4_value_kind(sequence) == XPATH4_KIND_SEQUENCE && xpath4_value_count(sequence) == 2);
    assert(reads(xpath4_value_item(sequence, 1), "true") && !xpath4_value_item(sequence, 2));
    assert(reads(xpath4_value_clone(price), "19.9"));

    bool flag;
    int64_t integer;
    xpath4_str text;
    OK(xpath4_value_to_bool(yes, &flag));
    assert(flag);
    FAILS(xpath4_value_to_int64(price, &integer), DYNAMIC, "XPTY0004");
    FAILS(xpath4_value_to_string(sequence, &text), DYNAMIC, "XPTY0004");
    xpath4_value *all[] = {key, price, sequence, array, map, yes};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++) xpath4_value_free(all[i]);
}

static void a_node_outlives_its_document(void) {
    xpath4_options *options = xpath4_options_new();
    xpath4_options_keep_line_numbers(options, true);
    OK(xpath4_options_set_encoding(options, S("ISO-8859-1")));
    xpath4_compiler *compiler = xpath4_compiler_new();
    OK(xpath4_compiler_add_namespace(compiler, S("q"), S("urn:p")));
    xpath4_value *document, *node;
    OK(parse("<a xmlns:p='urn:p'>\n<p:b id='1' p:id='2'>\xe9</p:b></a>", options, &document));
    OK(run(compiler, "//q:b", document, NULL, &node));
    xpath4_value_free(document);

    xpath4_str text;
    assert(xpath4_value_kind(node) == XPATH4_KIND_ELEMENT && xpath4_node_line(node) == 2);
    assert(is(xpath4_node_name(node), "p:b") && is(xpath4_node_local_name(node), "b"));
    assert(is(xpath4_node_namespace(node), "urn:p"));
    assert(xpath4_node_attribute(node, S("id"), &text) && is(text, "1"));
    assert(xpath4_node_attribute(node, S("Q{urn:p}id"), &text) && is(text, "2"));
    assert(!xpath4_node_attribute(node, S("other"), &text));
    assert(reads(node, "é"));
    xpath4_compiler_free(compiler);
    xpath4_options_free(options);
}

static void the_static_context_counts(void) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    OK(xpath4_compiler_set_default_namespace(compiler, S("##any")));
    OK(xpath4_compiler_set_base_uri(compiler, S("app:/")));
    OK(xpath4_compiler_set_default_collation(
        compiler, S("http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive")));
    xpath4_compiler_set_xpath1(compiler, true);
    xpath4_value *result;
    OK(run(compiler,
           "`{count(parse-xml('<a xmlns=\"urn:a\"/>')/a)} {static-base-uri()} {'a' eq 'A'} {'1' + 1}`",
           NULL, NULL, &result));
    assert(reads(result, "1 app:/ true 2"));
    xpath4_compiler_set_max_nesting(compiler, 3);
    FAILS(run(compiler, "[[[[[[1]]]]]]", NULL, NULL, &result), LIMIT, NULL);
    xpath4_compiler_set_max_length(compiler, 2);
    FAILS(run(compiler, "123", NULL, NULL, &result), LIMIT, NULL);
    xpath4_compiler_free(compiler);
}

static void wrong_calls_are_errors(void) {
    xpath4_query *query;
    xpath4_value *value;
    size_t start, end;
    xpath4_error *error = xpath4_compile(NULL, S("1 + $x"), &query);
    assert(!query && xpath4_error_span(error, &start, &end) && start == 4 && end == 6);
    FAILS(error, STATIC, "XPST0008");
    FAILS(xpath4_compile(NULL, S("'\xff'"), &query), USAGE, NULL);
    FAILS(xpath4_compile(NULL, (xpath4_str){NULL, 1}, &query), USAGE, NULL);
    FAILS(xpath4_compile(NULL, (xpath4_str){"1", (size_t)-1}, &query), USAGE, NULL);
    FAILS(xpath4_compile(NULL, S("1"), NULL), USAGE, NULL);
    FAILS(xpath4_evaluate(NULL, NULL, NULL, &value), USAGE, NULL);
    FAILS(xpath4_parse("<a/>", 4, 99, NULL, &value), USAGE, NULL);
    FAILS(xpath4_value_from_array((const xpath4_value *[]){NULL}, 1, &value), USAGE, NULL);
    FAILS(parse("<a>", NULL, &value), INPUT, NULL);
    FAILS(xpath4_load(S("absent.xml"), XPATH4_FORMAT_DETECT, NULL, &value), INPUT, "FODC0002");
    OK(xpath4_parse("a,b\n1\n", 6, XPATH4_FORMAT_CSV, NULL, &value));
    assert(is(xpath4_document_warning(value, 0),
              "line 2, column 1: this row has 1 of 2 fields, and is padded with empty ones"));
    assert(is(xpath4_document_warning(value, 1), ""));
    xpath4_value_free(value);
    assert(xpath4_value_count(NULL) == 0 && is(xpath4_node_name(NULL), ""));
}

static void limits_stop_the_work(void) {
    xpath4_value *value;
    xpath4_options *options = xpath4_options_new();
    xpath4_options_set_max_document_nesting(options, 2);
    xpath4_options_set_max_document_size(options, 100);
    xpath4_options_set_max_entity_expansion(options, 2);
    FAILS(parse("<a><b><c><d/></c></b></a>", options, &value), LIMIT, NULL);
    FAILS(parse("<!DOCTYPE a [<!ENTITY e 'long'>]><a>&e;</a>", options, &value), LIMIT, NULL);
    FAILS(run(NULL, "parse-xml(`<a>{1 to 99}</a>`)", NULL, options, &value), LIMIT, NULL);
    xpath4_options_set_max_call_depth(options, 10);
    FAILS(run(NULL, "let $f := fn($f, $n) { if ($n) then 1 + $f($f, $n - 1) else 0 } return $f($f, 99)",
              NULL, options, &value), LIMIT, NULL);
    xpath4_options_set_max_memory(options, 10000);
    FAILS(run(NULL, "string-join(1 to 100000)", NULL, options, &value), LIMIT, NULL);
    xpath4_options_set_timeout(options, 10);
    FAILS(run(NULL, ENDLESS, NULL, options, &value), LIMIT, NULL);
    xpath4_options_free(options);
}

static void files_need_a_grant(void) {
    FILE *file = fopen("input.xml", "w");
    assert(file && fputs("<a>7</a>", file) >= 0 && fclose(file) == 0);
    xpath4_value *document, *value;
    OK(xpath4_load(S("input.xml"), XPATH4_FORMAT_DETECT, NULL, &document));
    const char *read_again = "doc(base-uri(.))";
    xpath4_options *options = xpath4_options_new();
    FAILS(run(NULL, read_again, document, options, &value), DYNAMIC, NULL);
    OK(xpath4_options_grant_folder(options, S(".")));
    OK(run(NULL, read_again, document, options, &value));
    assert(reads(value, "7"));
    xpath4_options_free(options);
    xpath4_value_free(document);
}

static void *request(void *cancel) {
    xpath4_cancel_request(cancel);
    return NULL;
}

static void another_thread_cancels(void) {
    xpath4_cancel *cancel = xpath4_cancel_new();
    xpath4_options *options = xpath4_options_new();
    xpath4_options_add_cancel(options, cancel);
    xpath4_query *query;
    xpath4_results *results;
    xpath4_value *item;
    OK(xpath4_compile(NULL, S("generate(1, fn { . + 1 })[. lt 2]"), &query));
    OK(xpath4_iterate(query, NULL, options, &results));
    xpath4_query_free(query);
    xpath4_options_free(options);
    OK(xpath4_results_next(results, &item));
    assert(reads(item, "1"));

    pthread_t thread;
    assert(pthread_create(&thread, NULL, request, cancel) == 0);
    FAILS(xpath4_results_next(results, &item), CANCELLED, NULL);
    assert(pthread_join(thread, NULL) == 0);
    OK(xpath4_results_next(results, &item));
    assert(!item);
    xpath4_results_free(results);
    xpath4_cancel_free(cancel);
}

static xpath4_error *positive(void *data, const xpath4_value *const *arguments, size_t count,
                              xpath4_value **result) {
    int64_t number;
    assert(count == 1 && *(int *)data == 0);
    OK(xpath4_value_to_int64(arguments[0], &number));
    if (number > 0) *result = xpath4_value_clone(arguments[0]);
    return number < 0 ? xpath4_error_new(S("Q{urn:mine}negative"), S("below zero")) : NULL;
}

static void count_release(void *releases) { ++*(int *)releases; }

static void the_cache_keeps_a_callback_alive(void) {
    int releases = 0;
    xpath4_str name = S("positive"), signature = S("fn(xs:integer) as xs:integer?");
    xpath4_compiler *compiler = xpath4_compiler_new();
    OK(xpath4_compiler_add_function(compiler, name, signature, positive, &releases, count_release));
    xpath4_cache *cache = xpath4_cache_new(1 << 20);
    for (int number = -1; number <= 1; number++) {
        bool is_found;
        xpath4_query *query;
        xpath4_value *context = xpath4_value_from_int64(number);
        OK(xpath4_cache_compile(cache, compiler, S("exists(positive(.))"), &query));
        xpath4_error *error = xpath4_test(query, context, NULL, &is_found);
        assert(number < 0 ? fails(error, XPATH4_FAILURE_DYNAMIC, "negative") : succeeds(error));
        assert(is_found == (number > 0));
        xpath4_value_free(context);
        xpath4_query_free(query);
    }
    xpath4_cache_statistics counts = xpath4_cache_get_statistics(cache);
    assert(counts.hits == 2 && counts.misses == 1 && counts.entries == 1);
    xpath4_compiler_free(compiler);
    assert(releases == 0);
    xpath4_cache_clear(cache);
    assert(releases == 1);
    xpath4_cache_free(cache);
    FAILS(xpath4_compiler_add_function(NULL, name, signature, positive, &releases, count_release),
          USAGE, NULL);
    assert(releases == 2);
}

int main(void) {
    assert(xpath4_version().length > 0);
    values_go_both_ways();
    a_node_outlives_its_document();
    the_static_context_counts();
    wrong_calls_are_errors();
    limits_stop_the_work();
    files_need_a_grant();
    another_thread_cancels();
    the_cache_keeps_a_callback_alive();
    return 0;
}
