# A linear program and a basis of it: minimise over columns x >= 0, with row activities between
# two sides. Arrays by variable hold the rows' slacks first, and then the columns.

from libc.stdint cimport int8_t, int64_t
from libcpp.vector cimport vector

from sarpd.cython_ext.basis_inverse cimport Entry, Inverse


cdef enum:
    AT_LOWER = 0
    BASIC = 1
    AT_UPPER = 2


cdef struct State:
    Inverse inverse
    vector[int8_t] status
    vector[double] value, reduced_cost
    vector[double] lower, upper, cost  # the simplex method shifts these
    int age  # pivots since the inverse was built


cdef class Tableau:
    cdef int num_rows, num_columns
    cdef vector[vector[Entry]] columns, rows
    cdef vector[double] costs, row_lower, row_upper
    cdef State state
    cdef bint is_factored
    cdef vector[double] column  # by position, from `load_column`
    cdef vector[double] line  # by variable, from `load_line`
    cdef readonly int64_t operations
    cdef object checkpoint
    cdef int64_t _next_checkpoint

    # Undo all shifts, and work out values and reduced costs afresh. False if that is inaccurate.
    cdef int refresh(self) except -1 nogil
    cdef int factor(self) except -1 nogil
    cdef int load_column(self, int variable) except -1 nogil
    cdef int load_line(self, int position) except -1 nogil
    cdef int pivot(self, int position, int entering, double step, int8_t side) except -1 nogil
    cdef int append_row(
        self, const vector[Entry]& entries, double lower, double upper
    ) except -1 nogil
    cdef double _correct_values(self) except -1 nogil
    cdef double _correct_reduced_costs(self) except -1 nogil
    cdef int _count(self, int64_t operations) except -1 nogil


cdef inline int variable_at(Tableau tableau, int position) noexcept nogil:
    cdef int basic = tableau.state.inverse.basic[position]
    return ~basic if basic < 0 else tableau.num_rows + basic
