/* From a finished parse to the nodes that tree-sitter would show. */
#include "native.h"

#define DEEPEST 200 /* Far below where the reference's recursion fails. */

/* An entry that awaits its place. A hidden one hands its parent and field on to its children. */
typedef struct { uint32_t entry, parent; uint16_t alias, field; } Pending;

static uint16_t field_of(const Tables *tables, uint16_t production, unsigned child, uint16_t outer) {
    Slice slice = tables->field_slices[production];
    for (const FieldUse *use = tables->field_uses + slice.first; slice.count; slice.count--, use++)
        if (!use->is_inherited && use->child == child) return use->field;
    return outer;
}

/* Put an entry's children on the stack, the first on top. */
static void push_children(const Tables *tables, const Entry *entries, const Entry *entry,
                          Pending *stack, uint32_t parent, uint16_t field) {
    uint32_t child = entry->last, rank = 0;
    for (uint32_t i = 0; i < entry->count; i++, child = entries[child].below)
        stack[i] = (Pending){child, parent, 0, 0};
    const uint16_t *aliases = tables->aliases + entry->production * tables->longest_production;
    for (uint32_t i = entry->count; i--;) {
        if (entries[stack[i].entry].is_extra) continue;
        stack[i].alias = entry->production ? aliases[rank] : 0;
        stack[i].field = field_of(tables, entry->production, rank++, field);
    }
}

static void link_up(struct Place *places, size_t count) {
    for (struct Place *place = places + count; --place > places;) {
        struct Place *parent = place + place->parent;
        parent->size += place->size;
        if (!place->is_named || place->is_extra) continue;
        if (parent->first_part) {
            place->next_part = place->parent + parent->first_part;
            place[place->next_part].previous_part = -place->next_part;
        } else {
            parent->last_part = -place->parent;
        }
        parent->first_part = -place->parent;
    }
}

static Node lay_out(const Tables *tables, const Entry *entries, uint32_t top) {
    size_t room = 0, count = 1, stack_room = 0, waiting = 0;
    struct Place *places = with_room(NULL, &room, top / 4 + 1, sizeof(*places));
    Pending *stack = NULL;
    void *more;
    if (!places) return NULL;
    places[0] = (struct Place){.field = "", .end = entries[top].end, .size = 1, .is_named = true};
    uint32_t root = 0;
    for (uint32_t at = top; at; at = entries[at].below) {
        if (!(more = with_room(stack, &stack_room, waiting + 1, sizeof(Pending)))) goto failed;
        (stack = more)[waiting++] = (Pending){at, 0, 0, 0};
        if (!entries[at].is_extra) root = at;
        if (entries[at].is_extra || entries[at].count) places->start = entries[at].start;
    }
    places->type = tables->symbol_names[entries[root].symbol];
    while (waiting) {
        Pending next = stack[--waiting];
        const Entry *entry = entries + next.entry;
        uint16_t symbol = next.alias ? next.alias : entry->symbol;
        SymbolKind kind = tables->symbol_kinds[symbol];
        if ((kind.is_visible || next.alias) && next.entry != root) {
            if (places[next.parent].depth == DEEPEST) goto failed;
            if (!(more = with_room(places, &room, count + 1, sizeof(*places)))) goto failed;
            places = more;
            places[count] = (struct Place){
                tables->symbol_names[symbol], next.field ? tables->field_names[next.field] : "",
                entry->start, entry->end, 1, (int32_t)next.parent - (int32_t)count,
                .is_extra = entry->is_extra, .is_named = kind.is_named,
                .depth = places[next.parent].depth + 1};
            next = (Pending){.parent = (uint32_t)count++};
        }
        if (!entry->count) continue;
        more = with_room(stack, &stack_room, waiting + entry->count, sizeof(Pending));
        if (!more) goto failed;
        stack = more;
        push_children(tables, entries, entry, stack + waiting, next.parent, next.field);
        waiting += entry->count;
    }
    link_up(places, count);
    free(stack);
    return places;
failed:
    free(stack);
    free(places);
    return NULL;
}

Node tree_of(Grammar *grammar, PyObject *source) {
    const char *text = PyBytes_AS_STRING(source);
    Py_ssize_t size = PyBytes_GET_SIZE(source);
    if (size > LONGEST_TEXT || !strncmp(text, "\xEF\xBB\xBF", 3)) return NULL;
    PyObject *decoded = PyUnicode_DecodeUTF8(text, size, NULL);
    if (!decoded) {
        PyErr_Clear();
        return NULL;
    }
    Py_DECREF(decoded);
    uint32_t top;
    Entry *entries = parse(grammar, (const uint8_t *)text, (uint32_t)size, &top);
    Node root = entries ? lay_out(grammar->tables, entries, top) : NULL;
    free(entries);
    return root;
}
