// XPath 4.0 on XML, HTML, JSON and CSV. Licence: MIT OR Apache-2.0.
//
// - A function that can fail returns an error, which the caller frees, or NULL for success.
//   Its result goes to its last parameter; a handle there is NULL after a failure.
// - The caller owns each handle that it gets, and frees it once, in any order. No function takes
//   over a handle that is passed to it. Freeing NULL does nothing.
// - Text is UTF-8 with a length, and need not end in a zero byte. Text that a handle gives out
//   lives as long as that handle.
// - Threads can share a handle as long as they all pass it as const.
// - Where a handle is needed, NULL is an error. A function that cannot fail does nothing with it,
//   and returns zero or empty text.

#ifndef XPATH4_H
#define XPATH4_H

// Generated from the Rust source: UPDATE_EXPECT=1 cargo test -p xpath4-capi

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The stage at which an error arose. Later releases may add more at the end.
typedef enum xpath4_failure {
  // There is no error.
  XPATH4_FAILURE_NONE,
  // The expression or its static context is wrong.
  XPATH4_FAILURE_STATIC,
  // A document is unreadable or malformed.
  XPATH4_FAILURE_INPUT,
  // Evaluating, converting or serializing failed.
  XPATH4_FAILURE_DYNAMIC,
  // A limit was reached: the message says which.
  XPATH4_FAILURE_LIMIT,
  // The work was cancelled.
  XPATH4_FAILURE_CANCELLED,
  // The call was wrong: it had a NULL handle, or text that is not UTF-8.
  XPATH4_FAILURE_USAGE,
  // A bug in the library.
  XPATH4_FAILURE_INTERNAL,
} xpath4_failure;

// What a value is. Later releases may add more at the end.
typedef enum xpath4_kind {
  XPATH4_KIND_EMPTY,
  // Two or more items.
  XPATH4_KIND_SEQUENCE,
  // Also a URI or an untyped value.
  XPATH4_KIND_STRING,
  XPATH4_KIND_BOOLEAN,
  // An integer of any size.
  XPATH4_KIND_INTEGER,
  XPATH4_KIND_DECIMAL,
  // Also an xs:float.
  XPATH4_KIND_DOUBLE,
  // Any other atomic item, such as a date.
  XPATH4_KIND_OTHER_ATOMIC,
  XPATH4_KIND_DOCUMENT,
  XPATH4_KIND_ELEMENT,
  XPATH4_KIND_ATTRIBUTE,
  XPATH4_KIND_TEXT,
  XPATH4_KIND_COMMENT,
  XPATH4_KIND_PROCESSING_INSTRUCTION,
  XPATH4_KIND_NAMESPACE,
  // A place in a tree of maps and arrays, as a path selects it.
  XPATH4_KIND_JNODE,
  XPATH4_KIND_MAP,
  XPATH4_KIND_ARRAY,
  XPATH4_KIND_FUNCTION,
} xpath4_kind;

// Makes a document node by node, in document order. Names are written "local", "prefix:local" or
// "Q{uri}local", of which the last needs no declaration. A call that is wrong changes nothing.
typedef struct xpath4_builder xpath4_builder;

// Compiled queries, by their text and their whole static context, within a bound on memory.
typedef struct xpath4_cache xpath4_cache;

// Stops work from another thread.
typedef struct xpath4_cancel xpath4_cancel;

// The static context. Names are written "local", "prefix:local" or "Q{uri}local". A wrong name,
// type or collation is reported when an expression is compiled.
typedef struct xpath4_compiler xpath4_compiler;

// What went wrong.
typedef struct xpath4_error xpath4_error;

// The settings of reading, evaluating and serializing. Each call takes those that concern it, and
// has the limits to itself. NULL stands for the defaults.
typedef struct xpath4_options xpath4_options;

// A compiled expression, to be evaluated any number of times on any number of threads.
typedef struct xpath4_query xpath4_query;

// The records of an input of any size, of which only one is held at a time. The limits of the
// options that it was opened with apply to each record.
typedef struct xpath4_records xpath4_records;

