// XPath 4.0 on XML, HTML, JSON and CSV. Licence: MIT OR Apache-2.0.
//
// - A function that can fail returns an error, which the caller frees, or NULL for success.
//   Its result goes to its last parameter; a handle there is NULL after a failure.
// - The caller owns each handle that it gets, and frees it once, in any order. No function takes
//   over a handle that is passed to it. Freeing NULL does nothing.
// - Text is UTF-8 with a length, and need not end in a zero byte. Text that a handle gives out
//   lives as long as that handle.
// - A pointer with a length or a count must point to that many elements during the call.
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
  // A string, a URI or an untyped value.
  XPATH4_KIND_STRING,
  XPATH4_KIND_BOOLEAN,
  // An integer of any size.
  XPATH4_KIND_INTEGER,
  XPATH4_KIND_DECIMAL,
  // An xs:double or an xs:float.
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
// "Q{uri}local", of which the last needs no declaration. A call that is refused for its arguments
// or its order changes nothing.
typedef struct xpath4_builder xpath4_builder;

// A cache of compiled queries with a bound on its memory. The key of a query is its text and its
// whole static context.
typedef struct xpath4_cache xpath4_cache;

// Stops work from another thread.
typedef struct xpath4_cancel xpath4_cancel;

// The static context. Names are written "local", "prefix:local" or "Q{uri}local". A wrong name,
// type or collation is reported when an expression is compiled.
typedef struct xpath4_compiler xpath4_compiler;

// What went wrong.
typedef struct xpath4_error xpath4_error;

// The settings of reading, evaluating and serializing. Each call uses those that concern it, and
// the limits count afresh for each call. NULL stands for the defaults.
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

// A function of the host, which is the program that uses this library. It borrows its arguments,
// which are coerced to the signature. It either stores a new handle in `result`, where NULL is the
// empty sequence, or returns an error; the library takes over both. It runs on each thread that
// evaluates, and may call the library, but must not leave by longjmp or by an exception.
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

// A reader of the host. It puts up to `capacity` bytes into `buffer` and stores their number in
// `length`, which is zero at the end of the input, or it returns an error. The rules of
// `xpath4_callback` apply.
typedef struct xpath4_error *(*xpath4_reader)(void *data,
                                              void *buffer,
                                              size_t capacity,
                                              size_t *length);

// One kind of thing that was skipped, repaired or guessed. The message and the place are those of
// its first occurrence; the line and the column count from 1, and are 0 if it has no place.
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

// Makes a builder that has only the document node so far.
struct xpath4_builder *xpath4_builder_new(void);

void xpath4_builder_free(struct xpath4_builder *builder);

// Accepts the names and comments of web pages, such as "@click", as the HTML reader does.
void xpath4_builder_set_lenient(struct xpath4_builder *builder, bool is_on);

// Sets the URI of the document, which is also its base URI.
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

// Ties a pointer of the host, called an origin, to the node that the latest call made or ended, or
// at first to the document node. A node keeps its first origin. The library never follows or frees
// the pointer.
void xpath4_builder_origin(struct xpath4_builder *builder, const void *origin);

// Stores the document, and resets the builder. Every element must have ended.
struct xpath4_error *xpath4_builder_finish(struct xpath4_builder *builder,
                                           struct xpath4_value **document);

// What `xpath4_builder_origin` tied to a node, or NULL.
void *xpath4_node_origin(const struct xpath4_value *node);

// A new handle to the first node with this origin in the tree of `node`, or NULL. It searches the
// whole tree.
struct xpath4_value *xpath4_node_with_origin(const struct xpath4_value *node, const void *origin);

// Makes a cache that holds about `max_bytes` at most.
struct xpath4_cache *xpath4_cache_new(size_t max_bytes);

void xpath4_cache_free(struct xpath4_cache *cache);

// Like `xpath4_compile`, but takes the query from the cache if it is there. The query stays valid
// when the cache drops it.
struct xpath4_error *xpath4_cache_compile(const struct xpath4_cache *cache,
                                          const struct xpath4_compiler *compiler,
                                          struct xpath4_str expression,
                                          struct xpath4_query **query);

struct xpath4_cache_statistics xpath4_cache_get_statistics(const struct xpath4_cache *cache);

