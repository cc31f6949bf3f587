/* Scheme 1's Python reader, for trees without errors. Functions bear the names that they have in
   scheme/python/, which says what they are for. Each takes NULL for a node that is not there.
   Where the reference would raise an exception, this reader gives up and leaves the text to it. */
#include "native.h"

typedef struct { uint32_t start, end, number; } Word;
typedef struct { const char *at; size_t size; } Text;
typedef struct { uint32_t first, last; } Range;

/* Parts of one node that follow each other, such as a block's statements. */
typedef struct { Node first, last; uint32_t count; } Run;

typedef struct {
    const char *source;
    Node root;
    const Word *words;
    const uint64_t *descriptions;
    uint32_t word_count, line_count, *line_starts;
    uint64_t *sums, *widths; /* Of all tokens before each. */
    PyObject *sites;
    bool gave_up;
} Document;

typedef struct {
    Document *document;
    Node node;
    uint32_t start, end;
    bool has_salt;
    uint64_t salt;
} Function;

typedef struct { Node condition, first_elif, else_clause; Run body, orelse; } Branch;
typedef enum { OTHER, LOOP, FUNCTION } Owner;

typedef struct {
    Function *function;
    Run block;
    uint32_t index;
    Owner owner;
    bool guarded;
    Node node;
    const Branch *branch;
} Spot;

typedef struct { Node left, operator, right; } Comparison;
typedef struct { Node target, value; } Assignment;
typedef struct { uint64_t anchors, salt; } Context;
typedef enum { NEITHER = -1, POSITIVE, NEGATIVE } Polarity;
enum { ANCHOR, WORD, SILENT, DOT, IN_WORD, BRACKET, OPEN, LAYOUT };

#define LEAVES "return_statement|raise_statement"
#define EXITS LEAVES "|continue_statement|break_statement"
#define SIMPLE "expression_statement|" EXITS "|assert_statement|delete_statement"

#define HOP(node, link) ((node) && (node)->link ? (node) + (node)->link : NULL)
static inline Node parent(Node node) { return HOP(node, parent); }
static inline Node first_part(Node node) { return HOP(node, first_part); }
static inline Node last_part(Node node) { return HOP(node, last_part); }
static inline Node next_part(Node node) { return HOP(node, next_part); }
static inline Node previous_part(Node node) { return HOP(node, previous_part); }
static inline Node first_child(Node node) { return node && node->size > 1 ? node + 1 : NULL; }
static inline Node after(Node node) { return node ? node + node->size : NULL; }
static inline uint32_t start_of(Node node) { return node ? node->start : 0; }
static inline uint32_t end_of(Node node) { return node ? node->end : 0; }

#define FOR_CHILDREN(each, node) for (Node each = first_child(node); each && each < after(node); each += each->size)
#define FOR_PARTS(each, node) for (Node each = first_part(node); each; each = next_part(each))
#define FOR_RUN(each, run) for (Node each = (run).first; each; each = each == (run).last ? NULL : next_part(each))

/* Whether the text is one of the choices, which `|` separates. */
static inline bool is_one_of(Text text, const char *choices) {
    for (const char *at = choices;; at++) {
        size_t i = 0;
        while (i < text.size && *at && *at != '|' && *at == text.at[i]) at++, i++;
        if (i == text.size && (!*at || *at == '|')) return true;
        if (!(at = strchr(at, '|'))) return false;
    }
}

static inline bool is(Node node, const char *type) {
    return node && *node->type == *type && !strcmp(node->type, type);
}

static inline bool among(Node node, const char *types) {
    return node && is_one_of((Text){node->type, strlen(node->type)}, types);
}

static inline bool same_type(Node a, Node b) { return b && is(a, b->type); }

static inline Text between(const Document *d, uint32_t start, uint32_t end) {
    return (Text){d->source + start, end > start ? end - start : 0};
}

static inline Text text(const Document *d, Node node) { return between(d, start_of(node), end_of(node)); }
static inline Text word(const Document *d, uint32_t i) { return between(d, d->words[i].start, d->words[i].end); }
static inline bool equal(Text a, Text b) { return a.size == b.size && !memcmp(a.at, b.at, a.size); }
static inline bool same_text(const Document *d, Node a, Node b) { return equal(text(d, a), text(d, b)); }
static inline bool reads(const Document *d, Node node, const char *choices) { return is_one_of(text(d, node), choices); }

