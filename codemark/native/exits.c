/* scheme/python/forms/exits.py and scheme/python/declarations.py */
#include "reading.h"

static bool checks_a_type(const Document *d, Node condition, Run first, Run second) {
    if (!has_word(d, start_of(condition), end_of(condition), "isinstance|issubclass|callable")) return false;
    return (is(first.last, "raise_statement") && !contains(text(d, first.last), "TypeError")) ||
           (is(second.last, "raise_statement") && !contains(text(d, second.last), "TypeError"));
}

/* A name of the first block is added to `names`. Of the second, it is looked for there. */
static bool meets(Function *f, PyObject *names, Node name, uint32_t before, bool is_second) {
    Text spelled = text(f->document, name);
    PyObject *key = f->document->gave_up ? NULL : PyBytes_FromStringAndSize(spelled.at, spelled.size);
    int found = !key ? -1 : is_second ? PySet_Contains(names, key) : PySet_Add(names, key);
    Py_XDECREF(key);
    if (found < 0 || !name) f->document->gave_up = true;
    return found > 0 && !mentions(f, name, top_of(f), before);
}

static bool any_binding_meets(Function *f, PyObject *names, Run block, uint32_t before, bool is_second) {
    FOR_RUN(statement, block) {
        for (Node node = statement; node < after(statement);) {
            if (among(node, "assignment|for_statement")) {
                Node target = child(node, "left"), stop = is(target, "attribute") ? target + 1 : after(target);
                for (Node leaf = target; leaf && leaf < stop; leaf++)
                    if (among(leaf, "attribute|identifier") && meets(f, names, leaf, before, is_second)) return true;
            } else if (among(node, "function_definition|class_definition|as_pattern_target")) {
                if (meets(f, names, first_part(node), before, is_second)) return true;
            }
            node += node != statement && among(node, "call|" LEAVES) ? node->size : 1;
        }
    }
    return false;
}

static bool declare_the_same(Function *f, Run first, Run second) {
    if (!is_typed(f) || f->document->gave_up) return false;
    PyObject *names = PySet_New(NULL);
    if (!names) return f->document->gave_up = true;
    any_binding_meets(f, names, first, start_of(first.first), false);
    bool found = any_binding_meets(f, names, second, start_of(first.first), true);
    Py_DECREF(names);
    return found;
}

static bool is_stub(Run block) { return block.count == 1 && among(block.first, "if_statement|pass_statement"); }

void branch_order(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *b = spot->branch;
    Polarity polarity = is_negative(d, b->condition);
    if (polarity == NEITHER || width(d, spot->node) > 600 || is_stub(b->body) || is_stub(b->orelse)) return;
    if (checks_a_type(d, b->condition, b->body, b->orelse) || declare_the_same(f, b->body, b->orelse)) return;
    Context found = context(f, anchors(d, b->condition), spot->node, spot->node);
    site(f, "branch-order", "order", found, polarity == NEGATIVE, spot->node);
}

static bool is_case(const Document *d, Node node) {
    return is(node, "if_statement") && !child(node, "alternative") && among(statements(node).last, LEAVES) &&
           !contains(text(d, child(node, "condition")), ":=");
}

void elif_after_exit(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *b = spot->branch;
    Node node = spot->node, following = neighbour(spot, 1), second = b->first_elif ? b->first_elif : following;
    if (!among(b->body.last, LEAVES) || is_case(d, neighbour(spot, -1))) return;
    if (b->first_elif ? is_case(d, b->else_clause ? b->orelse.first : following) : !is_case(d, following)) return;
    Run previous = b->body;
    for (Node arm = second; b->first_elif ? is(arm, "elif_clause") : is_case(d, arm); arm = next_part(arm)) {
        Run body = statements(arm);
        if (!among(body.last, LEAVES)) return;
        if (same_type(body.last, previous.last) &&
            anchors_over(d, body.first, body.last) == anchors_over(d, previous.first, previous.last))
            return;
        previous = body;
        if (arm == spot->block.last) break;
    }
    uint64_t conditions = anchors(d, b->condition) + anchors(d, child(second, "condition"));
    site(f, "elif-after-exit", "elif", context(f, conditions, node, statements(second).last), b->first_elif, node);
}

void else_after_exit(const Spot *spot) {
    Function *f = spot->function;
    Run rest = other_ending(spot);
    if (!rest.count || continues_a_dispatch(spot)) return;
    Context found = context(f, anchors(f->document, spot->branch->condition), spot->node, rest.last);
    site(f, "else-after-exit", "else", found, spot->branch->else_clause, spot->node);
}

