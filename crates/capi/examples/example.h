// What the examples share.

#include <stdio.h>
#include <stdlib.h>

#include <xpath4.h>

#define S xpath4_cstr

static inline void check(xpath4_error *error) {
    if (!error) return;
    xpath4_str message = xpath4_error_message(error);
    fprintf(stderr, "%.*s\n", (int)message.length, message.data);
    exit(EXIT_FAILURE);
}

// Prints the result of an expression that gives one item.
static inline void show(const char *expression, const xpath4_value *context, const xpath4_options *options) {
    xpath4_query *query;
    xpath4_value *result;
    xpath4_str text;
    check(xpath4_compile(NULL, S(expression), &query));
    check(xpath4_evaluate(query, context, options, &result));
    check(xpath4_value_to_string(result, &text));
    printf("%.*s\n", (int)text.length, text.data);
    xpath4_value_free(result);
    xpath4_query_free(query);
}

// An `xpath4_reader` for a FILE.
static inline xpath4_error *read_file(void *file, void *buffer, size_t capacity, size_t *length) {
    *length = fread(buffer, 1, capacity, file);
    return ferror(file) ? xpath4_error_new(S(""), S("the input cannot be read")) : NULL;
}
