// Books a stream of orders against the program's own stock. The stock becomes a tree without any XML
// text, and the orders are read one at a time from standard input, compressed or not.
//
//     cc stock.c $(pkg-config --cflags --libs xpath4)
//     echo "<orders><order fruit='pear' count='2'/></orders>" | ./a.out

#include <inttypes.h>

#include "example.h"

struct fruit {
    const char *name;
    int64_t count;
};

static struct fruit stock[] = {{"pear", 10}, {"plum", 5}};
enum { FRUITS = sizeof stock / sizeof *stock };

static xpath4_value *stock_as_tree(void) {
    xpath4_builder *builder = xpath4_builder_new();
    check(xpath4_builder_start(builder, S("stock")));
    for (struct fruit *fruit = stock; fruit < stock + FRUITS; fruit++) {
        check(xpath4_builder_start(builder, S("fruit")));
        xpath4_builder_origin(builder, fruit);
        check(xpath4_builder_attribute(builder, S("name"), S(fruit->name)));
        check(xpath4_builder_end(builder));
    }
    check(xpath4_builder_end(builder));
    xpath4_value *tree;
    check(xpath4_builder_finish(builder, &tree));
    xpath4_builder_free(builder);
    return tree;
}

// The query gives the count of an order, and then its fruit if there is one.
static void book(const xpath4_query *query, const xpath4_value *order, const xpath4_options *options) {
    xpath4_value *result;
    check(xpath4_evaluate(query, order, options, &result));
    xpath4_value *ordered = xpath4_value_item(result, 0), *node = xpath4_value_item(result, 1);
    int64_t count;
    check(xpath4_value_to_int64(ordered, &count));
    struct fruit *fruit = xpath4_node_origin(node);
    if (fruit) fruit->count -= count;
    else printf("%" PRId64 " of an unknown fruit\n", count);
    xpath4_value_free(node);
    xpath4_value_free(ordered);
    xpath4_value_free(result);
}

int main(void) {
    xpath4_compiler *compiler = xpath4_compiler_new();
    check(xpath4_compiler_add_typed_variable(compiler, S("stock"), S("document-node()")));
    xpath4_query *query;
    check(xpath4_compile(compiler,
                         S("let $name := @fruit return "
                           "(xs:short(exactly-one(@count)), $stock//fruit[@name = $name])"),
                         &query));
    xpath4_options *options = xpath4_options_new();
    xpath4_value *tree = stock_as_tree();
    check(xpath4_options_set_variable(options, S("stock"), tree));

    xpath4_records *orders;
    xpath4_str name = S("order");
    check(xpath4_records_read(read_file, stdin, NULL, XPATH4_FORMAT_XML, &name, 1, NULL, &orders));
    for (;;) {
        xpath4_value *order;
        check(xpath4_records_next(orders, &order));
        if (!order) break;
        book(query, order, options);
        xpath4_value_free(order);
    }
    for (int i = 0; i < FRUITS; i++) printf("%s: %" PRId64 "\n", stock[i].name, stock[i].count);

    xpath4_records_free(orders);
    xpath4_value_free(tree);
    xpath4_options_free(options);
    xpath4_query_free(query);
    xpath4_compiler_free(compiler);
    return EXIT_SUCCESS;
}
