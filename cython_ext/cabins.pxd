# A cabin is the set of passengers aboard, each with the number of stops passed. Cabins are
# numbered as they are met, so a label holds one int and each transition is worked out once.
# Cabin 0 is empty. Backward labels use the same cabins, boarding at the drop-off.

from libcpp.map cimport map as ordered_map
from libcpp.vector cimport vector

from sarpd.cython_ext.problem cimport Problem, Rules


cdef enum:
    IMPOSSIBLE = -1
    UNKNOWN = -2


cdef struct Cabin:
    int party  # equal for cabins with the same passengers
    int first  # where its riders start in `Cabins.riders`
    int count
    bint must_alight  # someone may pass no further stop


cdef struct Rider:
    int passenger
    int passed


cdef class Cabins:
    cdef Problem _problem
    cdef const Rules* _rules
    cdef vector[Cabin] cabins
    cdef vector[Rider] riders  # sorted by passenger within a cabin
    cdef vector[int] _transitions
    cdef ordered_map[vector[int], int] _cabin_numbers
    cdef ordered_map[vector[int], int] _party_numbers

    # The cabin after a stop where `passenger` (0: nobody) gets on or off, or IMPOSSIBLE.
    cdef int after(self, int cabin, int passenger) except UNKNOWN nogil
    cdef int _work_out(self, int cabin, int passenger) except UNKNOWN nogil
    cdef int _number(self, const vector[Rider]& riders) except UNKNOWN nogil


cdef inline bint passed_no_more(
    const Cabin* cabins, const Rider* riders, int first, int second
) noexcept nogil:
    """For two cabins of one party: nobody in `first` has passed more stops than in `second`."""
    cdef int index
    if first != second:
        for index in range(cabins[first].count):
            if (
                riders[cabins[first].first + index].passed
                > riders[cabins[second].first + index].passed
            ):
                return False
    return True


cdef inline bint rides_join(
    const Cabin* cabins, const Rider* riders, int first, int second, int eta
) noexcept nogil:
    """For two cabins of one party, met from both ends: nobody passes more than `eta` stops."""
    cdef int index
    if eta >= 0:
        for index in range(cabins[first].count):
            if (
                riders[cabins[first].first + index].passed
                + riders[cabins[second].first + index].passed
                > eta
            ):
                return False
    return True