// A sequence whose items are each computed when they are asked for. It may be endless. It is the
// result of `xpath4_iterate`, an argument of a streaming function, or an iterator of the host.
typedef struct xpath4_results xpath4_results;

// A compiled XSD 1.1 schema. It is immutable.
typedef struct xpath4_schema xpath4_schema;

// An immutable sequence. A document, a node, a map and a number are each a sequence of one item.
typedef struct xpath4_value xpath4_value;

// Borrowed text. `data` may be NULL if `length` is zero.
typedef struct xpath4_str {
  const char *data;
  size_t length;
} xpath4_str;

// What a cache has done, and what it holds.
typedef struct xpath4_cache_statistics {
  uint64_t hits;
  uint64_t misses;
  uint64_t evictions;
  size_t entries;
  size_t bytes;
} xpath4_cache_statistics;

// A function of the host. It borrows its arguments, which are coerced to the signature. It either
// stores a new handle in `result`, where NULL is the empty sequence, or returns an error; the
// library takes over both. It runs on each thread that evaluates, and may call the library,
// but must not leave by longjmp or by an exception.
typedef struct xpath4_error *(*xpath4_callback)(void *data,
                                                const struct xpath4_value *const *arguments,
                                                size_t count,
                                                struct xpath4_value **result);

// Frees the data of a callback, on whichever thread drops its last use.
typedef void (*xpath4_release)(void *data);

// Like `xpath4_callback`, for a function that reads its arguments item by item, and gives its
// result in the same way. To read an argument after the call, keep an `xpath4_results_share` of it.
typedef struct xpath4_error *(*xpath4_streaming_callback)(void *data,
                                                          struct xpath4_results *const *arguments,
                                                          size_t count,
                                                          struct xpath4_results **result);

// One of the constants XPATH4_FORMAT_*.
typedef uint32_t xpath4_format;

// Puts up to `capacity` bytes of an input into `buffer`, and stores their number in `length`,
// which is zero at the end. Or it returns an error. The rules of `xpath4_callback` apply.
typedef struct xpath4_error *(*xpath4_reader)(void *data,
                                              void *buffer,
                                              size_t capacity,
                                              size_t *length);

// Something of one kind that was skipped, repaired or guessed. The message and the place are those
// of its first occurrence; the line and the column count from 1, and are 0 if it has no place.
typedef struct xpath4_warning {
  struct xpath4_str message;
  size_t count;
  size_t line;
  size_t column;
} xpath4_warning;

// An iterator of the host. It stores a new handle with the next items in `items`, leaves that NULL
// at the end, or returns an error. The rules of `xpath4_callback` apply.
typedef struct xpath4_error *(*xpath4_next)(void *data, struct xpath4_value **items);

// One way in which a document breaks its schema, or a schema breaks the rules of XSD. The path is
// like "/order/item[2]/@price", and is empty in a schema. The line and the column count from 1,
// and are 0 if they are not known.
typedef struct xpath4_violation {
  struct xpath4_str message;
  struct xpath4_str path;
  struct xpath4_str uri;
  size_t line;
  size_t column;
} xpath4_violation;

// The format that a file's extension, or else the content, shows.
#define XPATH4_FORMAT_DETECT 0

#define XPATH4_FORMAT_XML 1

#define XPATH4_FORMAT_HTML 2

#define XPATH4_FORMAT_JSON 3

#define XPATH4_FORMAT_JSON_LINES 4

#define XPATH4_FORMAT_CSV 5

#define XPATH4_FORMAT_TEXT 6

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

struct xpath4_builder *xpath4_builder_new(void);

void xpath4_builder_free(struct xpath4_builder *builder);

// Accepts the names and comments of web pages, such as "@click", as the HTML reader does.
void xpath4_builder_set_lenient(struct xpath4_builder *builder, bool is_on);

// The URI of the document, which is also its base URI.
struct xpath4_error *xpath4_builder_set_uri(struct xpath4_builder *builder, struct xpath4_str uri);

