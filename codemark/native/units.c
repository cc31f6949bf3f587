/* scheme/python/reader.py */
#include "reading.h"

#define WORD_BYTES "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"
#define DEFINITIONS "function_definition|class_definition|decorated_definition"

/* The rules for each shape of statement and for each token, in the order of the scheme's table. */
static StatementRule *const NO_RULES[] = {NULL};
static StatementRule *const RAISE[] = {message_variable, NULL};
static StatementRule *const RETURN[] = {conditional_return, NULL};
static StatementRule *const TRY[] = {try_else, NULL};
static StatementRule *const COMPUTATION[] = {statement_order, NULL};
static StatementRule *const ASSIGNMENT[] = {
    default_value, or_default, overridden_default, conditional_assignment, paired_assignment,
    statement_order, NULL};
static StatementRule *const GUARD[] = {
    conditional_return, split_guard, walrus, guard_clause, elif_after_exit, else_after_exit,
    exit_order, NULL};
static StatementRule *const LONE_IF[] = {default_value, or_default, walrus, guard_clause, NULL};
static StatementRule *const IF_ELSE[] = {
    conditional_assignment, conditional_return, walrus, else_after_exit, branch_order, NULL};
static StatementRule *const IF_CHAIN[] = {elif_after_exit, NULL};

static const struct { const char *word; TokenRule *rules[3]; } TOKENS[] = {
    {"for"}, {":="}, {"lambda"}, {"len", {length_bound}}, {"join", {join_argument}},
    {"and", {de_morgan, operand_order}}, {"or", {de_morgan, operand_order}},
    {"else", {conditional_order}}, {"in", {member_brackets, member_order}},
    {"isinstance", {member_order}}, {"except", {member_order}}, {"startswith", {member_order}},
    {"endswith", {member_order}}, {"sorted", {keyword_order}}, {"min", {keyword_order}},
    {"max", {keyword_order}}, {"open", {keyword_order}}, {"print", {keyword_order}},
};
#define TOKEN_COUNT ((uint8_t)(sizeof(TOKENS) / sizeof(*TOKENS)))

typedef struct { size_t function; Run block; Owner owner; bool guarded; } Pending;

typedef struct {
    Document document;
    Collector collector;
    uint8_t *marks; /* For each token, its row in TOKENS, or TOKEN_COUNT. */
    Function *functions;
    Pending *pending;
    size_t function_count, function_room, pending_count, pending_room;
    PyObject *units;
} Reader;

static void postpone(Reader *r, Pending job) {
    Pending *more = with_room(r->pending, &r->pending_room, r->pending_count + 1, sizeof(Pending));
    if (more) (r->pending = more)[r->pending_count++] = job;
    else r->document.gave_up = true;
}

static void begin_function(Reader *r, Node node, Run block, uint32_t start, uint32_t end) {
    Function *more = with_room(r->functions, &r->function_room, r->function_count + 1, sizeof(Function));
    if (!more) {
        r->document.gave_up = true;
        return;
    }
    postpone(r, (Pending){r->function_count, block, node ? FUNCTION : OTHER, false});
    (r->functions = more)[r->function_count++] = (Function){&r->document, node, start, end};
}

static void enter(Reader *r, Node definition) {
    Node body = child(definition, "body");
    begin_function(r, definition, parts(body), start_of(body), end_of(body));
    exclude_signature(&r->collector, definition);
}

static void for_outermost_functions(Reader *r, Node top, void visit(Reader *, Node)) {
    for (Node node = top; node < after(top);) {
        bool found = is(node, "function_definition");
        if (found) visit(r, node);
        node += found || is(node, "expression_statement") ? node->size : 1;
    }
}

static void postpone_blocks(Reader *r, size_t function, Node node, bool guarded) {
    if (among(node, "function_definition|class_definition")) {
        for_outermost_functions(r, node, enter);
    } else if (is(node, "decorated_definition")) {
        postpone(r, (Pending){function, parts(node), OTHER, guarded});
    } else {
        Owner owner = among(node, "for_statement|while_statement") ? LOOP : OTHER;
        guarded = guarded || among(node, "try_statement|with_statement");
        FOR_PARTS(part, node) {
            if (is(part, "block")) postpone(r, (Pending){function, parts(part), owner, guarded});
            else if (among(part, "elif_clause|else_clause|except_clause|finally_clause"))
                postpone_blocks(r, function, part, guarded);
        }
    }
}

