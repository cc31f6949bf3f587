/* scheme/python/choices.py and scheme/python/forms/choices.py */
#include "reading.h"

#define NOT_A_CONDITION \
    "conditional_expression|lambda|named_expression|yield|expression_list|list_splat|pattern_list"
#define NOT_AN_OPERAND NOT_A_CONDITION "|boolean_operator"

typedef struct { Node then, condition, otherwise; } Choice;

static Choice choice_of(Node expression) {
    Node node = bare(expression);
    if (!is(node, "conditional_expression")) return (Choice){0};
    return (Choice){first_part(node), next_part(first_part(node)), last_part(node)};
}

static Context context_of(Function *f, Choice c) {
    const Document *d = f->document;
    return plain(f, anchors(d, c.then) + anchors(d, c.condition) + anchors(d, c.otherwise));
}

static bool is_plain(Choice c) {
    Node then = bare(c.then), otherwise = bare(c.otherwise);
    if (among(then, NOT_AN_OPERAND) || among(otherwise, NOT_AN_OPERAND)) return false;
    if (among(then, "true|false") && among(otherwise, "true|false")) return false;
    return !among(bare(c.condition), NOT_A_CONDITION);
}

/* Whether the value is spelled `container[key]`. */
static bool is_item(Text value, Text container, Text key) {
    const char *bracket = value.at + container.size;
    return value.size == container.size + key.size + 2 && equal((Text){value.at, container.size}, container) &&
           *bracket == '[' && equal((Text){bracket + 1, key.size}, key) && bracket[key.size + 1] == ']';
}

static bool is_idiom(const Document *d, Choice c) {
    Text then = text(d, bare(c.then)), otherwise = text(d, bare(c.otherwise));
    Comparison compared = comparison(bare(c.condition));
    Text left = text(d, compared.left), right = text(d, compared.right);
    if (among(compared.operator, "in|not in")) return is_item(then, right, left) || is_item(otherwise, right, left);
    if (equal(then, otherwise)) return true;
    return compared.operator && ((equal(then, left) && equal(otherwise, right)) ||
                                 (equal(then, right) && equal(otherwise, left)));
}

static bool fits_a_line(const Document *d, Choice c, Node statement, int64_t lead) {
    int64_t columns = margin(statement) + lead + width(d, c.then) + width(d, c.condition) + width(d, c.otherwise);
    return columns <= 64 && is_plain(c) && !is_idiom(d, c);
}

static Node only(Run block) { return block.count == 1 ? block.first : NULL; }
static Node returned(Node statement) { return is(statement, "return_statement") ? first_part(statement) : NULL; }

void conditional_assignment(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *branch = spot->branch;
    Assignment first = assignment(branch ? only(branch->body) : spot->node);
    Choice c = choice_of(first.value);
    Node target = first.target;
    if (branch) {
        Assignment second = assignment(only(branch->orelse));
        if (!target || !second.target || !same_text(d, target, second.target)) return;
        c = (Choice){first.value, branch->condition, second.value};
    }
    if (!c.then || !is_name(target) || !fits_a_line(d, c, spot->node, width(d, target))) return;
    Node then = bare(c.then), otherwise = bare(c.otherwise);
    if (same_text(d, target, then) || same_text(d, target, otherwise)) return;
    bool are_alike = same_type(then, otherwise) && among(then, "string|integer");
    if (is_typed(f) && !are_alike && !mentions(f, target, top_of(f), spot->node->start)) return;
    site(f, "conditional-assignment", "assign", context_of(f, c), !branch, spot->node);
}

void conditional_return(const Spot *spot) {
    Function *f = spot->function;
    const Branch *branch = spot->branch;
    Choice c = choice_of(returned(spot->node));
    if (branch) c = (Choice){returned(only(branch->body)), branch->condition, returned(only(other_ending(spot)))};
    if (!c.then || !c.otherwise || !fits_a_line(f->document, c, spot->node, 4)) return;
    if (!continues_a_dispatch(spot)) site(f, "conditional-return", "return", context_of(f, c), !branch, spot->node);
}

void conditional_order(Function *f, Node node, Node token) {
    const Document *d = f->document;
    if (!is(node, "conditional_expression")) return;
    Choice c = choice_of(node);
    Polarity polarity = is_negative(d, c.condition);
    if (polarity == NEITHER || !is_plain(c) || is_idiom(d, c)) return;
    if (is(parent(wrapped(node)), "conditional_expression")) return;
    Text tested = without_prefix(text(d, c.condition), "not ");
    if (equal(tested, text(d, c.then)) || equal(tested, text(d, c.otherwise))) return;
    Context found = context(f, anchors(d, c.condition), node, node);
    site(f, "conditional-order", "order", found, polarity == NEGATIVE, node);
}

void default_value(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *branch = spot->branch;
    Assignment a = assignment(branch ? only(branch->body) : spot->node);
    if (!is(a.target, "identifier")) return;
    Choice c = branch ? (Choice){a.value, branch->condition, a.target} : choice_of(a.value);
    Comparison compared = comparison(bare(c.condition));
    if (!is(compared.right, "none") || !same_text(d, compared.left, a.target)) return;
    if (is(compared.operator, "is not") && !branch) c = (Choice){c.otherwise, c.condition, c.then};
    else if (!is(compared.operator, "is")) return;
    if (!same_text(d, c.otherwise, a.target) || !fits_a_line(d, c, spot->node, 6)) return;
    site(f, "default-value", "default", context_of(f, c), !branch, spot->node);
}

void or_default(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    const Branch *branch = spot->branch;
    Assignment a = assignment(branch ? only(branch->body) : spot->node);
    if (!is(a.target, "identifier")) return;
    Node value = bare(a.value), tested;
    if (branch && is(bare(branch->condition), "not_operator")) {
        tested = child(bare(branch->condition), "argument");
    } else if (!branch && is(value, "boolean_operator") && is(child(value, "operator"), "or")) {
        tested = bare(first_part(value));
        value = bare(last_part(value));
    } else {
        return;
    }
    if (!same_text(d, tested, a.target) || width(d, value) > 40) return;
    if (among(value, "identifier|attribute|call|subscript|string|integer|list|dictionary|tuple|none"))
        site(f, "or-default", "or", plain(f, anchors(d, value)), !branch, spot->node);
}

void overridden_default(const Spot *spot) {
    Function *f = spot->function;
    const Document *d = f->document;
    Node node = spot->node, following = neighbour(spot, 1);
    Assignment a = assignment(node);
    if (spot->guarded || !a.target) return;
    Choice c = choice_of(a.value);
    bool is_inline = c.then;
    if (!is_inline && is(following, "if_statement") && is_inert(a.value)) {
        Branch branch = branch_of(following);
        Assignment later = assignment(child(following, "alternative") ? NULL : only(branch.body));
        if (later.target && same_text(d, later.target, a.target)) c = (Choice){later.value, branch.condition, a.value};
    }
    Node fallback = bare(c.otherwise);
    if (!is_inert(fallback) || !is_new(f, a.target, node) || !fits_a_line(d, c, node, 6)) return;
    if (mentions(f, a.target, start_of(c.then), end_of(c.then))) return;
    if (mentions(f, a.target, start_of(c.condition), end_of(c.condition))) return;
    if (is_typed(f) && (spot->owner != FUNCTION || !(is(fallback, "none") || same_type(fallback, bare(c.then)))))
        return;
    site(f, "overridden-default", "assign", context_of(f, c), is_inline, node);
}
