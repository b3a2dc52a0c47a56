// Builds a tree with each kind of node, and offers it to fn:doc and fn:collection.
//
//     cc notes.c $(pkg-config --cflags --libs xpath4) && ./a.out

#include "example.h"

static const char *const notes[] = {"Buy pears", "Sell plums"};

static xpath4_value *notes_as_tree(void) {
    xpath4_builder *builder = xpath4_builder_new();
    // XML has no name such as "@click".
    xpath4_builder_set_lenient(builder, true);
    check(xpath4_builder_set_uri(builder, S("app:/notes")));
    check(xpath4_builder_processing_instruction(builder, S("sort"), S("by date")));
    check(xpath4_builder_namespace(builder, S("n"), S("urn:notes")));
    check(xpath4_builder_start(builder, S("n:notes")));
    check(xpath4_builder_comment(builder, S("for today")));
    for (size_t i = 0; i < sizeof notes / sizeof *notes; i++) {
        check(xpath4_builder_start(builder, S("n:note")));
        xpath4_builder_origin(builder, &notes[i]);
        check(xpath4_builder_attribute(builder, S("@click"), S("open")));
        check(xpath4_builder_text(builder, S(notes[i])));
        check(xpath4_builder_end(builder));
    }
    check(xpath4_builder_end(builder));
    xpath4_value *tree;
    check(xpath4_builder_finish(builder, &tree));
    xpath4_builder_free(builder);
    return tree;
}

int main(void) {
    xpath4_value *tree = notes_as_tree();
    xpath4_value *first = xpath4_node_with_origin(tree, &notes[0]);
    show("following-sibling::*", first, NULL);

    xpath4_options *options = xpath4_options_new();
    check(xpath4_options_add_document(options, S("app:/notes"), tree));
    check(xpath4_options_add_collection(options, S(""), first));
    show("doc('app:/notes')//comment()", NULL, options);
    show("collection()", NULL, options);

    // A streaming function that has its whole result at hand gives it back in this form.
    xpath4_results *items = xpath4_results_from_value(tree);
    xpath4_value *item;
    check(xpath4_results_next(items, &item));
    show("document-uri(.)", item, NULL);

    xpath4_value_free(item);
    xpath4_results_free(items);
    xpath4_options_free(options);
    xpath4_value_free(first);
    xpath4_value_free(tree);
    return EXIT_SUCCESS;
}