static StatementRule *const *rules_for(Node node, const Branch *branch) {
    if (branch && branch->first_elif) return IF_CHAIN;
    if (branch) return branch->else_clause ? IF_ELSE : among(branch->body.last, EXITS) ? GUARD : LONE_IF;
    if (is(node, "expression_statement") && is(first_child(node), "assignment")) {
        Node value = child(first_child(node), "right");
        return among(value, "call|attribute|subscript|binary_operator|identifier") ? COMPUTATION : ASSIGNMENT;
    }
    if (is(node, "raise_statement")) return RAISE;
    return is(node, "return_statement") ? RETURN : is(node, "try_statement") ? TRY : NO_RULES;
}

static void walk(Reader *r) {
    while (r->pending_count && !r->document.gave_up) {
        Pending job = r->pending[--r->pending_count];
        uint32_t index = 0;
        FOR_RUN(node, job.block) {
            Spot spot = {r->functions + job.function, job.block, index++, job.owner, job.guarded, node};
            Branch branch;
            if (is(node, "if_statement")) branch = branch_of(node), spot.branch = &branch;
            for (StatementRule *const *rule = rules_for(node, spot.branch); *rule; rule++) (*rule)(&spot);
            collect_statement(&r->collector, spot.function, node);
            if (!among(node, SIMPLE)) postpone_blocks(r, job.function, node, job.guarded);
        }
    }
}

static bool is_plain_loop(const char *at) {
    size_t size = strspn(at, WORD_BYTES ", ");
    for (at += size; size;) {
        at += strspn(at, WORD_BYTES ".");
        if (*at != '(') return at[0] == ':' && at[1] == '\n';
        at += 1 + strspn(at + 1, WORD_BYTES "., ");
        if (*at++ != ')') break;
    }
    return false;
}

static bool is_plain_length(const char *at) {
    size_t size = strspn(at, WORD_BYTES ".");
    if (!size || at[size] != ')') return false;
    at += size + 1;
    return *at == ' ' ? at[1] && strchr("-+*/=!", at[1]) : *at && strchr(":,]", *at);
}

/* The zero after the text ends every comparison. */
static bool is_useless(const char *at) {
    if (!strncmp(at, "for ", 4)) return is_plain_loop(at + 4);
    if (!strncmp(at, "len(", 4)) return is_plain_length(at + 4);
    return !strncmp(at, "else:", 5) || (!strncmp(at, "in ", 3) && at[3] && strchr(WORD_BYTES, at[3]));
}

static Node descendant_for(Node top, Word word) {
    Node low = top, high = after(top);
    while (high - low > 1) {
        Node middle = low + (high - low) / 2;
        if (middle->start <= word.start) low = middle;
        else high = middle;
    }
    while (low != top && low->end < word.end) low = parent(low);
    return low;
}

static void read_token(Reader *r, uint32_t index) {
    Document *d = &r->document;
    uint32_t offset = d->words[index].start;
    if (is_useless(d->source + offset)) return;
    Function *inner = NULL;
    for (Function *f = r->functions; f < r->functions + r->function_count; f++)
        if (f->start <= offset && offset < f->end && (!inner || f->start > inner->start)) inner = f;
    Node token = inner ? descendant_for(inner->node ? inner->node : d->root, d->words[index]) : NULL;
    if (!parent(token)) return;
    collect_expression(&r->collector, inner, word(d, index), parent(token));
    for (TokenRule *const *rule = TOKENS[r->marks[index]].rules; *rule; rule++)
        (*rule)(inner, parent(token), token);
}