void exit_order(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *b = spot->branch;
    Run rest = other_ending(spot);
    if (!rest.count || !all_simple(b->body)) return;
    Polarity polarity = is_negative(d, b->condition);
    if (polarity == NEITHER || width_over(d, b->body.first, b->body.last) > 160) return;
    if (continues_a_dispatch(spot) || checks_a_type(d, b->condition, b->body, rest)) return;
    if (declare_the_same(f, b->body, rest)) return;
    Context found = context(f, anchors(d, b->condition), spot->node, rest.last);
    site(f, "exit-order", "order", found, polarity == NEGATIVE, spot->node);
}

static bool returns_nothing(const Function *f) {
    if (!f->node) return false;
    for (Node node = f->node + 1; node < after(f->node);) {
        if (is(node, "return_statement") && first_part(node)) return false;
        node += among(node, "expression_statement|function_definition|class_definition|lambda") ? node->size : 1;
    }
    return true;
}

static bool is_docstring(Node statement) {
    return is(statement, "expression_statement") && first_part(statement) == last_part(statement) &&
           among(first_part(statement), "string|concatenated_string");
}

void guard_clause(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *b = spot->branch;
    if (spot->owner == OTHER) return;
    bool nested = spot->index + 1 == spot->block.count;
    const char *skip = spot->owner == LOOP ? "continue_statement" : "return_statement";
    if (!nested && (b->body.count > 1 || !is(b->body.first, skip) || first_part(b->body.first))) return;
    Run work = nested ? b->body : rest_of(spot);
    FOR_RUN(statement, work) if (among(statement, "if_statement|pass_statement")) return;
    if (among(work.last, EXITS) || is_docstring(work.first)) return;
    Node before = neighbour(spot, -1), result = child(f->node, "return_type");
    if (is(before, "if_statement") && !among(statements(before).last, EXITS)) return;
    if (width_over(d, work.first, work.last) > 300 || is_negative(d, b->condition) == NEITHER) return;
    if (spot->owner == FUNCTION && (!returns_nothing(f) || (result && !reads(d, result, "None")))) return;
    site(f, "guard-clause", "guard", context(f, anchors(d, b->condition), work.first, work.last), nested, spot->node);
}

static Node exit_of(Node node) {
    if (!is(node, "if_statement") || child(node, "alternative")) return NULL;
    Run body = statements(node);
    if (body.count != 1 || !among(body.first, "continue_statement|break_statement|return_statement")) return NULL;
    FOR_PARTS(value, body.first) if (!among(value, "none|true|false|integer")) return NULL;
    return body.first;
}

void split_guard(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    Node leave = exit_of(spot->node), condition = bare(spot->branch->condition), following = neighbour(spot, 1);
    if (!leave) return;
    bool merged = is(condition, "boolean_operator") && is(child(condition, "operator"), "or");
    if (!merged && !same_text(d, exit_of(following), leave)) return;
    Node one = merged ? first_part(condition) : condition;
    Node other = merged ? last_part(condition) : child(following, "condition");
    Node beyond = neighbour(spot, merged ? 1 : 2);
    if (same_text(d, leave, exit_of(neighbour(spot, -1))) || same_text(d, leave, exit_of(beyond))) return;
    const char *not_operands = "boolean_operator|conditional_expression|named_expression|lambda";
    if (among(bare(one), not_operands) || among(bare(other), not_operands)) return;
    if (width(d, one) + width(d, other) > 60) return;
    if (starts_with(text(d, one), "isinstance(") && starts_with(text(d, other), "isinstance(")) return;
    if (reads(d, leave, "return True|return False") && is(beyond, "return_statement")) return;
    site(f, "split-guard", "split", plain(f, anchors(d, one) + anchors(d, other)), merged, spot->node);
}

void try_else(const Spot *spot) {
    Function *f = spot->function;
    Document *d = f->document;
    Node block = first_part(spot->node), last = last_part(spot->node);
    Node else_clause = is(last, "else_clause") ? last : NULL;
    if (block == last) d->gave_up = true;
    for (Node clause = next_part(block); clause != else_clause; clause = next_part(clause))
        if (!is(clause, "except_clause") || !among(statements(clause).last, EXITS)) return;
    if (among(last_part(block), EXITS) || (else_clause && neighbour(spot, 1))) return;
    Run rest = else_clause ? statements(else_clause) : rest_of(spot);
    if (!rest.count || rest.count > 3 || !all_simple(rest) || width_over(d, rest.first, rest.last) > 160) return;
    site(f, "try-else", "try", context(f, anchors(d, block), rest.first, rest.first), else_clause, spot->node);
}
