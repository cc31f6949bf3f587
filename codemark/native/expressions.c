/* scheme/python/forms/expressions.py */
#include "reading.h"

#define DE_MORGAN_OPERANDS "identifier|attribute|call|subscript"
#define NEVER_STOP "abs|bin|chr|format|hex|int|len|lower|lstrip|ord|replace|repr|rstrip|str|strip|title|upper"
#define TYPES "bool|bytearray|bytes|complex|dict|float|frozenset|int|list|set|str|tuple"

void de_morgan(Function *f, Node node, Node token) {
    if (!is(node, "boolean_operator")) return;
    Node left = bare(first_part(node)), right = bare(last_part(node));
    bool spread = is(left, "not_operator") && is(right, "not_operator");
    if (spread) left = bare(child(left, "argument")), right = bare(child(right, "argument"));
    if (!among(left, DE_MORGAN_OPERANDS) || !among(right, DE_MORGAN_OPERANDS)) return;
    Node whole = spread ? node : parent(wrapped(node));
    if (!spread && !is(whole, "not_operator")) return;
    if (!among(parent(wrapped(whole)), "if_statement|elif_clause|while_statement|if_clause")) return;
    site(f, "de-morgan", "morgan", plain(f, anchors(f->document, whole)), spread, node);
}

static bool is_plain(const Document *d, Node pieces) {
    Node first = next_part(first_part(pieces));
    for (Node node = pieces; node < after(pieces); node++) {
        if (among(node, "await|yield|named_expression")) return false;
        if (is(node, "for_in_clause") && is(first_child(node), "async")) return false;
        if (is(node, "call") && (node < first || node >= after(first)) &&
            !is_one_of(last_name(text(d, child(node, "function"))), NEVER_STOP))
            return false;
    }
    return is(first, "for_in_clause");
}

void join_argument(Function *f, Node callee, Node token) {
    const Document *d = f->document;
    Node call = parent(callee), separator = child(callee, "object"), arguments = child(call, "arguments");
    if (!is(callee, "attribute") || !is(call, "call") || !is(separator, "string") || !arguments) return;
    Node pieces = is(arguments, "argument_list") ? first_part(arguments) : arguments;
    bool is_list = is(pieces, "list_comprehension");
    if ((pieces != arguments && (!is_list || next_part(pieces))) || !is_plain(d, pieces)) return;
    uint64_t sum = anchors(d, separator);
    FOR_PARTS(part, pieces) sum += anchors(d, part);
    site(f, "join-argument", "join", plain(f, sum), is_list, callee);
}

static bool sorts_before(Text a, Text b) {
    int order = memcmp(a.at, b.at, a.size < b.size ? a.size : b.size);
    return order ? order < 0 : a.size < b.size;
}

void keyword_order(Function *f, Node node, Node callee) {
    const Document *d = f->document;
    if (!is(node, "call") || child(node, "function") != callee) return;
    Node second = last_part(child(node, "arguments")), first = previous_part(second);
    if (!is(first, "keyword_argument") || !is(second, "keyword_argument")) return;
    if (!is_inert(child(first, "value")) && !is_inert(child(second, "value"))) return;
    bool variant = sorts_before(text(d, child(first, "name")), text(d, child(second, "name")));
    site(f, "keyword-order", "keywords", plain(f, anchors(d, node)), variant, node);
}

void length_bound(Function *f, Node call, Node token) {
    Document *d = f->document;
    Comparison compared = comparison(parent(call));
    if (!is(call, "call") || compared.left != call || !among(compared.operator, "<|<=|>|>=")) return;
    Text number = text(d, compared.right);
    if (number.size > 1 && *number.at == '0' && number.at[1] >= '0' && number.at[1] <= '9') d->gave_up = true;
    if (number.size != 1) return;
    bool is_upper = among(compared.operator, "<|>=");
    int lower = *number.at - '0' - is_upper;
    if (lower == 1 || lower == 2)
        site(f, "length-bound", lower == 1 ? "bound1" : "bound2", plain(f, anchors(d, call)), is_upper, call);
}

static Node searched(Node node) { return comparison(is(node, "not in") ? parent(node) : node).right; }

void member_brackets(Function *f, Node node, Node token) {
    bool is_loop = among(node, "for_statement|for_in_clause");
    Node members = is_loop ? child(node, "right") : searched(node);
    if (!among(members, "tuple|list") || first_part(members) == last_part(members)) return;
    if (is_loop && is_typed(f))
        FOR_PARTS(member, members) if (!same_type(member, first_part(members))) return;
    site(f, "member-brackets", "brackets", plain(f, anchors(f->document, members)), is(members, "list"), node);
}

static Node members_of(Node node, Text word) {
    if (is_one_of(word, "in")) return searched(node);
    if (is_one_of(word, "except")) {
        Node caught = child(node, "value");
        return is(caught, "as_pattern") ? first_part(caught) : caught;
    }
    bool takes_two = is_one_of(word, "isinstance");
    Node call = takes_two ? node : parent(node);
    Run arguments = parts(is(call, "call") ? child(call, "arguments") : NULL);
    return arguments.count == 1u + takes_two ? arguments.last : NULL;
}

static bool is_class(const Document *d, Node node) {
    Text last = last_name(text(d, node));
    return is_name(node) && (is_one_of(last, TYPES) || is_constant(last));
}

/* The last six bytes of the folded name, as a number. */
static uint64_t ending_of(Text name) {
    uint64_t key = 0;
    for (size_t i = 0; i < name.size; i++) {
        uint8_t c = (uint8_t)name.at[i];
        if (c != '_') key = key << 8 | (c >= 'A' && c <= 'Z' ? c | 32 : c);
    }
    return key & 0xFFFFFFFFFFFF;
}

void member_order(Function *f, Node node, Node token) {
    const Document *d = f->document;
    Node group = members_of(node, text(d, token));
    Run members = parts(among(group, "tuple|list|set") ? group : NULL);
    if (members.count < 2 || members.count > 4) return;
    bool are_classes = reads(d, token, "isinstance|except");
    FOR_RUN(member, members)
        if (are_classes ? !is_class(d, member) : !is(member, "string") || !is_inert(member)) return;
    Node one = previous_part(members.last), other = members.last;
    uint64_t first = are_classes ? ending_of(text(d, one)) : anchors(d, one);
    uint64_t second = are_classes ? ending_of(text(d, other)) : anchors(d, other);
    if (first == second) return;
    char label[32] = "members";
    if (are_classes) snprintf(label, sizeof(label), "members%llu", (unsigned long long)(first + second));
    site(f, "member-order", label, plain(f, anchors(d, group)), first < second, node);
}

static int tested_parameter(const Function *f, Node test) {
    Comparison compared = comparison(bare(test));
    if (!among(compared.operator, "is|is not") || !among(compared.right, "none|true|false")) return -1;
    int index = 0;
    FOR_PARTS(parameter, child(f->node, "parameters")) {
        Node name = parameter_name(parameter);
        if (name && same_text(f->document, name, compared.left)) return index;
        index += name != NULL;
    }
    return -1;
}

void operand_order(Function *f, Node node, Node token) {
    if (!is(node, "boolean_operator")) return;
    int first = tested_parameter(f, first_part(node)), second = tested_parameter(f, last_part(node));
    if (first < 0 || second < 0 || first == second) return;
    bool rises = first < second;
    char label[32];
    snprintf(label, sizeof(label), "tests%d,%d", rises ? first : second, rises ? second : first);
    site(f, "operand-order", label, plain(f, anchors(f->document, node)), rises, node);
}