/* A function, or else a run of loose statements. */
static void read_unit(Reader *r, Node definition, Run run) {
    Document *d = &r->document;
    Collector *c = &r->collector;
    if (d->gave_up) return;
    c->entered = false;
    r->function_count = 0;
    d->gave_up = !((d->sites = PyList_New(0)) && (c->parameters = PyList_New(0)) &&
                   (c->variables = PyDict_New()) && (c->excluded = PySet_New(NULL)));
    uint32_t start = run.first->start, end = run.last->end;
    if (definition) enter(r, definition);
    else begin_function(r, NULL, run, start, end);
    walk(r);
    Range range = token_range(d, start, end);
    for (uint8_t mark = 0; mark < TOKEN_COUNT; mark++) {
        const uint8_t *at = r->marks + range.first, *stop = r->marks + range.last;
        for (; !d->gave_up && (at = memchr(at, mark, stop - at)); at++) read_token(r, (uint32_t)(at - r->marks));
    }
    if (!d->gave_up && PyList_GET_SIZE(c->parameters) + PyDict_Size(c->variables)) exclude_called(c, start, end);
    if (!d->gave_up)
        append(d, r->units, Py_BuildValue("IIOOOO", start, end, d->sites, c->parameters, c->variables, c->excluded));
    Py_CLEAR(d->sites);
    Py_CLEAR(c->parameters);
    Py_CLEAR(c->variables);
    Py_CLEAR(c->excluded);
}

static void read_function(Reader *r, Node node) { read_unit(r, node, (Run){node, node, 1}); }

static uint32_t column_of(const Document *d, Node node) { return node->start - d->line_starts[row_at(d, node->start)]; }

static void read_units(Reader *r) {
    Document *d = &r->document;
    bool has_functions = false;
    for (Node node = d->root; node < after(d->root); node++) {
        if (is(node, "block") && !first_part(node)) d->gave_up = true;
        has_functions = has_functions || is(node, "function_definition");
    }
    uint32_t outermost = UINT32_MAX;
    FOR_PARTS(node, d->root)
        if (among(node, DEFINITIONS) && column_of(d, node) < outermost) outermost = column_of(d, node);
    if (outermost == UINT32_MAX) outermost = 0;
    Run run = {0};
    FOR_PARTS(node, d->root) {
        if (!among(node, DEFINITIONS) && !(has_functions && column_of(d, node) <= outermost)) {
            run = (Run){run.count ? run.first : node, node, run.count + 1};
            continue;
        }
        if (run.count) read_unit(r, NULL, run);
        run.count = 0;
        for_outermost_functions(r, node, read_function);
    }
    if (run.count) read_unit(r, NULL, run);
}

static bool mark_tokens(Reader *r, size_t size) {
    const Document *d = &r->document;
    if (!(r->marks = malloc(d->word_count + 1))) return false;
    for (uint32_t i = 0; i < d->word_count; i++) {
        if (d->words[i].start >= d->words[i].end || d->words[i].end > size) return false;
        Text token = word(d, i);
        uint8_t mark = token.size < 2 ? TOKEN_COUNT : 0;
        while (mark < TOKEN_COUNT && !(*token.at == *TOKENS[mark].word && is_one_of(token, TOKENS[mark].word))) mark++;
        r->marks[i] = mark;
    }
    return true;
}

PyObject *python_units(Grammar *grammar, PyObject *arguments) {
    PyObject *source;
    Py_ssize_t words_size, descriptions_size;
    Reader reader = {0}, *r = &reader;
    Document *d = r->collector.document = &r->document;
    if (!PyArg_ParseTuple(arguments, "Sy#y#O", &source, &d->words, &words_size, &d->descriptions,
                          &descriptions_size, &r->collector.is_wanted))
        return NULL;
    d->source = PyBytes_AS_STRING(source);
    d->word_count = (uint32_t)(words_size / sizeof(Word));
    if ((size_t)descriptions_size != d->word_count * sizeof(uint64_t))
        return PyErr_Format(PyExc_ValueError, "not one description for each token");
    size_t size = PyBytes_GET_SIZE(source);
    d->gave_up = !((d->root = tree_of(grammar, source)) && mark_tokens(r, size) &&
                   index_document(d, size) && (r->units = PyList_New(0)));
    if (!d->gave_up) read_units(r);
    void *owned[] = {(void *)d->root, d->line_starts, d->sums, r->marks, r->functions, r->pending};
    for (size_t i = 0; i < sizeof(owned) / sizeof(*owned); i++) free(owned[i]);
    if (!d->gave_up) return r->units;
    Py_XDECREF(r->units);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}
