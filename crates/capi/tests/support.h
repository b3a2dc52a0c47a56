// What the test programs share.

#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <string.h>

#include <xpath4.h>

#define S xpath4_cstr
#define OK(call) assert(succeeds(call))
#define FAILS(call, kind, code) assert(fails(call, XPATH4_FAILURE_##kind, code))

static inline bool is(xpath4_str text, const char *expected) {
    return text.length == strlen(expected) && memcmp(text.data, expected, text.length) == 0;
}

static inline bool succeeds(xpath4_error *error) {
    xpath4_str message = xpath4_error_message(error);
    if (error) fprintf(stderr, "%.*s\n", (int)message.length, message.data);
    return !error;
}

static inline bool fails(xpath4_error *error, xpath4_failure kind, const char *code) {
    bool matches = xpath4_error_kind(error) == kind && (!code || is(xpath4_error_code(error), code));
    if (!matches) succeeds(error);
    xpath4_error_free(error);
    return matches;
}

static inline xpath4_error *run(const xpath4_compiler *compiler, const char *expression,
                                const xpath4_value *context, const xpath4_options *options,
                                xpath4_value **result) {
    xpath4_query *query;
    xpath4_error *error = xpath4_compile(compiler, S(expression), &query);
    if (!error) error = xpath4_evaluate(query, context, options, result);
    xpath4_query_free(query);
    return error;
}

// Frees the value.
static inline bool reads(xpath4_value *value, const char *expected) {
    xpath4_str text;
    OK(xpath4_value_to_string(value, &text));
    bool matches = is(text, expected);
    xpath4_value_free(value);
    return matches;
}

static inline xpath4_error *parse(const char *text, const xpath4_options *options,
                                  xpath4_value **out) {
    return xpath4_parse(text, strlen(text), XPATH4_FORMAT_DETECT, options, out);
}

// Whether the items of the result, between spaces, are as expected.
static inline bool gives(const xpath4_compiler *compiler, const char *expression,
                         const xpath4_value *context, const xpath4_options *options,
                         const char *expected) {
    xpath4_value *items, *joined;
    OK(run(compiler, expression, context, options, &items));
    OK(run(NULL, "string-join(., ' ')", items, NULL, &joined));
    xpath4_value_free(items);
    return reads(joined, expected);
}
