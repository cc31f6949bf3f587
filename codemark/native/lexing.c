/* The next token for a stack, from the grammar's own lexers. */
#include "parser.h"

#define LONGEST_MEMORY 200 /* Longer ones are not always restored as they were saved. */
#define UNMARKED UINT32_MAX

/* The text is valid UTF-8, and is followed by a zero. */
static inline void look(Parser *p, uint32_t at) {
    int32_t code = p->text[at];
    p->at = at;
    p->width = at < p->size;
    if (code >= 0x80) {
        p->width = code >= 0xF0 ? 4 : code >= 0xE0 ? 3 : 2;
        if (p->width > p->size - at) p->width = p->size - at;
        code &= 0x7F >> p->width;
        for (uint32_t i = 1; i < p->width; i++) code = code << 6 | (p->text[at + i] & 0x3F);
    }
    p->lexer.lookahead = code;
}

static void advance(Lexer *lexer, bool skip) {
    Parser *p = (Parser *)lexer;
    look(p, p->at + p->width);
    if (skip) p->start = p->at;
}

static void mark_end(Lexer *lexer) { ((Parser *)lexer)->end = ((Parser *)lexer)->at; }
static uint32_t column(Lexer *lexer) { return ((Parser *)lexer)->gave_up = true; }
static bool at_range_start(const Lexer *lexer) { return !((const Parser *)lexer)->at; }
static bool at_end(const Lexer *lexer) { return !((const Parser *)lexer)->width; }
static void log_nothing(const Lexer *lexer, const char *format, ...) {}

const Lexer NEW_LEXER = {0, 0, advance, mark_end, column, at_range_start, at_end, log_nothing};

static inline void begin(Parser *p, uint32_t at) {
    look(p, p->start = at);
    p->end = UNMARKED;
    p->lexer.symbol = 0;
}

static inline Token finish(Parser *p) {
    uint32_t end = p->end == UNMARKED ? p->at : p->end;
    return (Token){p->start < end ? p->start : end, end, p->lexer.symbol, false, false};
}

bool is_reserved(const Tables *tables, uint16_t state, uint16_t token) {
    unsigned set = tables->lex_modes[state].reserved_set, size = tables->reserved_set_size;
    for (unsigned i = 0; set && i < size; i++)
        if (tables->reserved[set * size + i] == token) return true;
    return false;
}

static bool scan_external(Parser *p, const Stack *stack, Token *token) {
    const Tables *tables = p->tables;
    const Entry *top = p->entries + stack->top;
    unsigned mode = tables->lex_modes[top->state].external_state;
    if (!mode) return false;
    if (!same_memory(&p->memory, &stack->memory))
        tables->external.restore(p->scanner, stack->memory.bytes, stack->memory.size);
    begin(p, top->end);
    const bool *valid = tables->external.valid + mode * tables->external_count;
    bool found = tables->external.scan(p->scanner, &p->lexer, valid);
    p->memory.size = tables->external.save(p->scanner, p->memory.bytes);
    if (p->memory.size > LONGEST_MEMORY) p->gave_up = true;
    if (!found) return false;
    *token = finish(p);
    token->symbol = tables->external.symbols[token->symbol];
    token->is_external = true;
    if (token->end > top->end || !same_memory(&p->memory, &stack->memory)) return true;
    /* An empty token that changes nothing would be found for ever. */
    const Action *last = actions_of(p, top->state, token->symbol);
    if (!last->heading.count) return true;
    last += last->heading.count;
    return last->shift.kind != SHIFT || !(last->shift.is_extra || last->shift.state == top->state);
}

bool next_token(Parser *p, const Stack *stack, Token *token) {
    const Tables *tables = p->tables;
    uint16_t state = p->entries[stack->top].state, mode = tables->lex_modes[state].state;
    if (mode == UINT16_MAX) return !(p->gave_up = true); /* The end of an extra with children. */
    if (scan_external(p, stack, token)) return true;
    begin(p, p->entries[stack->top].end);
    if (!tables->lex(&p->lexer, mode)) return false;
    *token = finish(p);
    if (token->symbol && token->symbol == tables->word) {
        begin(p, token->start);
        if (tables->lex_keyword(&p->lexer, 0) && p->end == token->end) {
            uint16_t keyword = p->lexer.symbol;
            token->is_keyword = row_of(p, state)[keyword] || is_reserved(tables, state, keyword);
            if (token->is_keyword) token->symbol = keyword;
        }
    }
    return true;
}
