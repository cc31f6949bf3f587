/* The extension as Python sees it. _native.pyi describes it. */
#include "native.h"

static void free_grammar(Grammar *self) {
    free(self->rows);
    free(self->has_row);
    PyObject_Free(self);
}

static PyObject *new_grammar(PyTypeObject *type, PyObject *arguments, PyObject *keywords) {
    PyObject *capsule;
    if (!PyArg_ParseTuple(arguments, "O", &capsule)) return NULL;
    const Tables *tables = PyCapsule_GetPointer(capsule, "tree_sitter.Language");
    if (!tables) return NULL;
    if (tables->abi != GRAMMAR_ABI || !tables->external.create || !tables->aliases || !tables->field_count)
        return PyErr_Format(PyExc_ValueError, "the grammar's tables have another layout");
    Grammar *self = (Grammar *)PyType_GenericAlloc(type, 0);
    if (!self) return NULL;
    self->tables = tables;
    self->rows = calloc((size_t)tables->state_count * tables->symbol_count, sizeof(uint16_t));
    self->has_row = calloc(tables->state_count, sizeof(bool));
    if (self->rows && self->has_row) return (PyObject *)self;
    Py_DECREF(self);
    return PyErr_NoMemory();
}

static PyObject *nodes(Grammar *self, PyObject *source) {
    if (!PyBytes_Check(source)) return PyErr_Format(PyExc_TypeError, "not bytes");
    Node root = tree_of(self, source);
    if (!root) Py_RETURN_NONE;
    PyObject *list = PyList_New(root->size);
    for (Node node = root; list && node < root + root->size; node++) {
        PyObject *row = Py_BuildValue("ssIIIii", node->type, node->field, node->start, node->end,
                                      node->size, node->is_named, node->is_extra);
        if (row) PyList_SET_ITEM(list, node - root, row);
        else Py_CLEAR(list);
    }
    free((void *)root);
    return list;
}

static PyMethodDef grammar_methods[] = {
    {"nodes", (PyCFunction)nodes, METH_O},
    {"python_units", (PyCFunction)python_units, METH_VARARGS},
    {NULL},
};

static PyTypeObject GrammarType = {
    PyVarObject_HEAD_INIT(NULL, 0).tp_name = "codemark.native._native.Grammar",
    .tp_basicsize = sizeof(Grammar),
    .tp_new = new_grammar,
    .tp_dealloc = (destructor)free_grammar,
    .tp_methods = grammar_methods,
};

static PyMethodDef functions[] = {
    {"python_tokens", python_tokens, METH_O},
    {"python_descriptions", python_descriptions, METH_VARARGS},
    {NULL},
};

static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "codemark.native._native", NULL, -1, functions};

PyMODINIT_FUNC PyInit__native(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &GrammarType)) Py_CLEAR(module);
    return module;
}
