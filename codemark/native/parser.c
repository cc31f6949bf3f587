/* Runs a grammar's own tables over a whole text that has no syntax error.

   Tree-sitter also prepares for edits and recovers from errors, which takes most of its time;
   this parser gives up at an error. Where the grammar is ambiguous, the order in which rival
   stacks move and join decides the tree, so that order is tree-sitter's throughout. */
#include "parser.h"

#define MOST_ENTRIES (1 << 22)
#define DEEPEST 1000
#define AT(index) (p->entries[index])

/* The new entry's number. Pointers to entries do not survive this. */
static inline uint32_t push(Parser *p, Entry entry) {
    if (p->count == p->room) {
        Entry *more = NULL;
        if (p->count < MOST_ENTRIES)
            more = with_room(p->entries, &p->room, p->count + 1, sizeof(Entry));
        if (!more) return !(p->gave_up = true);
        p->entries = more;
    }
    AT(p->count) = entry;
    return (uint32_t)p->count++;
}

static inline uint32_t put_on(Parser *p, uint32_t below, Entry entry, uint16_t state) {
    entry.below = below;
    entry.twin = 0;
    entry.state = state;
    entry.stack_precedence = AT(below).stack_precedence + entry.precedence;
    return push(p, entry);
}

static uint32_t put_token(Parser *p, uint32_t below, Token token, uint16_t state, bool is_extra) {
    Entry entry = {.start = token.start, .end = token.end, .symbol = token.symbol, .is_extra = is_extra};
    return put_on(p, below, entry, state);
}

/* Make a parent of the entries from `last` down, as many as the action says. */
static inline Entry parent_of(Parser *p, uint32_t last, const Action *action) {
    Entry parent = {.below = last, .last = last, .start = AT(last).end, .end = AT(last).end,
                    .precedence = action->reduce.precedence, .symbol = action->reduce.symbol,
                    .production = action->reduce.production};
    for (unsigned left = action->reduce.count; left && parent.below; parent.count++) {
        const Entry *child = &AT(parent.below);
        left -= !child->is_extra;
        parent.twin |= child->twin;
        parent.precedence += child->precedence;
        parent.start = child->start;
        parent.below = child->below;
    }
    return parent;
}

static inline uint32_t put_parent(Parser *p, Entry parent) {
    return put_on(p, parent.below, parent, row_of(p, AT(parent.below).state)[parent.symbol]);
}

static void join(Parser *p, uint32_t kept, uint32_t other, int depth);

static void add_link(Parser *p, uint32_t head, Entry link, int depth) {
    int32_t total = AT(link.below).stack_precedence + link.precedence;
    uint32_t at = head;
    for (int links = 1;; links++, at = AT(at).twin) {
        Entry *own = &AT(at);
        if (own->symbol == link.symbol && own->count == link.count && own->is_extra == link.is_extra &&
            own->start == link.start && AT(own->below).end == AT(link.below).end) {
            if (own->below == link.below) {
                if (link.precedence <= own->precedence) return;
                link.twin = own->twin;
                *own = link;
                AT(head).stack_precedence = total;
                return;
            }
            if (AT(own->below).state == AT(link.below).state) {
                join(p, own->below, link.below, depth + 1);
                break;
            }
        }
        if (own->twin) continue;
        if (links == MOST_LINKS) p->gave_up = true;
        link.twin = 0;
        uint32_t twin = push(p, link);
        AT(at).twin = twin;
        break;
    }
    if (total > AT(head).stack_precedence) AT(head).stack_precedence = total;
}

static void join(Parser *p, uint32_t kept, uint32_t other, int depth) {
    if (depth == DEEPEST || !kept || !other) p->gave_up = true;
    for (; other && !p->gave_up; other = AT(other).twin)
        if (AT(other).below != kept) add_link(p, kept, AT(other), depth);
}

/* Whether `kept` has taken over the other stack, since both will read the rest alike. */
static bool absorb(Parser *p, Stack *kept, uint32_t other, const Memory *memory) {
    if (kept->is_done || AT(kept->top).state != AT(other).state || AT(kept->top).end != AT(other).end ||
        !same_memory(&kept->memory, memory))
        return false;
    join(p, kept->top, other, 0);
    return true;
}

