/* What the files of the extension share. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#ifdef __GNUC__
#pragma GCC visibility push(hidden)
#endif

#define LONGEST_TEXT (1 << 28)

/* A compiled tree-sitter grammar, as version 15 of its binary interface lays it out. */
#define GRAMMAR_ABI 15

typedef struct Lexer Lexer;
struct Lexer {
    int32_t lookahead;
    uint16_t symbol;
    void (*advance)(Lexer *, bool skip);
    void (*mark_end)(Lexer *);
    uint32_t (*column)(Lexer *);
    bool (*at_range_start)(const Lexer *);
    bool (*at_end)(const Lexer *);
    void (*log)(const Lexer *, const char *, ...);
};

enum { SHIFT, REDUCE, ACCEPT };

/* A heading, and then `count` actions. */
typedef union {
    struct { uint8_t count; } heading;
    struct { uint8_t kind; uint16_t state; bool is_extra, is_repetition; } shift;
    struct { uint8_t kind, count; uint16_t symbol; int16_t precedence; uint16_t production; } reduce;
} Action;

typedef struct { bool is_visible, is_named, is_supertype; } SymbolKind;
typedef struct { uint16_t first, count; } Slice;
typedef struct { uint16_t field; uint8_t child; bool is_inherited; } FieldUse;
typedef struct { uint16_t state, external_state, reserved_set; } LexMode;

typedef struct {
    uint32_t abi, symbol_count, alias_count, token_count, external_count;
    uint32_t state_count, large_state_count, production_count, field_count;
    uint16_t longest_production;
    const uint16_t *large_table, *small_table;
    const uint32_t *small_rows;
    const Action *actions;
    const char *const *symbol_names, *const *field_names;
    const Slice *field_slices;
    const FieldUse *field_uses;
    const SymbolKind *symbol_kinds;
    const uint16_t *public_symbols, *alias_map, *aliases;
    const LexMode *lex_modes;
    bool (*lex)(Lexer *, uint16_t state);
    bool (*lex_keyword)(Lexer *, uint16_t state);
    uint16_t word;
    struct {
        const bool *valid;
        const uint16_t *symbols;
        void *(*create)(void);
        void (*destroy)(void *);
        bool (*scan)(void *, Lexer *, const bool *valid);
        unsigned (*save)(void *, char *);
        void (*restore)(void *, const char *, unsigned);
    } external;
    const uint16_t *primary_states;
    const char *name;
    const uint16_t *reserved;
    uint16_t reserved_set_size;
} Tables;

typedef struct {
    PyObject_HEAD
    const Tables *tables;
    uint16_t *rows; /* By state and symbol. */
    bool *has_row;
} Grammar;

/* Both an entry of a parse stack and a subtree, whose children are `last` and those below it.
   Where stacks have been joined, `twin` is another subtree that leads to the same state. */
typedef struct {
    uint32_t below, twin, last, count, start, end;
    int32_t precedence, stack_precedence;
    uint16_t state, symbol, production;
    bool is_extra;
} Entry;

/* The entries, for the caller to free, or NULL if the text is left to tree-sitter.
   The stack under `top` holds the root amid its comments, and ends where the text does. */
Entry *parse(Grammar *grammar, const uint8_t *text, uint32_t size, uint32_t *top);

/* A visible node. Nodes lie in the order of the text, so its descendants follow it.
   Links are distances, and 0 is none. A part is a named child that is no comment. */
typedef const struct Place {
    const char *type, *field;
    uint32_t start, end, size;
    int32_t parent, first_part, last_part, next_part, previous_part;
    bool is_extra, is_named;
    uint8_t depth;
} *Node;

/* The root, for the caller to free, or NULL if the text is left to tree-sitter. */
Node tree_of(Grammar *grammar, PyObject *source);

PyObject *python_tokens(PyObject *module, PyObject *source);
PyObject *python_descriptions(PyObject *module, PyObject *arguments);
PyObject *python_units(Grammar *grammar, PyObject *arguments);

/* The array with room for `needed` items. On failure it is NULL, and the old one stays valid. */
static inline void *with_room(void *items, size_t *room, size_t needed, size_t size) {
    if (needed <= *room) return items;
    if ((items = realloc(items, 2 * needed * size))) *room = 2 * needed;
    return items;
}
