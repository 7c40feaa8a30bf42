# C types for the hot loops of sarpd/verifier.py. They change nothing but its speed: arithmetic on
# an `Int`, and each conversion to one, raises OverflowError if the result does not fit.
# Sets of bits and products of a rate and a time stay Python's integers. The searches format a
# number in each turn, and that is where Python heeds Ctrl-C.

cimport cython

ctypedef long long Int

cdef Int BUS, LAUNCH, LANDING, UNSERVED, NO_ARC, ABOARD, GONE


@cython.final
cdef class Network:
    cdef readonly object instance, bus
    cdef readonly Int ready, home_by, capacity, launching, landing, first_launch, dropping
    cdef readonly list[Int] opens, closes, deadline, service, weight, longest, endurance
    cdef readonly list rate
    cdef readonly list[list[list[Int]]] time
    cdef readonly list[list[Int]] soonest
    cdef readonly list cost

    @cython.locals(late=Int)
    cpdef Int delay(self, Int stop, Int start)


@cython.final
@cython.no_gc
cdef class Label:
    cdef Int stop, cost, load, services, time, free, parcel, driven, flown, latest
    cdef bint from_depot, is_dominated
    cdef tuple kinks, riders
    cdef object memory, served, twice, odd

    @cython.locals(new=Label)
    cdef Label copy(self)

    cdef object postponing(self, Int launch)

    cdef bint postpone(self, Int launch) except -1

    cdef end_sortie(self, Int parcel, Int free)


@cython.final
cdef class RouteSearch:
    cdef Network net
    cdef object instance
    cdef list[list[list[Int]]] price
    cdef list[Int] charges, rest, back, weight
    cdef list bit, remembers, members, keeps, queue
    cdef dict moves, buckets
    cdef Int size, slot, labels, passengers
    cdef bint has_clock
    cdef Label best

    @cython.locals(net=Network, here=Int, stop=Int, parcel=Int)
    cdef extend(self, Label label)

    @cython.locals(net=Network, pickup=Int, dropoff=Int, arrival=Int)
    cdef bint is_hopeless(self, Int cost, Int time, Int stop, tuple riders) except -1

    @cython.locals(net=Network)
    cdef bint serve(self, Label label, Int stop, Int start, Int since_launch) except -1

    @cython.locals(total=Int)
    cdef Int charge(self, object cuts, Int enough)

    @cython.locals(
        net=Network, here=Int, outward=Int, start=Int, earliest=Int, label=Label, gone=Label
    )
    cdef launch(self, Label before, Int parcel)

    @cython.locals(net=Network, parcel=Int, back=Int, landed=Int)
    cdef Int land(self, Label label, Int stop, Int arrival, Int driven)

    @cython.locals(
        net=Network, parcel=Int, minutes=Int, service=Int, arrival=Int, driven=Int, start=Int,
        cost=Int, landed=Int, label=Label, ends=Label,
    )
    cdef drive(self, Label before, Int stop, tuple riders)

    cdef leave(self, Label label, Int time, object delivered)

    @cython.locals(landed=Label, bucket=list)
    cdef store(self, Label label)

    @cython.locals(other=Label)
    cdef bint is_dominated(self, Label label) except -1

    @cython.locals(lead=Int)
    cdef bint dominates(self, Label one, Label other) except -1

    @cython.locals(label=Label)
    cpdef least(self)
