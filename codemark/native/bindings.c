/* scheme/python/bindings.py, up to where names are excluded. python.py does that. */
#include "reading.h"

#define PATTERNS \
    "pattern_list|tuple_pattern|list_pattern|list_splat_pattern|as_pattern_target|tuple|list|" \
    "parenthesized_expression|list_splat"

static PyObject *bytes_of(Collector *c, Text text) {
    PyObject *bytes = c->document->gave_up ? NULL : PyBytes_FromStringAndSize(text.at, text.size);
    if (!bytes) c->document->gave_up = true;
    return bytes;
}

static void exclude(Collector *c, Text name) {
    PyObject *bytes = bytes_of(c, name);
    if (bytes && PySet_Add(c->excluded, bytes)) c->document->gave_up = true;
    Py_XDECREF(bytes);
}

/* The name, if it is a carrier. */
static PyObject *wanted(Collector *c, Node node) {
    PyObject *name = bytes_of(c, text(c->document, node));
    PyObject *answer = name ? PyObject_CallOneArg(c->is_wanted, name) : NULL;
    if (!answer) c->document->gave_up = true;
    if (answer != Py_True) Py_CLEAR(name);
    Py_XDECREF(answer);
    return name;
}

static PyObject *binding(Node node, PyObject *name, const char *how, int index, Context found, Text echo) {
    char label[32];
    snprintf(label, sizeof(label), "%s%d", how, index);
    return Py_BuildValue("IOKy#", node->start, name, digest(label, found), echo.at, (Py_ssize_t)echo.size);
}

void exclude_signature(Collector *c, Node definition) {
    Document *d = c->document;
    if (c->entered) exclude(c, text(d, child(definition, "name")));
    c->entered = true;
    int index = -1;
    FOR_PARTS(parameter, child(definition, "parameters")) {
        Node node = parameter_name(parameter);
        PyObject *name = node ? (index++, wanted(c, node)) : NULL;
        if (!name) continue;
        Function from_here = {d, definition, node->start, definition->end};
        append(d, c->parameters, binding(node, name, "parameter", index, plain(&from_here, 0), text(d, NULL)));
        Py_DECREF(name);
    }
}

static Text echo_of(Document *d, Node value) {
    for (value = bare(value); among(value, "call|await");) {
        Node inner = first_part(value), argument = NULL;
        if (reads(d, inner, "enumerate|sorted|reversed|list|tuple|iter")) {
            if (is(value, "await")) d->gave_up = true;
            argument = first_part(child(value, "arguments"));
        }
        value = argument ? argument : inner;
    }
    if (is(value, "attribute")) value = child(value, "attribute");
    return text(d, is(value, "identifier") ? value : NULL);
}

/* Returns the index of the next variable in the same target. */
static int bind_from(Collector *c, Function *f, Node target, Node value, const char *how, int index) {
    Document *d = c->document;
    if (!is(target, "identifier")) {
        if (among(target, PATTERNS)) FOR_PARTS(part, target) index = bind_from(c, f, part, value, how, index);
        return index;
    }
    PyObject *name = wanted(c, target), *known = name ? PyDict_GetItem(c->variables, name) : NULL;
    if (name && (!known || target->start < PyLong_AsUnsignedLong(PyTuple_GET_ITEM(known, 0)))) {
        PyObject *found = binding(target, name, how, index, plain(f, anchors(d, value)), echo_of(d, value));
        if (!found || PyDict_SetItem(c->variables, name, found)) d->gave_up = true;
        Py_XDECREF(found);
    }
    Py_XDECREF(name);
    return index + 1;
}

static void bind_all(Collector *c, Function *f, Node target, Node value, const char *how) {
    if (!target || !value) c->document->gave_up = true;
    bind_from(c, f, target, value, how, 0);
}

static void bind_aliases(Collector *c, Function *f, Node clause) {
    for (Node node = clause; node < after(clause); node += among(node, "block|as_pattern") ? node->size : 1)
        if (is(node, "as_pattern")) bind_all(c, f, child(node, "alias"), first_part(node), "as");
}

void collect_statement(Collector *c, Function *f, Node node) {
    if (is(node, "expression_statement")) {
        for (Node inner = first_child(node), value; is(inner, "assignment"); inner = value)
            if ((value = child(inner, "right"))) bind_all(c, f, child(inner, "left"), value, "=");
    } else if (is(node, "for_statement")) {
        bind_all(c, f, child(node, "left"), child(node, "right"), "for");
    } else if (among(node, "with_statement|try_statement")) {
        FOR_PARTS(clause, node) if (among(clause, "with_clause|except_clause")) bind_aliases(c, f, clause);
    } else if (among(node, "global_statement|import_statement|import_from_statement")) {
        Range range = token_range(c->document, node->start, node->end);
        for (uint32_t i = range.first; i < range.last; i++) exclude(c, word(c->document, i));
    }
}

static Node positional_caller(const Document *d, Node lambda) {
    Node holder = parent(lambda);
    if (is(holder, "keyword_argument")) holder = parent(holder);
    if (!is(holder, "argument_list") || !is(parent(holder), "call")) return NULL;
    Text callee = text(d, child(parent(holder), "function"));
    bool found = is_one_of(last_name(callee), "sort") ||
                 is_one_of(without_prefix(callee, "functools."), "sorted|min|max|map|filter|reduce");
    return found ? parent(holder) : NULL;
}

void collect_expression(Collector *c, Function *f, Text word, Node node) {
    if (is(node, "for_in_clause") && is_one_of(word, "for")) {
        bind_all(c, f, child(node, "left"), child(node, "right"), "for");
    } else if (is(node, "named_expression") && is_one_of(word, ":=")) {
        bind_all(c, f, child(node, "name"), child(node, "value"), "=");
    } else if (is(node, "lambda") && is_one_of(word, "lambda")) {
        Node call = positional_caller(c->document, node);
        int index = 0;
        FOR_PARTS(parameter, child(node, "parameters")) {
            Node name = parameter_name(parameter);
            char how[24];
            if (!name) continue;
            snprintf(how, sizeof(how), "lambda%d", index++);
            if (call) bind_all(c, f, name, call, how);
            else exclude(c, text(c->document, name));
        }
    }
}

void exclude_called(Collector *c, uint32_t start, uint32_t end) {
    const Document *d = c->document;
    Range range = token_range(d, start, end);
    for (uint32_t i = range.first; i < range.last; i++)
        if (is_callee(d, i) && !is_one_of(word(d, (i > range.first ? i : range.last) - 1), "def"))
            exclude(c, word(d, i));
}
