// Prices the large orders of a document, with a variable, a callback, the cache and a timeout.
//
//     cc orders.c $(pkg-config --cflags --libs xpath4)

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <xpath4.h>

static const char ORDERS[] =
    "<orders>"
    "  <order id='a1' net='40'/>"
    "  <order id='a2' net='120'/>"
    "  <order id='a3' net='200'/>"
    "</orders>";

static void check(xpath4_error *error) {
    if (error) {
        xpath4_str code = xpath4_error_code(error), message = xpath4_error_message(error);
        fprintf(stderr, "%.*s: %.*s\n", (int)code.length, code.data, (int)message.length,
                message.data);
        xpath4_error_free(error);
        exit(EXIT_FAILURE);
    }
}

static xpath4_error *add_tax(void *rate, const xpath4_value *const *arguments, size_t count,
                             xpath4_value **result) {
    (void)count;
    double net;
    xpath4_error *error = xpath4_value_to_double(arguments[0], &net);
    if (!error) *result = xpath4_value_from_double(net * (1 + *(const double *)rate));
    return error;
}

static void print(const xpath4_value *item) {
    xpath4_str text;
    check(xpath4_value_to_string(item, &text));
    printf("%.*s\n", (int)text.length, text.data);
}

int main(void) {
    static double tax_rate = 0.25;
    xpath4_compiler *compiler = xpath4_compiler_new();
    check(xpath4_compiler_add_variable(compiler, xpath4_cstr("least")));
    check(xpath4_compiler_add_function(compiler, xpath4_cstr("gross"),
                                       xpath4_cstr("fn(xs:double) as xs:double"), add_tax,
                                       &tax_rate, NULL));

    xpath4_cache *cache = xpath4_cache_new(1 << 20);
    xpath4_query *query;
    xpath4_str expression = xpath4_cstr("//order[@net >= $least] ! `{@id}: {gross(@net)}`");
    check(xpath4_cache_compile(cache, compiler, expression, &query));

    xpath4_options *options = xpath4_options_new();
    xpath4_options_set_timeout(options, 60000);
    xpath4_value *least = xpath4_value_from_int64(100);
    check(xpath4_options_set_variable(options, xpath4_cstr("least"), least));
    xpath4_value_free(least);

    xpath4_value *document;
    check(xpath4_parse(ORDERS, strlen(ORDERS), XPATH4_FORMAT_XML, options, &document));

    xpath4_results *results;
    check(xpath4_iterate(query, document, options, &results));
    for (;;) {
        xpath4_value *item;
        check(xpath4_results_next(results, &item));
        if (!item) break;
        print(item);
        xpath4_value_free(item);
    }

    xpath4_results_free(results);
    xpath4_value_free(document);
    xpath4_options_free(options);
    xpath4_query_free(query);
    xpath4_cache_free(cache);
    xpath4_compiler_free(compiler);
    return EXIT_SUCCESS;
}
