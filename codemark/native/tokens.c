/* The tokens that the pattern in scheme/python/lexer.py finds. The zero after the text ends every run. */
#include "native.h"

typedef const uint8_t *At;

static inline bool is_digit(uint8_t c) { return c >= '0' && c <= '9'; }
static inline bool is_letter(uint8_t c) { return ((c | 32) >= 'a' && (c | 32) <= 'z') || c == '_'; }
static inline bool is_any(uint8_t c, const char *set) {
    for (; *set; set++)
        if (*set == c) return true;
    return false;
}

static At after_gap(At at, At end) {
    for (;;) {
        while (*at == ' ' || (*at >= '\t' && *at <= '\r')) at++;
        if (*at != '#') return at;
        if (!(at = memchr(at, '\n', end - at))) return end;
    }
}

static At after_string(At at, At end) {
    uint8_t quote = *at++;
    if (at[0] == quote && at[1] == quote) {
        for (at += 2; at < end; at++) {
            if (at[0] == quote && at[1] == quote && at[2] == quote) return at + 3;
            if (*at == '\\' && at + 1 < end) at++;
        }
        return end;
    }
    for (; at < end && *at != '\n'; at++) {
        if (*at == quote) return at + 1;
        if (*at == '\\' && ++at == end) return at - 1;
    }
    return at;
}

static At after_number(At at) {
    if (!(at[0] == '0' && is_any(at[1], "xXoObB"))) {
        while (is_digit(*at) || *at == '_') at++;
        at += *at == '.';
        while (is_digit(*at) || *at == '_') at++;
        if (is_any(at[0], "eE") && is_any(at[1], "-+") && is_digit(at[2])) at += 2;
    }
    while (is_letter(*at) || is_digit(*at)) at++;
    return at;
}

static At after_token(At at, At end) {
    At quote = at;
    while (quote < at + 2 && is_any(*quote | 32, "rbuf")) quote++;
    if (*quote == '"' || *quote == '\'') return after_string(quote, end);
    if (is_letter(*at) || *at >= 0x80) {
        while (is_letter(*at) || is_digit(*at) || *at >= 0x80) at++;
        return at;
    }
    if (is_digit(at[0]) || (at[0] == '.' && is_digit(at[1]))) return after_number(at);
    if (at[0] == '.' && at[1] == '.' && at[2] == '.') return at + 3;
    if (at[0] == '-' && at[1] == '>') return at + 2;
    if (!is_any(*at, ":-+*/%&|^@<>=!")) return at + 1;
    at += 1 + (at[1] == at[0] && is_any(*at, "*/<>"));
    return at + (*at == '=');
}

/* Tokens seen lately, by a hash of their text. One that is pushed out is only listed again. */
#define SLOTS (1 << 13)

/* The number of the token in `distinct`, or -1 after an error. */
static Py_ssize_t number_of(At token, Py_ssize_t size, PyObject *distinct, uint32_t *slots) {
    uint32_t hash = (uint32_t)size;
    for (Py_ssize_t i = 0; i < size && i < 32; i++) hash = (hash ^ token[i]) * 0x9E3779B1u;
    uint32_t *slot = slots + (hash >> 16) % SLOTS;
    PyObject *text = *slot ? PyList_GET_ITEM(distinct, *slot - 1) : NULL;
    if (text && PyBytes_GET_SIZE(text) == size && !memcmp(PyBytes_AS_STRING(text), token, size))
        return *slot - 1;
    if (!(text = PyBytes_FromStringAndSize((const char *)token, size))) return -1;
    int failed = PyList_Append(distinct, text);
    Py_DECREF(text);
    return failed ? -1 : (*slot = (uint32_t)PyList_GET_SIZE(distinct)) - (Py_ssize_t)1;
}

PyObject *python_tokens(PyObject *module, PyObject *source) {
    if (!PyBytes_Check(source) || PyBytes_GET_SIZE(source) > LONGEST_TEXT)
        return PyErr_Format(PyExc_ValueError, "not bytes, or too many");
    At text = (At)PyBytes_AS_STRING(source), end = text + PyBytes_GET_SIZE(source);
    PyObject *tokens = PyList_New(0), *distinct = PyList_New(0), *result = NULL;
    uint32_t slots[SLOTS] = {0}, *rows = NULL, *more;
    size_t count = 0, room = 0;
    if (!tokens || !distinct) goto done;
    for (At at = text, next; (at = after_gap(at, end)) < end; at = next) {
        next = after_token(at, end);
        Py_ssize_t number = number_of(at, next - at, distinct, slots);
        if (number < 0 || PyList_Append(tokens, PyList_GET_ITEM(distinct, number))) goto done;
        if (!(more = with_room(rows, &room, count + 3, sizeof(uint32_t)))) {
            PyErr_NoMemory();
            goto done;
        }
        rows = more;
        rows[count++] = (uint32_t)(at - text);
        rows[count++] = (uint32_t)(next - text);
        rows[count++] = (uint32_t)number;
    }
    const char *bytes = rows ? (const char *)rows : "";
    result = Py_BuildValue("OOy#", tokens, distinct, bytes, (Py_ssize_t)(count * sizeof(uint32_t)));
done:
    Py_XDECREF(tokens);
    Py_XDECREF(distinct);
    free(rows);
    return result;
}