// Declares a prefix on the next element that starts. The empty prefix is the default namespace.
struct xpath4_error *xpath4_builder_namespace(struct xpath4_builder *builder,
                                              struct xpath4_str prefix,
                                              struct xpath4_str uri);

// Starts an element.
struct xpath4_error *xpath4_builder_start(struct xpath4_builder *builder, struct xpath4_str name);

// Gives an attribute to the element just started, before any of its content.
struct xpath4_error *xpath4_builder_attribute(struct xpath4_builder *builder,
                                              struct xpath4_str name,
                                              struct xpath4_str value);

// Adds text. Text that follows text extends that node, and empty text makes none.
struct xpath4_error *xpath4_builder_text(struct xpath4_builder *builder, struct xpath4_str text);

// Adds a comment.
struct xpath4_error *xpath4_builder_comment(struct xpath4_builder *builder, struct xpath4_str text);

// Adds a processing instruction.
struct xpath4_error *xpath4_builder_processing_instruction(struct xpath4_builder *builder,
                                                           struct xpath4_str target,
                                                           struct xpath4_str data);

// Ends the innermost element.
struct xpath4_error *xpath4_builder_end(struct xpath4_builder *builder);

// Ties a pointer of the host to the node that the latest call made or ended, or at first to the
// document node. A node keeps its first origin. The library never follows or frees it.
void xpath4_builder_origin(struct xpath4_builder *builder, const void *origin);

// Stores the document, of which every element must have ended. The builder is then as new.
struct xpath4_error *xpath4_builder_finish(struct xpath4_builder *builder,
                                           struct xpath4_value **document);

// What `xpath4_builder_origin` tied to a node, or NULL.
void *xpath4_node_origin(const struct xpath4_value *node);

// A new handle to the first node with this origin in the tree of `node`, or NULL. It searches the
// whole tree.
struct xpath4_value *xpath4_node_with_origin(const struct xpath4_value *node, const void *origin);

struct xpath4_cache *xpath4_cache_new(size_t max_bytes);

void xpath4_cache_free(struct xpath4_cache *cache);

// Like `xpath4_compile`. The query stays valid when the cache drops it.
struct xpath4_error *xpath4_cache_compile(const struct xpath4_cache *cache,
                                          const struct xpath4_compiler *compiler,
                                          struct xpath4_str expression,
                                          struct xpath4_query **query);

struct xpath4_cache_statistics xpath4_cache_get_statistics(const struct xpath4_cache *cache);

void xpath4_cache_clear(const struct xpath4_cache *cache);

struct xpath4_compiler *xpath4_compiler_new(void);

void xpath4_compiler_free(struct xpath4_compiler *compiler);

struct xpath4_error *xpath4_compiler_add_namespace(struct xpath4_compiler *compiler,
                                                   struct xpath4_str prefix,
                                                   struct xpath4_str uri);

// Declares a variable, without its "$". The options of each evaluation must give its value.
struct xpath4_error *xpath4_compiler_add_variable(struct xpath4_compiler *compiler,
                                                  struct xpath4_str name);

// Declares a variable with a sequence type, such as "xs:double*", to which its value is coerced.
struct xpath4_error *xpath4_compiler_add_typed_variable(struct xpath4_compiler *compiler,
                                                        struct xpath4_str name,
                                                        struct xpath4_str sequence_type);

// The sequence type to which the context is coerced. Unless it allows the empty sequence, there
// must be a context.
struct xpath4_error *xpath4_compiler_set_context_type(struct xpath4_compiler *compiler,
                                                      struct xpath4_str sequence_type);

// Defines a format of fn:format-number, or the default one if `name` is empty. `properties` holds
// `count` texts, names and settings in turn, such as "decimal-separator", ",".
struct xpath4_error *xpath4_compiler_add_decimal_format(struct xpath4_compiler *compiler,
                                                        struct xpath4_str name,
                                                        const struct xpath4_str *properties,
                                                        size_t count);