/* Of two readings with the same precedence, the one that sorts first is kept. */
static int compare(Parser *p, const Entry *a, const Entry *b, int depth) {
    if (a->symbol != b->symbol) return a->symbol < b->symbol ? -1 : 1;
    if (a->count != b->count) return a->count < b->count ? -1 : 1;
    if (depth == DEEPEST) p->gave_up = true;
    int order = 0;
    uint32_t left = a->last, right = b->last;
    for (uint32_t i = a->count; i && left != right && !p->gave_up; i--) {
        int earlier = compare(p, &AT(left), &AT(right), depth + 1);
        if (earlier) order = earlier;
        left = AT(left).below;
        right = AT(right).below;
    }
    return order;
}

static bool is_preferred(Parser *p, const Entry *later, const Entry *earlier) {
    if (later->precedence != earlier->precedence) return later->precedence > earlier->precedence;
    return compare(p, earlier, later, 0) > 0;
}

/* One way down a stack. `first` is a copy of the last entry passed, and `below` leads back up. */
typedef struct { uint32_t base, first, count; } Path;

static Path along(Parser *p, Path path, uint32_t link) {
    Entry copy = AT(link);
    Path longer = {copy.below, 0, path.count + !copy.is_extra};
    copy.below = path.first;
    longer.first = push(p, copy);
    return longer;
}

/* All ways past `count` subtrees, the shortest first. Returns how many there are. */
static int find_paths(Parser *p, uint32_t top, unsigned count, Path *found) {
    Path open[MOST_PATHS] = {{top, 0, 0}};
    int opened = 1, closed = 0;
    while (opened && !p->gave_up) {
        for (int i = 0, size = opened; i < size; i++) {
            Path path = open[i];
            if (path.count == count || !path.base) {
                found[closed++] = path;
                memmove(open + i, open + i + 1, (--opened - i) * sizeof(Path));
                i--, size--;
                continue;
            }
            for (uint32_t twin = AT(path.base).twin; twin; twin = AT(twin).twin) {
                if (opened + closed == MOST_PATHS) return !(p->gave_up = true);
                open[opened++] = along(p, path, twin);
            }
            open[i] = along(p, path, path.base);
        }
    }
    return closed;
}

/* The path's parent, with children that no stack shares. Comments after them stay in the path. */
static Entry parent_along(Parser *p, Path *path, const Action *action) {
    uint32_t last = path->base;
    for (unsigned left = path->count; left && !p->gave_up; path->first = AT(path->first).below) {
        left -= !AT(path->first).is_extra;
        last = put_on(p, last, AT(path->first), 0);
    }
    return parent_of(p, last, action);
}

/* Reduce into new stacks, one for each entry that the reduction can reach down to. */
static void reduce_apart(Parser *p, const Stack *stack, const Action *action) {
    Path paths[MOST_PATHS];
    bool is_taken[MOST_PATHS] = {false};
    int count = find_paths(p, stack->top, action->reduce.count, paths);
    for (int i = 0; i < count && !p->gave_up; i++) {
        if (is_taken[i]) continue;
        Path *best = paths + i;
        Entry parent = parent_along(p, best, action);
        for (int j = i + 1; j < count; j++) {
            if (paths[j].base != best->base) continue;
            is_taken[j] = true;
            Entry other = parent_along(p, paths + j, action);
            if (is_preferred(p, &other, &parent)) parent = other, best = paths + j;
        }
        uint32_t top = put_parent(p, parent);
        for (uint32_t extra = best->first; extra && !p->gave_up; extra = AT(extra).below)
            top = put_on(p, top, AT(extra), AT(top).state);
        Stack *rival = p->stacks, *end = p->stacks + p->rivals;
        while (rival < end && (rival == stack || !absorb(p, rival, top, &stack->memory))) rival++;
        if (rival < end) continue;
        if (p->rivals == MOST_STACKS_IN_A_STEP) p->gave_up = true;
        if (p->gave_up) return;
        p->rivals++;
        rival->top = top;
        rival->is_done = false;
        copy_memory(&rival->memory, &stack->memory);
    }
}

static void move_stack(Stack *to, const Stack *from) {
    to->top = from->top;
    to->is_done = from->is_done;
    copy_memory(&to->memory, &from->memory);
}

/* The root in a stack that holds nothing else but comments. */
static const Entry *root_in(Parser *p, uint32_t top) {
    const Entry *root = p->entries;
    for (; top; top = AT(top).below) {
        if (AT(top).twin) p->gave_up = true;
        if (!AT(top).is_extra) root = &AT(top);
    }
    return root;
}