// Drops every query from the cache. Those in use stay valid.
void xpath4_cache_clear(const struct xpath4_cache *cache);

// Makes a compiler with the standard static context.
struct xpath4_compiler *xpath4_compiler_new(void);

void xpath4_compiler_free(struct xpath4_compiler *compiler);

// Binds a prefix to a namespace.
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

// Sets the sequence type to which the context is coerced. Unless the type allows the empty
// sequence, each evaluation must have a context.
struct xpath4_error *xpath4_compiler_set_context_type(struct xpath4_compiler *compiler,
                                                      struct xpath4_str sequence_type);

// Defines a format of fn:format-number, or the default one if `name` is empty. `properties` holds
// `count` texts, in which each name is followed by its value, such as "decimal-separator", ",".
struct xpath4_error *xpath4_compiler_add_decimal_format(struct xpath4_compiler *compiler,
                                                        struct xpath4_str name,
                                                        const struct xpath4_str *properties,
                                                        size_t count);

// Adds a function with a signature such as "fn(xs:string) as xs:string*". `release`, unless it is
// NULL, gets `data` once nothing can call the function any more, even if this call fails.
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

// Sets the namespace of unprefixed element names: by default none. "##any" matches every
// namespace.
struct xpath4_error *xpath4_compiler_set_default_namespace(struct xpath4_compiler *compiler,
                                                           struct xpath4_str uri);

// Sets the collation that compares strings. By default they compare by codepoint.
struct xpath4_error *xpath4_compiler_set_default_collation(struct xpath4_compiler *compiler,
                                                           struct xpath4_str uri);

// Sets the URI against which functions such as fn:doc resolve relative URIs.
struct xpath4_error *xpath4_compiler_set_base_uri(struct xpath4_compiler *compiler,
                                                  struct xpath4_str uri);

// Turns XPath 1.0 compatibility mode on or off.
void xpath4_compiler_set_xpath1(struct xpath4_compiler *compiler, bool is_on);

// Turns XQuery 4.0 on or off. The options of an evaluation give the external variables their values.
void xpath4_compiler_set_xquery(struct xpath4_compiler *compiler,
                                bool is_on);

// Lets `import module` read what `options` grant at the time of this call. By default it reads
// nothing.
void xpath4_compiler_set_grants(struct xpath4_compiler *compiler,
                                const struct xpath4_options *options);

// Sets the longest expression in bytes, with the modules that it imports: by default 16 MiB.
void xpath4_compiler_set_max_length(struct xpath4_compiler *compiler, size_t bytes);

// Sets how deeply an expression may nest: by default 2000 levels.
void xpath4_compiler_set_max_nesting(struct xpath4_compiler *compiler, size_t depth);

// Compiles an expression. `compiler` is NULL for the standard static context.
struct xpath4_error *xpath4_compile(const struct xpath4_compiler *compiler,
                                    struct xpath4_str expression,
                                    struct xpath4_query **query);

// Reads a document from bytes in any encoding. The bytes may be freed after the call.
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

// Reads a document from a function of the host, which is not called again once this call has
// returned.
struct xpath4_error *xpath4_read(xpath4_reader reader,
                                 void *data,
                                 xpath4_format format,
                                 const struct xpath4_options *options,
                                 struct xpath4_value **document);

// Writes a value as fn:serialize does, into a value of one string. `parameters` holds `count`
// texts, in which each name is followed by its value, such as "method", "json", "indent", "yes".
struct xpath4_error *xpath4_serialize(const struct xpath4_value *value,
                                      const struct xpath4_str *parameters,
                                      size_t count,
                                      const struct xpath4_options *options,
                                      struct xpath4_value **string);

// Gives a variable a value, in place of any earlier one. The query must have declared it.
struct xpath4_error *xpath4_options_set_variable(struct xpath4_options *options,
                                                 struct xpath4_str name,
                                                 const struct xpath4_value *value);

// Gives a variable the items that `items` has not given yet. Each evaluation reads on from there
// as far as it needs, so only one evaluation can use these options at a time.
struct xpath4_error *xpath4_options_set_lazy_variable(struct xpath4_options *options,
                                                      struct xpath4_str name,
                                                      const struct xpath4_results *items);

// Sets what position() and last() give outside predicates and paths: by default 1 and 1.
void xpath4_options_set_position(struct xpath4_options *options, size_t position, size_t size);

