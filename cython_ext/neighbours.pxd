# The arcs that leave each stop in one direction, under the prices of one subproblem.

from libcpp.vector cimport vector

from sarpd.cython_ext.subproblem cimport Pricing


cdef struct Move:
    int stop
    int arc
    double price
    double minutes
    double last_time  # a label whose TIME is past this cannot make the move


cdef class Neighbours:
    # By stop. Moves are sorted by falling `last_time`, and leave out the stops where passengers
    # get off (going backward: on), which depend on who is aboard.
    cdef vector[vector[Move]] moves
    cdef vector[vector[int]] sorties  # parcels whose sortie can open there
    cdef vector[vector[int]] flights_home  # parcels that can leave there and land alone
    cdef vector[double] last_time  # the latest TIME on reaching the stop

    cdef int build(self, const Pricing* pricing, bint backward) except -1 nogil
    cdef Move move(
        self, const Pricing* pricing, int origin, int target, bint backward
    ) noexcept nogil
