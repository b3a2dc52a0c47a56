// Functions of the host that break their contracts.

#include "support.h"

static void count_release(void *data) { ++*(int *)data; }

static void a_missing_function_is_refused_and_its_data_released(void) {
    int released = 0;
    xpath4_compiler *compiler = xpath4_compiler_new();
    xpath4_str name = S("f"), signature = S("fn() as item()*");
    FAILS(xpath4_compiler_add_function(compiler, name, signature, NULL, &released, count_release),
          USAGE, NULL);
    FAILS(xpath4_compiler_add_streaming_function(compiler, name, signature, NULL, &released,
                                                 count_release), USAGE, NULL);
    assert(released == 2);
    xpath4_compiler_free(compiler);
}

static xpath4_error *overstate(void *data, void *buffer, size_t capacity, size_t *length) {
    (void)data;
    (void)buffer;
    *length = capacity + 1;
    return NULL;
}

static void a_reader_cannot_give_more_than_its_buffer_holds(void) {
    xpath4_value *document;
    FAILS(xpath4_read(overstate, NULL, XPATH4_FORMAT_XML, NULL, &document), INPUT, NULL);
    assert(!document);
}

static xpath4_error *read_own_results(void *data, xpath4_value **item) {
    return xpath4_results_next(*(xpath4_results **)data, item);
}

static void results_that_need_themselves_fail_instead_of_waiting(void) {
    xpath4_results *results, *shared;
    xpath4_value *item;
    OK(xpath4_results_from_iterator(read_own_results, &shared, NULL, &results));
    shared = xpath4_results_share(results);
    FAILS(xpath4_results_next(results, &item), USAGE, NULL);
    xpath4_results_free(shared);
    xpath4_results_free(results);
}

int main(void) {
    a_missing_function_is_refused_and_its_data_released();
    a_reader_cannot_give_more_than_its_buffer_holds();
    results_that_need_themselves_fail_instead_of_waiting();
    return 0;
}
