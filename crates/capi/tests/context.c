// The static and the dynamic context, and lazy values in both directions.

#include "support.h"

static void the_whole_context(void) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_str comma[] = {S("decimal-separator"), S(","), S("grouping-separator"), S(".")};
    OK(xpath4_compiler_add_decimal_format(compiler, S(""), comma, 4));
    OK(xpath4_compiler_add_decimal_format(compiler, S("plain"), NULL, 0));
    FAILS(xpath4_compiler_add_decimal_format(compiler, S(""), comma, 3), USAGE, NULL);
    OK(xpath4_compiler_add_typed_variable(compiler, S("v"), S("xs:double")));
    OK(xpath4_compiler_set_context_type(compiler, S("xs:float")));

    xpath4_options *options = xpath4_options_new();
    xpath4_value *one = xpath4_value_from_int64(1), *document, *result;
    OK(parse("<a>x</a>", NULL, &document));
    OK(xpath4_options_set_variable(options, S("v"), one));
    OK(xpath4_options_set_language(options, S("de")));
    OK(xpath4_options_add_document(options, S("app:/a"), document));
    OK(xpath4_options_add_collection(options, S(""), one));
    FAILS(xpath4_options_add_document(options, S("app:/b"), one), DYNAMIC, "XPTY0004");
    xpath4_options_set_position(options, 2, 5);
    xpath4_options_set_time_zone(options, 90);
    xpath4_options_set_current_time(options, -500000);
    const char *cases[][2] = {
        {"format-number(0.5, '0,0'), format-number(0.5, '0.0', 'plain')", "0,5 0.5"},
        {"$v instance of xs:double, . instance of xs:float", "true true"},
        {"position(), last(), default-language()", "2 5 de"},
        {"current-dateTime()", "1970-01-01T01:29:59.5+01:30"},
        {"doc('app:/a'), collection()", "x 1"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
        assert(gives(compiler, cases[i][0], one, options, cases[i][1]));
    FAILS(run(compiler, "1", NULL, options, &result), DYNAMIC, "XPDY0002");
    xpath4_options_set_time_zone(options, 9000);
    FAILS(run(compiler, "1", one, options, &result), DYNAMIC, "FODT0003");

    xpath4_value_free(one);
    xpath4_value_free(document);
    xpath4_options_free(options);
    xpath4_compiler_free(compiler);
}

static xpath4_error *count_up(void *last, xpath4_value **items) {
    if (*(int64_t *)last == 6) return xpath4_error_new(S("FORG0001"), S("too far"));
    *items = xpath4_value_from_int64(++*(int64_t *)last);
    return NULL;
}

static void an_iterator_is_a_variable(void) {
    int64_t last = 0;
    xpath4_results *numbers;
    xpath4_value *result;
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_options *options = xpath4_options_new();
    FAILS(xpath4_results_from_iterator(NULL, NULL, NULL, &numbers), USAGE, NULL);
    OK(xpath4_results_from_iterator(count_up, &last, NULL, &numbers));
    OK(xpath4_compiler_add_variable(compiler, S("n")));
    OK(xpath4_options_set_lazy_variable(options, S("n"), numbers));
    assert(gives(compiler, "$n[3], $n[1]", NULL, options, "3 1") && last == 3);
    OK(xpath4_results_next(numbers, &result));
    assert(reads(result, "4"));
    xpath4_results_free(numbers);
    assert(gives(compiler, "head($n)", NULL, options, "5"));
    FAILS(run(compiler, "count($n)", NULL, options, &result), DYNAMIC, "FORG0001");
    xpath4_options_free(options);
    xpath4_compiler_free(compiler);
}

static xpath4_error *next_even(void *source, xpath4_value **items) {
    xpath4_value *odd;
    xpath4_error *error = xpath4_results_next(source, &odd);
    xpath4_value_free(odd);
    return error ? error : xpath4_results_next(source, items);
}

static void free_source(void *source) { xpath4_results_free(source); }

static xpath4_error *evens(void *data, xpath4_results *const *arguments, size_t count,
                           xpath4_results **result) {
    assert(!data && count == 1);
    return xpath4_results_from_iterator(next_even, xpath4_results_share(arguments[0]), free_source,
                                        result);
}

static xpath4_error *first(void *data, xpath4_results *const *arguments, size_t count,
                           xpath4_results **result) {
    assert(!data && count == 1);
    xpath4_value *item;
    xpath4_error *error = xpath4_results_next(arguments[0], &item);
    *result = xpath4_results_from_value(item);
    xpath4_value_free(item);
    return error;
}

static void a_function_streams(void) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_str signature = S("fn(item()*) as item()*");
    OK(xpath4_compiler_add_streaming_function(compiler, S("evens"), signature, evens, NULL, NULL));
    OK(xpath4_compiler_add_streaming_function(compiler, S("first"), signature, first, NULL, NULL));
    assert(gives(compiler, "evens(evens(generate(1, fn { . + 1 })))[1 to 2]", NULL, NULL, "4 8"));
    assert(gives(compiler, "first(generate(7, fn { . })), first(()), evens(1 to 3)", NULL, NULL, "7 2"));
    xpath4_compiler_free(compiler);
}

int main(void) {
    the_whole_context();
    an_iterator_is_a_variable();
    a_function_streams();
    return 0;
}
