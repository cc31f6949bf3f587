/* The state of one parse. */
#include "native.h"

/* Beyond each of these tree-sitter drops some readings, and so this parser gives up. */
#define MOST_STACKS 6
#define MOST_STACKS_IN_A_STEP 10
#define MOST_LINKS 8
#define MOST_PATHS 64

/* What the grammar's external scanner remembers, such as the open indents. */
typedef struct { uint32_t size; char bytes[1024]; } Memory;
typedef struct { uint32_t top; bool is_done; Memory memory; } Stack;
typedef struct { uint32_t start, end; uint16_t symbol; bool is_keyword, is_external; } Token;

typedef struct {
    Lexer lexer; /* First, so that its callbacks find the rest. */
    const uint8_t *text;
    uint32_t size, at, width, start, end;
    Grammar *grammar;
    const Tables *tables;
    void *scanner;
    Memory memory; /* What the scanner holds now. */
    Entry *entries;
    size_t count, room;
    Stack stacks[MOST_STACKS_IN_A_STEP];
    int rivals;
    bool gave_up;
} Parser;

extern const Lexer NEW_LEXER;
bool next_token(Parser *p, const Stack *stack, Token *token);
bool is_reserved(const Tables *tables, uint16_t state, uint16_t token);

/* A state's actions for each token, and its next state for each other symbol. */
static inline const uint16_t *row_of(Parser *p, uint16_t state) {
    const Tables *tables = p->tables;
    size_t offset = (size_t)state * tables->symbol_count;
    if (state < tables->large_state_count) return tables->large_table + offset;
    uint16_t *row = p->grammar->rows + offset;
    if (!p->grammar->has_row[state]) {
        const uint16_t *packed = tables->small_table;
        packed += tables->small_rows[state - tables->large_state_count];
        for (unsigned groups = *packed++; groups; groups--) {
            uint16_t value = *packed++;
            for (unsigned symbols = *packed++; symbols; symbols--) row[*packed++] = value;
        }
        p->grammar->has_row[state] = true;
    }
    return row;
}

static inline const Action *actions_of(Parser *p, uint16_t state, uint16_t token) {
    return p->tables->actions + row_of(p, state)[token];
}

static inline bool same_memory(const Memory *a, const Memory *b) {
    return a->size == b->size && !memcmp(a->bytes, b->bytes, a->size);
}

static inline void copy_memory(Memory *to, const Memory *from) {
    memmove(to->bytes, from->bytes, to->size = from->size);
}
