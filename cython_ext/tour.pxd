# A route as the heuristics edit it. Its timing is that of forward labels, so the rules stand once.

from libcpp.vector cimport vector

from sarpd.cython_ext.label cimport Label
from sarpd.cython_ext.problem cimport Rules


cdef struct Visit:
    int stop
    int lands  # the parcel whose sortie ends here, or 0
    int launches  # the parcel whose sortie starts here, or 0

    # Set by `Evaluator.refresh`. The first four hold before the launch, if there is one.
    bint drone_aboard
    double departure
    double ready  # the earliest launch
    double spent
    double latest_departure  # that adds no delay further on, judged by the bus alone
    int seats_taken
    int stops_to_spare  # by the rider who has the fewest


cdef struct Tour:
    vector[Visit] visits  # from the depot to the depot
    double cost  # infinite if infeasible; 0 without stops
    double load


cdef class Evaluator:
    cdef Rules rules  # a copy, so that `arc_cost` can be swapped for reduced costs
    cdef bint may_postpone
    cdef long long work  # stops timed so far
    cdef object _problem
    cdef vector[Label] _labels
    cdef vector[int] _boarded_at

    # Recompute the cost and all cached fields.
    cdef int refresh(self, Tour* tour) except -1 nogil

    # The cost of an edited copy of a tour's visits. Those before `first` and after `last` are
    # unchanged, and `old_cost` is the tour's. Infinite if the times cannot be met.
    cdef double cost_after_edit(
        self, vector[Visit]& visits, int first, int last, double old_cost
    ) except? -1 nogil

    # Whether seats and the limit on intermediate stops hold.
    cdef bint rides_fit(self, const vector[Visit]& visits) noexcept nogil

    # Take out a request, and the sorties that use its stops. Their stops are added to `removed`.
    cdef int remove(self, Tour* tour, int stop, vector[int]* removed) except -1 nogil

    cdef double _walk(
        self, vector[Visit]& visits, int start, int last, double old_cost
    ) except? -1 nogil
    cdef bint _launch(self, Label* label, int parcel, bint flies_home) noexcept nogil
    cdef void _cache_slack(self, vector[Visit]& visits) noexcept nogil


cdef int clear_tour(Tour* tour) except -1 nogil
cdef int read_tour(const Rules* rules, const int* arcs, int count, Tour* tour) except -1 nogil
cdef int write_arcs(const Rules* rules, const Tour* tour, vector[int]& arcs) except -1 nogil


cdef inline Visit plain_visit(int stop) noexcept nogil:
    return Visit(stop, 0, 0, True, 0, 0, 0, 0, 0, 0)


cdef inline bint is_unused(const Tour* tour) noexcept nogil:
    return tour.visits.size() == 2
