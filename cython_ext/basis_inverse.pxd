# The inverse of a basis of [A, -I], held in full. That beats a sparse factorisation on the small,
# dense bases of a master, and gives exact steepest-edge weights for nothing.
#
# A row whose slack is basic has a unit column in the inverse, so only the columns of the other,
# tight rows are stored. A variable is a column's number, or `~row` for a slack.

from libcpp.utility cimport pair
from libcpp.vector cimport vector


ctypedef pair[int, double] Entry


cdef struct Inverse:
    size_t stride
    vector[double] cells  # by position in the basis, then by tight row
    vector[double] weight  # by position: the squared norm of its line
    vector[int] basic  # by position: the variable
    vector[int] tight  # the rows, in the order of their columns
    vector[int] place  # by row: its column if it is tight, or else `~position` of its slack


cdef int append_slack(Inverse* inverse, const vector[Entry]& by_position) except -1 nogil
cdef int solve_column(
    const Inverse* inverse, const Entry* entries, size_t count, vector[double]& result
) except -1 nogil
cdef int exchange(
    Inverse* inverse, int position, int entering, const vector[double]& column
) except -1 nogil
cdef void drop_slack(Inverse* inverse, int position) noexcept nogil


cdef inline double* line_of(const Inverse* inverse, size_t position) noexcept nogil:
    return <double*> inverse.cells.const_data() + position * inverse.stride
