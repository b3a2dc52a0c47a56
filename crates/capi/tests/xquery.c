// XQuery: the switch, modules, external variables and output declarations.

#include "support.h"

#define IMPORT "import module namespace m = 'urn:m'; "

int main(void) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_options *options = xpath4_options_new();
    xpath4_value *zero = xpath4_value_from_int64(0), *result;
    FAILS(run(compiler, "<a/>", NULL, NULL, &result), STATIC, "XPST0003");
    xpath4_compiler_set_xquery(compiler, true);
    assert(gives(compiler, "<a>{ 1 + 1 }</a>", NULL, NULL, "2"));

    OK(xpath4_options_add_resource(options, S("app:/m"), S("module namespace m = 'urn:m';\n"
                                                           "declare function m:f($n) { 1 div $n };")));
    OK(xpath4_options_add_module(options, S("urn:m"), S("app:/m")));
    FAILS(run(compiler, IMPORT "m:f(2)", NULL, options, &result), STATIC, "XQST0059");
    xpath4_compiler_set_grants(compiler, options);
    assert(gives(compiler, IMPORT "m:f(2)", NULL, NULL, "0.5"));

    OK(xpath4_options_set_variable(options, S("n"), zero));
    xpath4_error *error = run(compiler, IMPORT "declare variable $n external; m:f($n)", NULL, options, &result);
    assert(is(xpath4_error_module(error), "app:/m") && !xpath4_error_span(error, NULL, NULL));
    assert(xpath4_error_line(error) == 2 && xpath4_error_column(error) == 28);
    FAILS(error, DYNAMIC, "FOAR0001");
    assert(is(xpath4_error_module(NULL), ""));

    xpath4_query *query;
    OK(xpath4_compile(compiler, S("declare option output:method 'json'; [., 'a']"), &query));
    OK(xpath4_query_serialize(query, zero, NULL, &result));
    assert(reads(result, "[0,\"a\"]"));
    FAILS(xpath4_query_serialize(NULL, zero, NULL, &result), USAGE, NULL);

    xpath4_query_free(query);
    xpath4_value_free(zero);
    xpath4_options_free(options);
    xpath4_compiler_free(compiler);
    return 0;
}