// Adds a function with a signature such as "fn(xs:string) as xs:string*". `release`, unless it
// is NULL, gets `data` once nothing can call the function any more, also if this call fails.
struct xpath4_error *xpath4_compiler_add_function(struct xpath4_compiler *compiler,
                                                  struct xpath4_str name,
                                                  struct xpath4_str signature,
                                                  xpath4_callback callback,
                                                  void *data,
                                                  xpath4_release release);

// Like `xpath4_compiler_add_function`, for a function whose arguments and result may be endless.
struct xpath4_error *xpath4_compiler_add_streaming_function(struct xpath4_compiler *compiler,
                                                            struct xpath4_str name,
                                                            struct xpath4_str signature,
                                                            xpath4_streaming_callback callback,
                                                            void *data,
                                                            xpath4_release release);

// The namespace of unprefixed element names: by default none. "##any" matches every namespace.
struct xpath4_error *xpath4_compiler_set_default_namespace(struct xpath4_compiler *compiler,
                                                           struct xpath4_str uri);

// By default strings compare by codepoint.
struct xpath4_error *xpath4_compiler_set_default_collation(struct xpath4_compiler *compiler,
                                                           struct xpath4_str uri);

// The URI against which fn:doc and its kin resolve relative ones.
struct xpath4_error *xpath4_compiler_set_base_uri(struct xpath4_compiler *compiler,
                                                  struct xpath4_str uri);

// Turns XPath 1.0 compatibility mode on or off.
void xpath4_compiler_set_xpath1(struct xpath4_compiler *compiler, bool is_on);

// Turns XQuery 4.0 on or off. The options of an evaluation give the external variables their values.
void xpath4_compiler_set_xquery(struct xpath4_compiler *compiler,
                                bool is_on);

// Lets `import module` read what `options` grant now. By default it reads nothing.
void xpath4_compiler_set_grants(struct xpath4_compiler *compiler,
                                const struct xpath4_options *options);

// The longest expression, with the modules that it imports: by default 16 MiB.
void xpath4_compiler_set_max_length(struct xpath4_compiler *compiler, size_t bytes);

// How deeply an expression may nest: by default 2000 levels.
void xpath4_compiler_set_max_nesting(struct xpath4_compiler *compiler, size_t depth);

// Compiles an expression. `compiler` is NULL for the standard static context.
struct xpath4_error *xpath4_compile(const struct xpath4_compiler *compiler,
                                    struct xpath4_str expression,
                                    struct xpath4_query **query);

// Reads a document from bytes in any encoding, which it does not keep.
struct xpath4_error *xpath4_parse(const void *bytes,
                                  size_t length,
                                  xpath4_format format,
                                  const struct xpath4_options *options,
                                  struct xpath4_value **document);

// Reads a file.
struct xpath4_error *xpath4_load(struct xpath4_str path,
                                 xpath4_format format,
                                 const struct xpath4_options *options,
                                 struct xpath4_value **document);

// Reads a document from a function of the host, which is not called after this has returned.
struct xpath4_error *xpath4_read(xpath4_reader reader,
                                 void *data,
                                 xpath4_format format,
                                 const struct xpath4_options *options,
                                 struct xpath4_value **document);

// Writes a value as fn:serialize does, into a value of one string. `parameters` holds `count`
// texts, names and settings in turn, such as "method", "json", "indent", "yes".
struct xpath4_error *xpath4_serialize(const struct xpath4_value *value,
                                      const struct xpath4_str *parameters,
                                      size_t count,
                                      const struct xpath4_options *options,
                                      struct xpath4_value **string);

// Gives a variable a value, in place of any earlier one. The query must have declared it.
struct xpath4_error *xpath4_options_set_variable(struct xpath4_options *options,
                                                 struct xpath4_str name,
                                                 const struct xpath4_value *value);

// Gives a variable the items that `items` has not given yet. Each evaluation reads on from there,
// as far as it needs, so only one can use these options at a time.
struct xpath4_error *xpath4_options_set_lazy_variable(struct xpath4_options *options,
                                                      struct xpath4_str name,
                                                      const struct xpath4_results *items);

