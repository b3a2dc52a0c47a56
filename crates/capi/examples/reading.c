// Reads XML that has parts in other files, and streams an untidy table. It writes its own inputs
// into the current folder.
//
//     cc reading.c $(pkg-config --cflags --libs xpath4) && ./a.out

#include "example.h"

static FILE *open_file(const char *path, const char *mode) {
    FILE *file = fopen(path, mode);
    if (file) return file;
    perror(path);
    exit(EXIT_FAILURE);
}

static void write_file(const char *path, const char *text) {
    FILE *file = open_file(path, "wb");
    fputs(text, file);
    fclose(file);
}

static void read_xml_with_parts(void) {
    write_file("chapter.xml", "<chapter>Pears</chapter>");
    write_file("book.xml", "<book> <include xmlns='http://www.w3.org/2001/XInclude' href='chapter.xml'/> </book>");
    xpath4_options *options = xpath4_options_new();
    check(xpath4_options_grant_folder(options, S(".")));
    xpath4_options_set_external_entities(options, true);
    xpath4_options_set_xinclude(options, true);
    xpath4_options_set_strip_space(options, true);
    xpath4_value *book;
    check(xpath4_load(S("book.xml"), XPATH4_FORMAT_XML, options, &book));
    show("string(.)", book, NULL);
    xpath4_value_free(book);
    xpath4_options_free(options);
}

static void read_valid_xml_from_a_stream(void) {
    write_file("link.xml", "<!DOCTYPE link [<!ELEMENT link (#PCDATA)>]><link>plums</link>");
    xpath4_options *options = xpath4_options_new();
    xpath4_options_set_validate(options, true);
    check(xpath4_options_set_document_uri(options, S("app:/link")));
    check(xpath4_options_set_document_base_uri(options, S("app:/fruit/")));
    FILE *file = open_file("link.xml", "rb");
    xpath4_value *link;
    check(xpath4_read(read_file, file, XPATH4_FORMAT_XML, options, &link));
    fclose(file);
    show("`{document-uri(.)} leads to {resolve-uri(link, base-uri(.))}`", link, NULL);
    xpath4_value_free(link);
    xpath4_options_free(options);
}

static void stream_a_table(void) {
    // The last row is not UTF-8, and its repair gives a warning.
    write_file("pots.txt", "Pots in stock\n\"Tall|3\nGr\xfcn|5\n");
    xpath4_options *options = xpath4_options_new();
    xpath4_options_set_recover(options, true);
    xpath4_options_set_skip_lines(options, 1);
    xpath4_options_set_header(options, false);
    xpath4_options_set_quotes(options, false);
    check(xpath4_options_set_delimiter(options, S("|")));
    xpath4_records *rows;
    check(xpath4_records_load(S("pots.txt"), XPATH4_FORMAT_CSV, NULL, 0, options, &rows));
    for (;;) {
        xpath4_value *row;
        check(xpath4_records_next(rows, &row));
        if (!row) break;
        printf("line %zu: ", xpath4_records_line(rows));
        show("string-join(?*, ' / ')", row, NULL);
        xpath4_value_free(row);
    }
    xpath4_warning warning;
    for (size_t i = 0; xpath4_records_warning_at(rows, i, &warning); i++)
        printf("warning: %.*s\n", (int)warning.message.length, warning.message.data);
    xpath4_records_free(rows);
    xpath4_options_free(options);
}

int main(void) {
    read_xml_with_parts();
    read_valid_xml_from_a_stream();
    stream_a_table();
    return EXIT_SUCCESS;
}
