/* scheme/document.py and scheme/sites.py */
#include "reading.h"

#define VARIABLE_WIDTH 6
#define LITERAL_RANK 3

bool index_document(Document *d, size_t size) {
    size_t room = 0, count = d->word_count;
    for (const char *at = d->source; at; at = memchr(at, '\n', d->source + size - at)) {
        uint32_t *more = with_room(d->line_starts, &room, d->line_count + 1, sizeof(uint32_t));
        if (!more) return false;
        at += d->line_count > 0;
        (d->line_starts = more)[d->line_count++] = (uint32_t)(at - d->source);
    }
    if (!(d->sums = calloc(2 * (count + 1), sizeof(uint64_t)))) return false;
    d->widths = d->sums + count + 1;
    for (uint32_t i = 0; i < count; i++) {
        uint64_t described = d->descriptions[i], weight = described >> 24 << 24 | (described >> 8 & 255);
        uint8_t kind = kind_at(d, i);
        bool is_variable = is_bare_word(d, i) && !is_callee(d, i);
        bool counts = (kind == WORD && !is_variable) || kind == ANCHOR || kind == IN_WORD ||
                      (kind == BRACKET && kind_at(d, i - 1) != IN_WORD);
        d->sums[i + 1] = d->sums[i] + (counts ? weight : 0);
        d->widths[i + 1] = d->widths[i] + (is_variable ? VARIABLE_WIDTH : described >> 16 & 255);
    }
    return true;
}

static uint32_t token_from(const Document *d, uint32_t low, uint32_t offset) {
    for (uint32_t high = d->word_count; low < high;) {
        uint32_t middle = low + (high - low) / 2;
        if (d->words[middle].start < offset) low = middle + 1;
        else high = middle;
    }
    return low;
}

Range token_range(const Document *d, uint32_t start, uint32_t end) {
    uint32_t first = token_from(d, 0, start);
    return (Range){first, token_from(d, first, end)};
}

uint32_t row_at(const Document *d, uint32_t offset) {
    uint32_t low = 0, high = d->line_count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        if (d->line_starts[middle] <= offset) low = middle;
        else high = middle;
    }
    return low;
}

uint64_t anchors_over(const Document *d, Node first, Node last) {
    Range range = token_range(d, start_of(first), end_of(last));
    return d->sums[range.last] - d->sums[range.first];
}

int64_t width_over(const Document *d, Node first, Node last) {
    Range range = token_range(d, start_of(first), end_of(last));
    return (int64_t)(d->widths[range.last] - d->widths[range.first]);
}

uint32_t count_words(const Document *d, uint32_t start, uint32_t end, Text name) {
    Range range = token_range(d, start, end);
    uint32_t count = 0;
    for (uint32_t i = range.first; i < range.last; i++) count += equal(word(d, i), name);
    return count;
}

bool has_word(const Document *d, uint32_t start, uint32_t end, const char *choices) {
    Range range = token_range(d, start, end);
    for (uint32_t i = range.first; i < range.last; i++)
        if (is_one_of(word(d, i), choices)) return true;
    return false;
}

bool mentions(const Function *f, Node name, uint32_t start, uint32_t end) {
    const Document *d = f->document;
    Range range = token_range(d, start, end);
    for (uint32_t i = range.first; i < range.last; i++)
        if (equal(word(d, i), text(d, name)) && is_bare_word(d, i)) return true;
    return false;
}

static uint64_t strongest_anchor(const Document *d, uint32_t start, uint32_t end) {
    Range range = token_range(d, start, end);
    uint64_t strongest = 0, highest = 0;
    for (uint32_t i = range.first; i < range.last; i++) {
        uint64_t weight = d->sums[i + 1] - d->sums[i], rank = weight & 255;
        if (kind_at(d, i) != WORD && rank > LITERAL_RANK) rank = LITERAL_RANK;
        if ((rank = rank << 40 | weight >> 24) > highest) highest = rank, strongest = weight;
    }
    return strongest;
}

static bool is_distinctive(uint64_t anchors, unsigned least) { return (anchors & 0xFFFFFF) >= least; }

Context context(Function *f, uint64_t anchors, Node first, Node last) {
    if (first && !is_distinctive(anchors, 8)) {
        uint64_t nearby = strongest_anchor(f->document, first->start, end_of(last));
        anchors += nearby;
        if (is_distinctive(nearby, 5)) return (Context){anchors, 0};
    }
    if (is_distinctive(anchors, 8)) return (Context){anchors, 0};
    if (!f->has_salt) f->salt = strongest_anchor(f->document, f->start, f->end);
    f->has_salt = true;
    return (Context){anchors, f->salt};
}

/* This takes over the item, which is NULL after an error. */
void append(Document *d, PyObject *list, PyObject *item) {
    if (!item || PyList_Append(list, item)) d->gave_up = true;
    Py_XDECREF(item);
}

void site(Function *f, const char *rule, const char *label, Context context, bool variant, Node node) {
    Document *d = f->document;
    if (d->gave_up) return;
    append(d, d->sites, Py_BuildValue("sKiII", rule, digest(label, context), variant, node->start, node->end));
}