// Sets the implicit time zone, in minutes east of UTC: by default 0.
void xpath4_options_set_time_zone(struct xpath4_options *options, int32_t minutes);

// Sets the result of fn:current-dateTime, counted from 1970-01-01T00:00:00Z. By default the clock
// is read.
void xpath4_options_set_current_time(struct xpath4_options *options, int64_t microseconds);

// Sets the default language of formatted numbers and dates, such as "de": by default English.
struct xpath4_error *xpath4_options_set_language(struct xpath4_options *options,
                                                 struct xpath4_str language);

// Makes an error for a callback to return. The code is one of the specification, such as
// "FORG0001", or "Q{uri}local", or empty for "FOER0000".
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

// The line of the error in its XQuery module, or in the document where reading failed. It counts
// from 1, and is zero if it is not known.
size_t xpath4_error_line(const struct xpath4_error *error);

// The column that goes with `xpath4_error_line`, in characters. It counts from 1, and is zero if
// it is not known.
size_t xpath4_error_column(const struct xpath4_error *error);

// The name of a node, with any prefix. It is empty if the node has no name, or if the value is not
// exactly one node.
struct xpath4_str xpath4_node_name(const struct xpath4_value *node);

// The name of a node without its prefix, or the empty text.
struct xpath4_str xpath4_node_local_name(const struct xpath4_value *node);

// The namespace of a node's name, or the empty text.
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

// Stops the work this long after it began. By default there is no deadline. For `xpath4_iterate`
// the time counts over all the items.
void xpath4_options_set_timeout(struct xpath4_options *options, uint64_t milliseconds);

// Limits the bytes that the work may hold at once: by default 8 GiB.
void xpath4_options_set_max_memory(struct xpath4_options *options, size_t bytes);

// Limits how deeply function calls may nest: by default ten million.
void xpath4_options_set_max_call_depth(struct xpath4_options *options, size_t depth);

// Limits the size of a document. By default only memory limits it.
void xpath4_options_set_max_document_size(struct xpath4_options *options, size_t bytes);

// Limits how deeply a document may nest: by default ten million levels, or 20,000 in HTML.
void xpath4_options_set_max_document_nesting(struct xpath4_options *options, size_t depth);

// Limits the bytes that XML entities may add: by default 32 MiB plus ten times the input.
void xpath4_options_set_max_entity_expansion(struct xpath4_options *options, size_t bytes);

// Stops the work once `xpath4_cancel_request` is called on `cancel`. Handles that were added
// earlier stay in force.
void xpath4_options_add_cancel(struct xpath4_options *options, const struct xpath4_cancel *cancel);

// Lets expressions read the files in a folder. By default they read nothing.
struct xpath4_error *xpath4_options_grant_folder(struct xpath4_options *options,
                                                 struct xpath4_str path);

// Makes fn:doc give this node for an absolute URI.
struct xpath4_error *xpath4_options_add_document(struct xpath4_options *options,
                                                 struct xpath4_str uri,
                                                 const struct xpath4_value *document);

// Makes these bytes the content of an absolute URI, for `import module` and for functions such as
// fn:doc.
struct xpath4_error *xpath4_options_add_resource(struct xpath4_options *options,
                                                 struct xpath4_str uri,
                                                 struct xpath4_str content);

// Says where an XQuery module with this namespace is read from, whatever an import says.
struct xpath4_error *xpath4_options_add_module(struct xpath4_options *options,
                                               struct xpath4_str module_namespace,
                                               struct xpath4_str uri);

// Makes fn:collection give these items for an absolute URI. An empty `uri` names the default
// collection.
struct xpath4_error *xpath4_options_add_collection(struct xpath4_options *options,
                                                   struct xpath4_str uri,
                                                   const struct xpath4_value *items);

struct xpath4_cancel *xpath4_cancel_new(void);

// Stops all work, present and future, whose options have this handle. A signal handler may call
// this.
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

// Decodes documents with this encoding, whatever they declare. Only a byte-order mark overrides
// it.
struct xpath4_error *xpath4_options_set_encoding(struct xpath4_options *options,
                                                 struct xpath4_str label);

// Sets the URI of the documents that are read, which is also their base URI. By default a file has
// the URI of its path.
struct xpath4_error *xpath4_options_set_document_uri(struct xpath4_options *options,
                                                     struct xpath4_str uri);

