# The cheapest way to add a request to a tour. A request is named by its first stop.

from libcpp.vector cimport vector

from sarpd.cython_ext.problem cimport Rules
from sarpd.cython_ext.tour cimport Evaluator, Tour, Visit


cdef enum:
    BY_BUS = 1
    BY_DRONE = 2


cdef struct Insertion:
    double cost  # what it adds; infinite if there is no way
    int carrier
    # By bus: the positions after which the pickup (or parcel) and the drop-off go.
    # By drone: the positions of the launch and the landing.
    int first
    int second


cdef struct Choice:
    Insertion best
    double runner_up  # the cost of the second best, if it was asked for


cdef class Inserter:
    cdef Evaluator evaluator
    cdef const Rules* rules
    cdef object checkpoint
    cdef long long _next_checkpoint
    cdef vector[Insertion] _candidates
    cdef vector[Visit] _trial

    # Fill `choice` with the best insertion by `carriers` that adds less than `cutoff`.
    cdef int choose(
        self, const Tour* tour, int stop, int carriers, double cutoff, bint wants_runner_up,
        Choice* choice
    ) except -1 nogil
    cdef int apply(self, Tour* tour, int stop, Insertion insertion) except -1 nogil
    # Call the checkpoint if enough work has been done since the last time.
    cdef int poll(self) except -1 nogil

    cdef int _list_deliveries(self, const Tour* tour, int stop, double cutoff) except -1 nogil
    cdef int _list_rides(self, const Tour* tour, int pickup, double cutoff) except -1 nogil
    cdef int _list_sorties(self, const Tour* tour, int parcel, double cutoff) except -1 nogil
    cdef int _edit(self, vector[Visit]& visits, int stop, Insertion insertion) except -1 nogil
    cdef int _call_checkpoint(self) except -1 nogil
