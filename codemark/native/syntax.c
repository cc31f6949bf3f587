/* scheme/trees.py, and what Python's rules share. */
#include "reading.h"

#define TRUTHY "identifier|attribute|call|subscript|named_expression"

Node child(Node node, const char *field) {
    FOR_CHILDREN(each, node) if (*each->field == *field && !strcmp(each->field, field)) return each;
    return NULL;
}

Node part_of_type(Node node, const char *type) {
    FOR_PARTS(part, node) if (is(part, type)) return part;
    return NULL;
}

Run parts(Node node) {
    Run run = {first_part(node), last_part(node), 0};
    FOR_PARTS(part, node) run.count++;
    return run;
}

Run statements(Node clause) { return parts(part_of_type(clause, "block")); }

Node bare(Node node) {
    while (is(node, "parenthesized_expression")) node = first_part(node);
    return node;
}

Node wrapped(Node node) {
    while (is(parent(node), "parenthesized_expression")) node = parent(node);
    return node;
}

Branch branch_of(Node node) {
    Node last = is(last_part(node), "else_clause") ? last_part(node) : NULL;
    Node elif = part_of_type(node, "elif_clause");
    return (Branch){child(node, "condition"), elif, last, statements(node), statements(last)};
}

Node neighbour(const Spot *spot, int step) {
    int64_t index = (int64_t)spot->index + step;
    Node node = index >= 0 && index < spot->block.count ? spot->node : NULL;
    for (; step > 0; step--) node = next_part(node);
    for (; step < 0; step++) node = previous_part(node);
    return node;
}

Run rest_of(const Spot *spot) {
    Node next = neighbour(spot, 1);
    return next ? (Run){next, spot->block.last, spot->block.count - spot->index - 1} : (Run){0};
}

Assignment assignment(Node statement) {
    Node node = first_child(statement);
    if (!is(statement, "expression_statement") || !is(node, "assignment") || after(node) != after(statement))
        return (Assignment){0};
    Node value = child(node, "right");
    if (!value || is(value, "assignment") || child(node, "type")) return (Assignment){0};
    return (Assignment){child(node, "left"), value};
}

Comparison comparison(Node node) {
    if (!is(node, "comparison_operator") || next_part(first_part(node)) != last_part(node))
        return (Comparison){0};
    return (Comparison){first_part(node), child(node, "operators"), last_part(node)};
}

static Node first_named_child(Node node) {
    FOR_CHILDREN(each, node) if (each->is_named) return each;
    return NULL;
}

Node parameter_name(Node parameter) {
    while (parameter && !is(parameter, "identifier")) parameter = first_named_child(parameter);
    return parameter;
}

Text last_name(Text text) {
    size_t start = text.size;
    while (start && text.at[start - 1] != '.') start--;
    return (Text){text.at + start, text.size - start};
}

bool contains(Text text, const char *piece) {
    for (; text.size; text.at++, text.size--)
        if (*text.at == *piece && starts_with(text, piece)) return true;
    return false;
}

bool is_constant(Text name) {
    size_t i = 0;
    while (i < name.size && name.at[i] == '_') i++;
    return name.size > 2 && i < name.size && name.at[i] >= 'A' && name.at[i] <= 'Z';
}

bool is_name(Node node) {
    while (is(node, "attribute")) node = child(node, "object");
    return is(node, "identifier");
}

bool is_inert(Node value) {
    if (is(value, "unary_operator")) return among(child(value, "argument"), "integer|float");
    if (is(value, "string")) return !part_of_type(value, "interpolation");
    if (among(value, "list|dictionary|tuple")) return !first_named_child(value);
    return among(value, "integer|float|true|false|none");
}

bool is_typed(const Function *f) {
    Node parameters = child(f->node, "parameters");
    return child(f->node, "return_type") || part_of_type(parameters, "typed_parameter") ||
           part_of_type(parameters, "typed_default_parameter");
}

bool is_new(const Function *f, Node name, Node before) {
    const Document *d = f->document;
    return is(name, "identifier") && !count_words(d, top_of(f), before->start, text(d, name));
}

bool all_simple(Run block) {
    FOR_RUN(statement, block) if (!among(statement, SIMPLE)) return false;
    return true;
}

int margin(Node statement) {
    int blocks = 0, in_functions = -1;
    for (Node above = parent(statement); above; above = parent(above)) {
        blocks += is(above, "block");
        if (is(above, "function_definition")) in_functions = blocks;
    }
    return 4 * (in_functions < 0 ? blocks : in_functions);
}

static bool is_integer(const Document *d, Node node) {
    if (is(node = bare(node), "call")) return reads(d, child(node, "function"), "len|ord");
    if (is(node, "binary_operator")) {
        Node operator = child(node, "operator");
        return (is(operator, "|") || among(operator, "+|-|*|//|%|&|^|<<|>>")) &&
               is_integer(d, child(node, "left")) && is_integer(d, child(node, "right"));
    }
    return is(node, "integer") && (d->source[node->end - 1] | 32) != 'j';
}

static bool is_fixed(const Document *d, Node node) {
    if (is(node, "unary_operator")) node = child(node, "argument");
    if (is(node, "attribute")) node = child(node, "attribute");
    if (!is(node, "identifier")) return among(node, "integer|string");
    for (uint32_t at = node->start; at < node->end; at++)
        if (d->source[at] >= 'a' && d->source[at] <= 'z') return false;
    return is_constant(text(d, node));
}

static Polarity simple_polarity(const Document *d, Node node) {
    if (among(node = bare(node), TRUTHY)) return POSITIVE;
    if (is(node, "not_operator")) return among(bare(child(node, "argument")), TRUTHY) ? NEGATIVE : NEITHER;
    Comparison c = comparison(node);
    bool exact = c.operator && !is(c.operator, "<>");
    if (among(c.operator, "==|!="))
        exact = is_fixed(d, c.left) || is_integer(d, c.left) || is_fixed(d, c.right) || is_integer(d, c.right);
    else if (among(c.operator, "<|>|<=|>="))
        exact = is_integer(d, c.left) && is_integer(d, c.right);
    return !exact ? NEITHER : among(c.operator, "is not|not in|!=|>=|<=") ? NEGATIVE : POSITIVE;
}

Polarity is_negative(const Document *d, Node condition) {
    Node node = bare(condition), left = bare(first_part(node)), right = bare(last_part(node));
    if (!is(node, "boolean_operator")) return simple_polarity(d, node);
    if (simple_polarity(d, left) == NEITHER || simple_polarity(d, right) == NEITHER) return NEITHER;
    if (!is(left, "comparison_operator") && !is(right, "comparison_operator")) return NEITHER;
    return is(child(node, "operator"), "or") ? NEGATIVE : POSITIVE;
}

Run other_ending(const Spot *spot) {
    const Branch *branch = spot->branch;
    Run none = {0}, rest = rest_of(spot);
    if (branch->first_elif || !among(branch->body.last, LEAVES)) return none;
    if (branch->else_clause && rest.count) return none;
    if (branch->else_clause) rest = branch->orelse;
    if (rest.count > 3 || !among(rest.last, LEAVES) || !all_simple(rest)) return none;
    return width_over(spot->function->document, rest.first, rest.last) <= 160 ? rest : none;
}

bool continues_a_dispatch(const Spot *spot) {
    Node before = neighbour(spot, -1);
    if (!is(before, "if_statement")) return false;
    Node last = statements(before).last;
    return is(last, "return_statement") && first_part(last);
}
