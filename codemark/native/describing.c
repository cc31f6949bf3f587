/* Hashes: of contexts, and of the tokens that are seldom the same twice, names and strings. */
#include "reading.h"

#define BLOCK 128
#define HASH_BYTES 5

static inline uint64_t rotated(uint64_t x, int bits) { return x >> bits | x << (64 - bits); }

static inline void mix(uint64_t *v, int a, int b, int c, int d, uint64_t x, uint64_t y) {
    v[a] += v[b] + x, v[d] = rotated(v[d] ^ v[a], 32), v[c] += v[d], v[b] = rotated(v[b] ^ v[c], 24);
    v[a] += v[b] + y, v[d] = rotated(v[d] ^ v[a], 16), v[c] += v[d], v[b] = rotated(v[b] ^ v[c], 63);
}

/* BLAKE2b (RFC 7693) of one block at most. Calling hashlib would cost more than all the rest. */
static uint64_t blake2b(const uint8_t *text, size_t size, int digest_size) {
    static const uint64_t start[8] = {
        0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
        0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179};
    static const uint64_t orders[10] = {
        0x0123456789abcdef, 0xea489fd61c02b753, 0xb8c052fdae367194, 0x7931dcbe265a40f8,
        0x905724afe1bc683d, 0x2c6a0b834d75fe19, 0xc51fed4a0763928b, 0xdb7ec13950f4862a,
        0x6fe9b308c2d714a5, 0xa2847615fb9e3cd0};
    uint64_t words[16] = {0}, v[16];
    for (size_t i = 0; i < size; i++) words[i / 8] |= (uint64_t)text[i] << 8 * (i % 8);
    for (int i = 0; i < 16; i++) v[i] = start[i % 8];
    uint64_t first = v[0] ^= 0x01010000 | digest_size;
    v[12] ^= size;
    v[14] = ~v[14];
    for (int round = 0; round < 12; round++) {
        uint64_t m[16];
        for (int i = 0; i < 16; i++) m[i] = words[orders[round % 10] >> (60 - 4 * i) & 15];
        mix(v, 0, 4, 8, 12, m[0], m[1]), mix(v, 1, 5, 9, 13, m[2], m[3]);
        mix(v, 2, 6, 10, 14, m[4], m[5]), mix(v, 3, 7, 11, 15, m[6], m[7]);
        mix(v, 0, 5, 10, 15, m[8], m[9]), mix(v, 1, 6, 11, 12, m[10], m[11]);
        mix(v, 2, 7, 8, 13, m[12], m[13]), mix(v, 3, 4, 9, 14, m[14], m[15]);
    }
    return first ^ v[0] ^ v[8];
}

/* Only its low five bytes count. */
static uint64_t text_hash(const uint8_t *text, size_t size) { return blake2b(text, size, HASH_BYTES); }

unsigned long long digest(const char *label, Context context) {
    char text[BLOCK];
    int size = snprintf(text, BLOCK, "%.64s\x1f%llu\x1f%llu", label, (unsigned long long)context.anchors,
                        (unsigned long long)context.salt);
    return blake2b((const uint8_t *)text, size, 8);
}

static uint64_t described(int kind, uint64_t hashed, size_t strength, size_t width) {
    return hashed << 24 | (width < 255 ? width : 255) << 16 | (strength < 255 ? strength : 255) << 8 | kind;
}

/* These give 0 for a token that is left to the scheme. */
static uint64_t of_string(Text token, size_t prefix) {
    static uint64_t letter_hashes[128];
    uint64_t sum = 0;
    size_t letters = 0;
    const char *quote = token.at + prefix;
    if (token.size >= prefix + 3 && quote[1] == *quote && quote[2] == *quote) return described(LAYOUT, 0, 0, 255);
    if (memchr(token.at, 'f', prefix) || memchr(token.at, 'F', prefix)) return 0;
    for (size_t i = prefix; i < token.size; i++) {
        uint8_t c = (uint8_t)token.at[i];
        if (c == '\\' || c >= 128) return 0;
        if (!Py_ISALNUM(c)) continue;
        if (!letter_hashes[c]) letter_hashes[c] = text_hash(&c, 1);
        sum += letter_hashes[c];
        letters++;
    }
    return letters ? described(ANCHOR, sum, letters, letters * 5 / 4 + 3) : 0;
}

static uint64_t of_word(Text token, PyObject *special) {
    uint8_t folded[BLOCK];
    size_t size = 0;
    if (token.size > BLOCK || Py_ISDIGIT(*token.at)) return 0;
    for (size_t i = 0; i < token.size; i++) {
        if (token.at[i] == '_') continue;
        if (!Py_ISALNUM(token.at[i])) return 0;
        folded[size++] = Py_TOLOWER(token.at[i]);
    }
    PyObject *key = PyBytes_FromStringAndSize((const char *)folded, size);
    int is_special = key ? PySet_Contains(special, key) : -1;
    Py_XDECREF(key);
    return is_special ? 0 : described(is_constant(token) ? ANCHOR : WORD, text_hash(folded, size), size, size + 2);
}

PyObject *python_descriptions(PyObject *module, PyObject *arguments) {
    PyObject *tokens, *special;
    if (!PyArg_ParseTuple(arguments, "O!O!", &PyList_Type, &tokens, &PyFrozenSet_Type, &special)) return NULL;
    PyObject *result = PyByteArray_FromStringAndSize(NULL, PyList_GET_SIZE(tokens) * sizeof(uint64_t));
    for (Py_ssize_t i = 0; result && i < PyList_GET_SIZE(tokens); i++) {
        char *at;
        Py_ssize_t size;
        if (!PyBytes_AsStringAndSize(PyList_GET_ITEM(tokens, i), &at, &size)) {
            Text token = {at, size};
            size_t prefix = strcspn(at, "\"'");
            uint64_t found = at[prefix] ? of_string(token, prefix) : of_word(token, special);
            memcpy(PyByteArray_AS_STRING(result) + i * sizeof(found), &found, sizeof(found));
        }
        if (PyErr_Occurred()) Py_CLEAR(result);
    }
    return result;
}
