cimport cython

cdef bint _IS_COMPILED
cdef list _TRAILERS
cdef int _MAX_EXAMPLES, _MAX_EXAMPLE_BYTES, _MAX_PREFIX_BYTES, _MSG_TYPE_INDEX, _SOH, _EQUALS, _ZERO, _NINE

@cython.final
cdef class _Example:
    cdef bytes raw
    cdef object shape
    cdef list values
    cdef int type_byte

@cython.final
cdef class Scanner:
    cdef list _examples

    @cython.locals(example=_Example)
    cpdef learn(self, bytes raw, shape, list values)

    @cython.locals(
        _=int, at=Py_ssize_t, data="const unsigned char*", end=Py_ssize_t, example=_Example, type_byte=int, values=list
    )
    cpdef scan(self, bytes buffer, Py_ssize_t start)

@cython.locals(
    before="const unsigned char*", data="const unsigned char*", first=Py_ssize_t, index=Py_ssize_t, old=Py_ssize_t,
    raw=bytes, values=list,
)
cdef list _values_like(_Example example, bytes buffer, Py_ssize_t at, Py_ssize_t end)

@cython.locals(
    at=Py_ssize_t, body_end=Py_ssize_t, data="const unsigned char*", length=Py_ssize_t, limit=Py_ssize_t, trailer=bytes
)
cdef Py_ssize_t _end_of_message(bytes buffer, Py_ssize_t start) except -2

@cython.locals(data="const unsigned char*", at=Py_ssize_t, total=cython.uchar)
cpdef int checksum(bytes buffer, Py_ssize_t start, Py_ssize_t end) except -1

@cython.locals(data=bytes)
cpdef bytes with_checksum(str text)

@cython.locals(number=str, length=Py_ssize_t)
cpdef bytes write(str start, str msg_type, long long seq, str comp_ids, str sending_time, str body)