static void accept_text(Parser *p, Stack *stack, Token end, uint32_t *accepted) {
    uint32_t top = put_token(p, stack->top, end, 0, true);
    const Entry *root = root_in(p, top), *earlier = root_in(p, *accepted);
    if (*accepted && (root->start != earlier->start || root->end != earlier->end)) p->gave_up = true;
    if (!*accepted || is_preferred(p, root, earlier)) *accepted = top;
    stack->is_done = true;
}

/* Take one stack past its next token. Where the grammar has a conflict, rivals branch off. */
static void step(Parser *p, Stack *stack, uint32_t *accepted) {
    Token token;
    if (!next_token(p, stack, &token)) stack->is_done = true;
    while (!stack->is_done && !p->gave_up) {
        uint32_t top = stack->top;
        uint16_t state = AT(top).state;
        const Action *action = actions_of(p, state, token.symbol);
        unsigned count = action++->heading.count;
        if (count && action[count - 1].shift.kind == SHIFT && action[count - 1].shift.is_repetition)
            count--;
        if (!count && token.is_keyword && !is_reserved(p->tables, state, token.symbol)) {
            token.symbol = p->tables->word;
            token.is_keyword = false;
            continue;
        }
        if (count == 1 && p->rivals == 1 && action->shift.kind == REDUCE && !AT(top).is_extra) {
            Entry parent = parent_of(p, top, action);
            if (!parent.twin) { /* The usual case, in which the children can stay where they are. */
                stack->top = put_parent(p, parent);
                continue;
            }
        }
        int heir = 0;
        for (; count && !p->gave_up; count--, action++) {
            if (action->shift.kind == SHIFT) {
                bool is_extra = action->shift.is_extra;
                stack->top = put_token(p, top, token, is_extra ? state : action->shift.state, is_extra);
                if (token.is_external) copy_memory(&stack->memory, &p->memory);
                return;
            }
            if (action->shift.kind == ACCEPT) {
                accept_text(p, stack, token, accepted);
                return;
            }
            int before = p->rivals;
            if (action->shift.kind == REDUCE) reduce_apart(p, stack, action);
            if (p->rivals > before) heir = before;
        }
        if ((stack->is_done = !heir)) return;
        stack->top = p->stacks[heir].top;
        for (p->rivals--; heir < p->rivals; heir++) move_stack(p->stacks + heir, p->stacks + heir + 1);
    }
}

/* Drop the stacks that failed or have an equal, and put those of higher precedence first. */
static void condense(Parser *p) {
    int kept = 0;
    for (Stack *stack = p->stacks; stack < p->stacks + p->rivals; stack++) {
        for (Stack *earlier = p->stacks; !stack->is_done && earlier < p->stacks + kept; earlier++) {
            if (absorb(p, earlier, stack->top, &stack->memory)) {
                stack->is_done = true;
            } else if (AT(stack->top).stack_precedence > AT(earlier->top).stack_precedence) {
                Stack spare;
                move_stack(&spare, earlier);
                move_stack(earlier, stack);
                move_stack(stack, &spare);
            }
        }
        if (!stack->is_done) move_stack(p->stacks + kept++, stack);
    }
    if ((p->rivals = kept) > MOST_STACKS) p->gave_up = true;
}

Entry *parse(Grammar *grammar, const uint8_t *text, uint32_t size, uint32_t *top) {
    const Tables *tables = grammar->tables;
    Parser parser = {NEW_LEXER, text, size, .grammar = grammar, .tables = tables, .rivals = 1};
    Parser *p = &parser;
    p->scanner = tables->external.create();
    push(p, (Entry){.state = 1});
    *top = 0;
    for (uint32_t reached = 0; p->rivals && !p->gave_up;) {
        for (int turn = 0; turn < p->rivals; turn++) {
            Stack *stack = p->stacks + turn;
            while (!stack->is_done && !p->gave_up) {
                step(p, stack, top);
                uint32_t at = AT(stack->top).end;
                if (at > reached || (turn && at == reached)) {
                    reached = at;
                    break;
                }
            }
        }
        if (p->rivals > 1 || p->stacks->is_done) condense(p);
    }
    tables->external.destroy(p->scanner);
    if (*top && !p->gave_up) return p->entries;
    free(p->entries);
    return NULL;
}