// What position() and last() give outside predicates and paths: by default 1 and 1.
void xpath4_options_set_position(struct xpath4_options *options, size_t position, size_t size);

// The implicit time zone, in minutes east of UTC: by default 0.
void xpath4_options_set_time_zone(struct xpath4_options *options, int32_t minutes);

// The result of fn:current-dateTime, from 1970-01-01T00:00:00Z. By default the clock is read.
void xpath4_options_set_current_time(struct xpath4_options *options, int64_t microseconds);

// The default language of formatted numbers and dates, such as "de": by default English.
struct xpath4_error *xpath4_options_set_language(struct xpath4_options *options,
                                                 struct xpath4_str language);

// An error for a callback to return. The code is one of the specification, such as "FORG0001",
// or "Q{uri}local", or empty for "FOER0000".
struct xpath4_error *xpath4_error_new(struct xpath4_str code, struct xpath4_str message);

void xpath4_error_free(struct xpath4_error *error);

enum xpath4_failure xpath4_error_kind(const struct xpath4_error *error);

// The local name of the code, such as "XPST0003".
struct xpath4_str xpath4_error_code(const struct xpath4_error *error);

// What was expected and what was found.
struct xpath4_str xpath4_error_message(const struct xpath4_error *error);

// Whether the error concerns a part of the expression. If so, this stores the offsets of its
// first byte and of the byte after it; either place may be NULL.
bool xpath4_error_span(const struct xpath4_error *error, size_t *start, size_t *end);

// The URI of the XQuery module in which the error lies, or the empty text.
struct xpath4_str xpath4_error_module(const struct xpath4_error *error);

// The line in that module, or in the document where reading failed, from 1 on, or zero.
size_t xpath4_error_line(const struct xpath4_error *error);

// The column that goes with that line, in characters from 1 on, or zero.
size_t xpath4_error_column(const struct xpath4_error *error);

// The name of a node with any prefix. It is empty if there is none, or the value is not one node.
struct xpath4_str xpath4_node_name(const struct xpath4_value *node);

struct xpath4_str xpath4_node_local_name(const struct xpath4_value *node);

struct xpath4_str xpath4_node_namespace(const struct xpath4_value *node);

// Whether an element has the attribute "local" or "Q{uri}local". If so, this stores its text,
// unless `text` is NULL. On a web page the name can be as the page writes it, such as "@click".
bool xpath4_node_attribute(const struct xpath4_value *node,
                           struct xpath4_str name,
                           struct xpath4_str *text);

// The line where a node begins, or zero without `xpath4_options_keep_line_numbers`.
size_t xpath4_node_line(const struct xpath4_value *node);

struct xpath4_options *xpath4_options_new(void);

void xpath4_options_free(struct xpath4_options *options);

// By default there is no deadline. For `xpath4_iterate` it counts over all the items.
void xpath4_options_set_timeout(struct xpath4_options *options, uint64_t milliseconds);

// The bytes that the work may hold at once: by default 8 GiB.
void xpath4_options_set_max_memory(struct xpath4_options *options, size_t bytes);

// How deeply function calls may nest: by default ten million.
void xpath4_options_set_max_call_depth(struct xpath4_options *options, size_t depth);

// By default only memory limits the size of a document.
void xpath4_options_set_max_document_size(struct xpath4_options *options, size_t bytes);

// By default ten million, or 20,000 in HTML.
void xpath4_options_set_max_document_nesting(struct xpath4_options *options, size_t depth);

// The bytes that XML entities may add: by default 32 MiB and ten times the input.
void xpath4_options_set_max_entity_expansion(struct xpath4_options *options, size_t bytes);

// Stops the work once `cancel`, or one added before, is requested.
void xpath4_options_add_cancel(struct xpath4_options *options, const struct xpath4_cancel *cancel);

// Lets expressions read the files in a folder. By default they read nothing.
struct xpath4_error *xpath4_options_grant_folder(struct xpath4_options *options,
                                                 struct xpath4_str path);