static inline bool starts_with(Text text, const char *head) {
    return text.size >= strlen(head) && !memcmp(text.at, head, strlen(head));
}

static inline Text without_prefix(Text text, const char *head) {
    size_t size = starts_with(text, head) ? strlen(head) : 0;
    return (Text){text.at + size, text.size - size};
}

/* The kind of a token, or LAYOUT beyond either end. */
static inline uint8_t kind_at(const Document *d, uint32_t i) {
    return i < d->word_count ? (uint8_t)d->descriptions[i] : LAYOUT;
}

static inline bool is_bare_word(const Document *d, uint32_t i) { return kind_at(d, i) == WORD && kind_at(d, i - 1) != DOT; }
static inline bool is_callee(const Document *d, uint32_t i) { return is_bare_word(d, i) && kind_at(d, i + 1) == OPEN; }

/* document.c */
bool index_document(Document *d, size_t size);
Range token_range(const Document *d, uint32_t start, uint32_t end);
uint32_t row_at(const Document *d, uint32_t offset);
uint64_t anchors_over(const Document *d, Node first, Node last);
int64_t width_over(const Document *d, Node first, Node last);
uint32_t count_words(const Document *d, uint32_t start, uint32_t end, Text name);
bool has_word(const Document *d, uint32_t start, uint32_t end, const char *choices);
bool mentions(const Function *f, Node name, uint32_t start, uint32_t end);
Context context(Function *f, uint64_t anchors, Node first, Node last);
void append(Document *d, PyObject *list, PyObject *item);
void site(Function *f, const char *rule, const char *label, Context context, bool variant, Node node);
static inline uint64_t anchors(const Document *d, Node node) { return anchors_over(d, node, node); }
static inline int64_t width(const Document *d, Node node) { return width_over(d, node, node); }
static inline Context plain(Function *f, uint64_t anchors) { return context(f, anchors, NULL, NULL); }
static inline uint32_t top_of(const Function *f) { return f->node ? f->node->start : f->start; }

/* describing.c */
unsigned long long digest(const char *label, Context context);

/* syntax.c */
Node child(Node node, const char *field);
Node part_of_type(Node node, const char *type);
Run parts(Node node);
Run statements(Node clause);
Node bare(Node node);
Node wrapped(Node node);
Branch branch_of(Node node);
Node neighbour(const Spot *spot, int step);
Run rest_of(const Spot *spot);
Assignment assignment(Node statement);
Comparison comparison(Node node);
Node parameter_name(Node parameter);
Text last_name(Text text);
bool contains(Text text, const char *piece);
bool is_constant(Text name);
bool is_name(Node node);
bool is_inert(Node value);
bool is_typed(const Function *f);
bool is_new(const Function *f, Node name, Node before);
bool all_simple(Run block);
int margin(Node statement);
Polarity is_negative(const Document *d, Node condition);
Run other_ending(const Spot *spot);
bool continues_a_dispatch(const Spot *spot);

/* assignments.c, choices.c, exits.c and expressions.c: each rule adds its site, if there is one. */
typedef void StatementRule(const Spot *spot);
typedef void TokenRule(Function *f, Node node, Node token);
StatementRule message_variable, paired_assignment, statement_order, walrus;
StatementRule conditional_assignment, conditional_return, default_value, or_default, overridden_default;
StatementRule branch_order, elif_after_exit, else_after_exit, exit_order, guard_clause, split_guard, try_else;
TokenRule conditional_order, de_morgan, join_argument, keyword_order, length_bound;
TokenRule member_brackets, member_order, operand_order;

/* bindings.c */
typedef struct {
    Document *document;
    PyObject *is_wanted;  /* Whether a name is a carrier. */
    PyObject *excluded;   /* A set of names. */
    PyObject *parameters; /* A list of bindings. */
    PyObject *variables;  /* A dict of bindings by name. */
    bool entered;
} Collector;

void exclude_signature(Collector *c, Node definition);
void collect_statement(Collector *c, Function *f, Node node);
void collect_expression(Collector *c, Function *f, Text word, Node node);
void exclude_called(Collector *c, uint32_t start, uint32_t end);