// Sets the base URI of the documents that are read, where that is not their URI. Call it after
// `xpath4_options_set_document_uri`.
struct xpath4_error *xpath4_options_set_document_base_uri(struct xpath4_options *options,
                                                          struct xpath4_str uri);

// Makes documents keep what `xpath4_node_line` needs.
void xpath4_options_keep_line_numbers(struct xpath4_options *options, bool is_on);

// Repairs malformed XML, JSON or CSV as it is read, with a warning for each kind of repair.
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

// Opens a file to read it record by record. The records are the XML elements that have one of
// `count` names: "local", "prefix:local" or "Q{uri}local". Without names, the records are the
// children of the root, the members of a JSON array, the lines of JSON Lines or the rows of CSV.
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

// Stores a new handle to the next record, or NULL at the end. After a malformed line of JSON
// Lines, or a row of CSV with too many fields, the next call goes on with the next record. Any
// other error ends the records.
struct xpath4_error *xpath4_records_next(struct xpath4_records *records,
                                         struct xpath4_value **record);

// For JSON Lines and CSV, the line on which the latest record starts. Otherwise zero.
size_t xpath4_records_line(struct xpath4_records *records);

// Like `xpath4_document_warning_at`, for what has been read so far.
bool xpath4_records_warning_at(struct xpath4_records *records,
                               size_t index,
                               struct xpath4_warning *warning);

void xpath4_records_free(struct xpath4_records *records);

// Makes results of the items that `next` gives. `release`, unless it is NULL, gets `data` once
// nothing can call `next` any more, even if this call fails.
struct xpath4_error *xpath4_results_from_iterator(xpath4_next next,
                                                  void *data,
                                                  xpath4_release release,
                                                  struct xpath4_results **results);

// Makes results of the items of a value.
struct xpath4_results *xpath4_results_from_value(const struct xpath4_value *value);

// Makes another handle that reads on from the same place. Each item goes to the handle that reads
// first.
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

// Whether a schema has a warning at `index`, counted from zero. If so, this stores its parts,
// unless `warning` is NULL. Each warning is about a schema document that was referred to but not
// found.
bool xpath4_schema_warning_at(const struct xpath4_schema *schema,
                              size_t index,
                              struct xpath4_violation *warning);

// Validates a document or an element, and makes a copy with types and default values, unless
// `typed` is NULL. If it is not valid, the error has the violations.
struct xpath4_error *xpath4_schema_validate(const struct xpath4_schema *schema,
                                            const struct xpath4_value *node,
                                            const struct xpath4_options *options,
                                            struct xpath4_value **typed);

// Whether an error has a violation at `index`, counted from zero. If so, this stores its parts,
// unless `violation` is NULL.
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

// Sets the most violations that a schema compiled with these options reports, for itself and for
// each document: by default 100.
void xpath4_options_set_max_violations(struct xpath4_options *options, size_t count);

// Reads an OASIS XML catalog, which maps the addresses and the namespaces of schema documents to
// other URIs. Those must be granted like any others.
struct xpath4_error *xpath4_options_add_catalog(struct xpath4_options *options,
                                                struct xpath4_str path);

// Borrows the text of a string that ends in a zero byte. NULL gives the empty text.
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

// Makes one sequence of the items of `count` values. With no values it is the empty sequence.
struct xpath4_error *xpath4_value_from_sequence(const struct xpath4_value *const *parts,
                                                size_t count,
                                                struct xpath4_value **value);

// Makes an array of `count` members.
struct xpath4_error *xpath4_value_from_array(const struct xpath4_value *const *members,
                                             size_t count,
                                             struct xpath4_value **value);

// Makes a map of `count` keys and as many members. Each key is one atomic item. If keys are equal,
// the last member is kept.
struct xpath4_error *xpath4_value_from_map(const struct xpath4_value *const *keys,
                                           const struct xpath4_value *const *members,
                                           size_t count,
                                           struct xpath4_value **value);

// Makes another handle to the same value. It copies no data.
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

// The text of a document's warning at `index`, counted from zero, or the empty text after the last
// one. There is one warning for each kind of thing that was skipped, repaired or guessed. Only the
// handle that the reading function gave has warnings.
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