// Makes fn:doc give this node for an absolute URI.
struct xpath4_error *xpath4_options_add_document(struct xpath4_options *options,
                                                 struct xpath4_str uri,
                                                 const struct xpath4_value *document);

// Makes these bytes the content of an absolute URI, for a module or for fn:doc and its kin.
struct xpath4_error *xpath4_options_add_resource(struct xpath4_options *options,
                                                 struct xpath4_str uri,
                                                 struct xpath4_str content);

// Says where an XQuery module with this namespace is read from, whatever an import says.
struct xpath4_error *xpath4_options_add_module(struct xpath4_options *options,
                                               struct xpath4_str module_namespace,
                                               struct xpath4_str uri);

// Makes fn:collection give these items for an absolute URI, or by default if `uri` is empty.
struct xpath4_error *xpath4_options_add_collection(struct xpath4_options *options,
                                                   struct xpath4_str uri,
                                                   const struct xpath4_value *items);

struct xpath4_cancel *xpath4_cancel_new(void);

// Stops all work, present and future, whose options have it. A signal handler may call this.
void xpath4_cancel_request(const struct xpath4_cancel *cancel);

void xpath4_cancel_free(struct xpath4_cancel *cancel);

void xpath4_query_free(struct xpath4_query *query);

// Computes the whole result. `context` is any value, or NULL for none.
struct xpath4_error *xpath4_evaluate(const struct xpath4_query *query,
                                     const struct xpath4_value *context,
                                     const struct xpath4_options *options,
                                     struct xpath4_value **result);

// Computes the effective boolean value of the result, from at most two items.
struct xpath4_error *xpath4_test(const struct xpath4_query *query,
                                 const struct xpath4_value *context,
                                 const struct xpath4_options *options,
                                 bool *result);

// Begins to evaluate item by item. The errors of the evaluation come from `xpath4_results_next`.
struct xpath4_error *xpath4_iterate(const struct xpath4_query *query,
                                    const struct xpath4_value *context,
                                    const struct xpath4_options *options,
                                    struct xpath4_results **results);

// Computes the result and writes it into a value of one string, as the output declarations of an
// XQuery say, or else as XML.
struct xpath4_error *xpath4_query_serialize(const struct xpath4_query *query,
                                            const struct xpath4_value *context,
                                            const struct xpath4_options *options,
                                            struct xpath4_value **string);

// Decodes documents with this encoding, whatever they declare. A byte-order mark still decides.
struct xpath4_error *xpath4_options_set_encoding(struct xpath4_options *options,
                                                 struct xpath4_str label);

// The URI of the documents that are read, which is also their base URI. A file's is its path.
struct xpath4_error *xpath4_options_set_document_uri(struct xpath4_options *options,
                                                     struct xpath4_str uri);

// Their base URI, where that is another. Set it after the URI.
struct xpath4_error *xpath4_options_set_document_base_uri(struct xpath4_options *options,
                                                          struct xpath4_str uri);

// Makes documents keep what `xpath4_node_line` needs.
void xpath4_options_keep_line_numbers(struct xpath4_options *options, bool is_on);

// Reads what nearly is XML, JSON or CSV, with a warning for each kind of repair.
void xpath4_options_set_recover(struct xpath4_options *options, bool is_on);

// XML: drops text that is all whitespace, except under xml:space="preserve".
void xpath4_options_set_strip_space(struct xpath4_options *options, bool is_on);

// XML: validates against the DTD.
void xpath4_options_set_validate(struct xpath4_options *options, bool is_on);

// XML: reads external DTDs and entities from the granted folders.
void xpath4_options_set_external_entities(struct xpath4_options *options, bool is_on);

// XML: expands xi:include elements, which needs external entities.
void xpath4_options_set_xinclude(struct xpath4_options *options, bool is_on);

// CSV: the one character that separates fields, which is otherwise detected.
struct xpath4_error *xpath4_options_set_delimiter(struct xpath4_options *options,
                                                  struct xpath4_str delimiter);

