/* scheme/python/forms/assignments.py */
#include "reading.h"

static bool adjacent(const Document *d, Node first, Node second) {
    return row_at(d, start_of(second)) <= row_at(d, end_of(first)) + 1;
}

static bool is_message(const Document *d, Node node) {
    Node callee = child(node, "function");
    if (is(node, "binary_operator") && is(child(node, "operator"), "%"))
        node = bare(child(node, "left"));
    else if (is(node, "call") && is(callee, "attribute") && reads(d, child(callee, "attribute"), "format"))
        node = bare(child(callee, "object"));
    return among(node, "string|concatenated_string");
}

void message_variable(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    Node call = first_part(spot->node), callee = child(call, "function");
    Node argument = first_part(child(call, "arguments"));
    if (!is(call, "call") || !is_name(callee) || !argument) return;
    Assignment assigned = assignment(is(argument, "identifier") ? neighbour(spot, -1) : NULL);
    if (assigned.target && !same_text(d, assigned.target, argument)) return;
    Node message = bare(assigned.target ? assigned.value : argument);
    if (!is_message(d, message) || width(d, message) < 24 || width(d, message) >= 255) return;
    Context found = plain(f, anchors(d, callee) + anchors(d, message));
    site(f, "message-variable", "message", found, assigned.target, spot->node);
}

typedef struct { Run names, values; } Pairs;

static Pairs pairs_of(Node statement) {
    Assignment a = assignment(statement);
    Pairs none = {0};
    if (is(a.target, "identifier"))
        return is_inert(a.value) ? (Pairs){{a.target, a.target, 1}, {a.value, a.value, 1}} : none;
    if (!is(a.target, "pattern_list") || !is(a.value, "expression_list")) return none;
    Pairs pairs = {parts(a.target), parts(a.value)};
    FOR_RUN(name, pairs.names) if (!is(name, "identifier")) return none;
    FOR_RUN(value, pairs.values) if (!is_inert(value)) return none;
    return pairs.names.count == pairs.values.count ? pairs : none;
}

void paired_assignment(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    Pairs pairs = pairs_of(spot->node), second = pairs;
    bool joined = pairs.names.count == 2;
    if (!joined) {
        Node following = neighbour(spot, 1);
        if (pairs.names.count != 1 || (second = pairs_of(following)).names.count != 1) return;
        if (!adjacent(d, spot->node, following)) return;
    }
    if (pairs_of(neighbour(spot, -1)).names.count || pairs_of(neighbour(spot, joined ? 1 : 2)).names.count)
        return;
    Node one = pairs.values.first, other = second.values.last;
    if (!same_type(one, other) || same_text(d, pairs.names.first, second.names.last)) return;
    if (width(d, one) + width(d, other) > 12) return;
    if (is_typed(f) && among(one, "list|dictionary|tuple|none")) return;
    site(f, "paired-assignment", "paired", plain(f, anchors(d, one) + anchors(d, other)), joined, spot->node);
}

static Assignment binding(Node statement) {
    Node node = first_child(statement);
    if (!is(statement, "expression_statement") || !is(node, "assignment") || after(node) != after(statement))
        return (Assignment){0};
    Assignment found = {child(node, "left"), child(node, "right")};
    return found.value && is(found.target, "identifier") ? found : (Assignment){0};
}

static bool starts_pair(const Spot *spot) {
    uint32_t steps = 0;
    for (Node node = spot->node; steps < spot->index; node = previous_part(node)) {
        Node before = previous_part(node);
        if (!adjacent(spot->function->document, before, node) || !binding(before).target) break;
        if (++steps > 40) return false;
    }
    return steps % 2 == 0;
}

void statement_order(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    Node node = spot->node, following = neighbour(spot, 1);
    Assignment both[] = {binding(node), binding(following)};
    if (spot->guarded || !both[0].target || !both[1].target || !adjacent(d, node, following)) return;
    bool is_movable = false;
    for (int i = 0; i < 2; i++) {
        if (!is_inert(both[i].value)) continue;
        if (count_words(d, node->start, following->end, text(d, both[i].target)) > 1) return;
        is_movable = is_movable || is_new(f, both[i].target, node);
    }
    if (!is_movable || !starts_pair(spot) || has_word(d, node->start, following->end, "yield")) return;
    for (uint32_t at = node->start; at < following->end; at++)
        if (d->source[at] == '{' && (at + 1 == following->end || d->source[at + 1] != '}')) return;
    uint64_t first = anchors(d, both[0].value), second = anchors(d, both[1].value);
    if (first != second)
        site(f, "statement-order", "statements", plain(f, first + second), first < second, node);
}

static Node subject_of(Node condition) {
    Node node = bare(condition), left = comparison(node).left;
    return is(node, "not_operator") ? child(node, "argument") : left ? left : condition;
}

void walrus(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    Node node = spot->node, condition = spot->branch->condition, before = neighbour(spot, -1);
    Node outer = subject_of(condition), subject = bare(outer);
    bool is_inline = is(subject, "named_expression");
    Assignment a = is_inline ? (Assignment){child(subject, "name"), child(subject, "value")} : assignment(before);
    if (!is_inline) {
        if (!is(subject, "identifier") || !a.target || !same_text(d, a.target, subject)) return;
        for (uint32_t at = before->end; at < node->start; at++)
            if (d->source[at] != ' ' && (d->source[at] < '\t' || d->source[at] > '\r')) return;
    }
    Node value = bare(a.value);
    if (!among(value, "call|subscript|attribute")) return;
    if (margin(node) + width(d, value) + width(d, condition) - width(d, outer) > 58) return;
    if (!mentions(f, a.target, end_of(condition), f->end)) return;
    if (is(assignment(neighbour(spot, is_inline ? -1 : -2)).target, "identifier")) return;
    site(f, "walrus", "walrus", plain(f, anchors(d, value)), is_inline, node);
}