// CSV: whether the first row names the columns, as it does by default.
void xpath4_options_set_header(struct xpath4_options *options, bool has_header);

// CSV: how many lines stand above the table.
void xpath4_options_set_skip_lines(struct xpath4_options *options, size_t count);

// CSV: whether quotes enclose fields.
void xpath4_options_set_quotes(struct xpath4_options *options, bool enclose_fields);

// Opens a file for its XML elements that have one of `count` names: "local", "prefix:local" or
// "Q{uri}local". Without names, the records are the children of the root, the members of a JSON
// array, the lines of JSON Lines or the rows of CSV.
struct xpath4_error *xpath4_records_load(struct xpath4_str path,
                                         xpath4_format format,
                                         const struct xpath4_str *names,
                                         size_t count,
                                         const struct xpath4_options *options,
                                         struct xpath4_records **records);

// Like `xpath4_records_load`, for the bytes that a function of the host gives. `release`, unless it
// is NULL, gets `data` when the records are freed, or if this call fails.
struct xpath4_error *xpath4_records_read(xpath4_reader reader,
                                         void *data,
                                         xpath4_release release,
                                         xpath4_format format,
                                         const struct xpath4_str *names,
                                         size_t count,
                                         const struct xpath4_options *options,
                                         struct xpath4_records **records);

// Stores a new handle to the next record, or NULL at the end. After a malformed line of JSON Lines,
// or a row of CSV with too many fields, the next ones follow. Any other error ends the records.
struct xpath4_error *xpath4_records_next(struct xpath4_records *records,
                                         struct xpath4_value **record);

// For JSON Lines and CSV, the line on which the latest record starts. Otherwise zero.
size_t xpath4_records_line(struct xpath4_records *records);

// Like `xpath4_document_warning_at`, for what has been read so far.
bool xpath4_records_warning_at(struct xpath4_records *records,
                               size_t index,
                               struct xpath4_warning *warning);

void xpath4_records_free(struct xpath4_records *records);

// The items that `next` gives. `release`, unless it is NULL, gets `data` once nothing can call
// `next` any more, also if this call fails.
struct xpath4_error *xpath4_results_from_iterator(xpath4_next next,
                                                  void *data,
                                                  xpath4_release release,
                                                  struct xpath4_results **results);

// The items of a value.
struct xpath4_results *xpath4_results_from_value(const struct xpath4_value *value);

// Another handle that reads on from the same place. An item goes to whichever reads first.
struct xpath4_results *xpath4_results_share(const struct xpath4_results *results);

// Stores a new handle to the next item, or NULL at the end. An error ends the results.
struct xpath4_error *xpath4_results_next(struct xpath4_results *results,
                                         struct xpath4_value **item);

void xpath4_results_free(struct xpath4_results *results);

// Makes one schema of the schema documents in `count` files. They may import what lies in their
// folders and what the options grant. An error has the violations of the schema.
struct xpath4_error *xpath4_schema_load(const struct xpath4_str *paths,
                                        size_t count,
                                        const struct xpath4_options *options,
                                        struct xpath4_schema **schema);

// Compiles a schema document from its bytes. It may import what the options grant.
struct xpath4_error *xpath4_schema_parse(const void *bytes,
                                         size_t length,
                                         const struct xpath4_options *options,
                                         struct xpath4_schema **schema);

void xpath4_schema_free(struct xpath4_schema *schema);

// Whether a schema document that was referred to but not found is at `index`. If so, this stores
// its description, unless `warning` is NULL.
bool xpath4_schema_warning_at(const struct xpath4_schema *schema,
                              size_t index,
                              struct xpath4_violation *warning);

// Validates a document or an element, and makes a copy with types and default values, unless
// `typed` is NULL. If it is not valid, the error has the violations.
struct xpath4_error *xpath4_schema_validate(const struct xpath4_schema *schema,
                                            const struct xpath4_value *node,
                                            const struct xpath4_options *options,
                                            struct xpath4_value **typed);

// Whether an error has a violation at `index`, from 0 on. If so, this stores its parts, unless
// `violation` is NULL.
bool xpath4_error_violation_at(const struct xpath4_error *error,
                               size_t index,
                               struct xpath4_violation *violation);

// Puts the types and the declarations of a schema in scope.
void xpath4_compiler_set_schema(struct xpath4_compiler *compiler,
                                const struct xpath4_schema *schema);

// Validates each document or record as it is read. With `is_typed`, it gets types and defaults.
void xpath4_options_set_schema(struct xpath4_options *options,
                               const struct xpath4_schema *schema,
                               bool is_typed);

// How many violations a schema that is compiled with these options reports at most, of itself and
// of each document: by default 100.
void xpath4_options_set_max_violations(struct xpath4_options *options, size_t count);

// Reads an OASIS XML catalog, which maps the addresses and the namespaces of schema documents to
// other URIs. Those must be granted like any others.
struct xpath4_error *xpath4_options_add_catalog(struct xpath4_options *options,
                                                struct xpath4_str path);

// The text of a string that ends in a zero byte. NULL is empty.
struct xpath4_str xpath4_cstr(const char *string);

// The version of the library, such as "0.1.0".
struct xpath4_str xpath4_version(void);

struct xpath4_value *xpath4_value_from_bool(bool boolean);

struct xpath4_value *xpath4_value_from_int64(int64_t integer);

struct xpath4_value *xpath4_value_from_double(double number);

struct xpath4_error *xpath4_value_from_string(struct xpath4_str text, struct xpath4_value **value);

// Casts text to an atomic type, such as "xs:decimal" or "xs:date".
struct xpath4_error *xpath4_value_from_lexical(struct xpath4_str type_name,
                                               struct xpath4_str text,
                                               struct xpath4_value **value);

// The items of all the parts in a row. No parts make the empty sequence.
struct xpath4_error *xpath4_value_from_sequence(const struct xpath4_value *const *parts,
                                                size_t count,
                                                struct xpath4_value **value);

struct xpath4_error *xpath4_value_from_array(const struct xpath4_value *const *members,
                                             size_t count,
                                             struct xpath4_value **value);

// Each key is one atomic item. Of equal keys, the last one's member is kept.
struct xpath4_error *xpath4_value_from_map(const struct xpath4_value *const *keys,
                                           const struct xpath4_value *const *members,
                                           size_t count,
                                           struct xpath4_value **value);

// Another handle to the same value. It copies no data.
struct xpath4_value *xpath4_value_clone(const struct xpath4_value *value);

void xpath4_value_free(struct xpath4_value *value);

// The number of items.
size_t xpath4_value_count(const struct xpath4_value *value);

// A new handle to the item at `index`, counted from zero, or NULL if there is none.
struct xpath4_value *xpath4_value_item(const struct xpath4_value *value, size_t index);

enum xpath4_kind xpath4_value_kind(const struct xpath4_value *value);

// Converts one item, as for a parameter of the type xs:boolean.
struct xpath4_error *xpath4_value_to_bool(const struct xpath4_value *value, bool *boolean);

// Converts one item, which must be a whole number that fits.
struct xpath4_error *xpath4_value_to_int64(const struct xpath4_value *value, int64_t *integer);

// Converts one item, as for a parameter of the type xs:double.
struct xpath4_error *xpath4_value_to_double(const struct xpath4_value *value, double *number);

// The string value of one item, which gives large integers, decimals and dates without loss.
struct xpath4_error *xpath4_value_to_string(const struct xpath4_value *value,
                                            struct xpath4_str *text);

// What was skipped, repaired or guessed in reading a document: one text for each kind, from index
// 0 on, and then the empty text. Only the value that the reading gave has them.
struct xpath4_str xpath4_document_warning(const struct xpath4_value *document, size_t index);

// Whether a document has a warning at `index`. If so, this stores its parts, unless `warning` is
// NULL.
bool xpath4_document_warning_at(const struct xpath4_value *document,
                                size_t index,
                                struct xpath4_warning *warning);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* XPATH4_H */
