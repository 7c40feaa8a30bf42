"""
Pricing of fragments: a sortie together with the bus's path beneath it, on instances with neither
windows nor passengers. Bus arcs must not have negative prices, so paths only get dearer.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t
from libcpp.vector cimport vector

from sarpd.cython_ext.arrays cimport double_array, doubles, int_array, offset_array
from sarpd.cython_ext.problem cimport (
    Problem,
    Rules,
    bus_arc,
    drive,
    fly,
    has_drones,
    landing_arc,
    launch_arc,
    soonest,
)


cdef int PATHS_PER_CHECKPOINT = 20000


cdef struct Best:
    double price
    int parcel
    vector[int] path


cdef class FragmentSearch:
    cdef Problem _problem
    cdef const Rules* _rules
    cdef const double* _price
    cdef object _checkpoint
    cdef int64_t _paths
    cdef double _spare  # minutes that the battery leaves between launch and landing

    cdef vector[vector[double]] _to  # by target, then stop: the least price of a bus path
    cdef vector[double] _least_sortie  # by landing stop, from the launch stop at hand
    cdef vector[Best] _best  # likewise
    cdef vector[int] _path
    cdef vector[uint8_t] _on_path

    cdef vector[int] _arcs
    cdef vector[int64_t] _starts
    cdef vector[double] _found

    def __init__(self, Problem problem, checkpoint):
        self._problem = problem
        self._rules = &problem.rules
        self._checkpoint = checkpoint
        self._spare = (
            problem.rules.longest_sortie - problem.rules.launch_time - problem.rules.recovery_time
        )
        self._to.resize(problem.rules.size)
        self._best.resize(problem.rules.size)
        self._least_sortie.resize(problem.rules.size)

    def below(self, prices, double threshold):
        """The best fragment for each two ends, if below `threshold`: (arcs, starts, prices)."""
        cdef const Rules* rules = self._rules
        cdef vector[int] following
        cdef int stop
        self._price = doubles(prices, rules.num_arcs)
        self._arcs.clear()
        self._starts.assign(1, 0)
        self._found.clear()
        if has_drones(rules):
            for stop in range(rules.size):
                self._checkpoint()
                self._paths_to(stop, -1, self._to[stop], following)
            for stop in range(rules.size):
                self._checkpoint()
                self._search_from(stop, threshold)
        if rules.lands_alone:
            self._search_flights_home(threshold)
        return int_array(self._arcs), offset_array(self._starts), double_array(self._found)

    cdef int _search_from(self, int launch, double threshold) except -1:
        cdef const Rules* rules = self._rules
        cdef int stop, parcel
        for stop in range(rules.size):
            self._best[stop].price = threshold
            self._least_sortie[stop] = INFINITY
            if stop != launch and not (stop == 0 and rules.lands_alone):
                for parcel in range(1, rules.size):
                    self._least_sortie[stop] = min(
                        self._least_sortie[stop], self._sortie_price(launch, parcel, stop)
                    )
        self._on_path.assign(rules.size, False)
        self._on_path[launch] = True
        self._path.assign(1, launch)
        self._extend(0, 0)
        for stop in range(rules.size):
            if self._best[stop].price < threshold:
                self._keep(&self._best[stop])
        return 0

    cdef int _extend(self, double price, double minutes) except -1:
        """Try every way to go on from the path, which the bus leaves `minutes` after the launch."""
        cdef const Rules* rules = self._rules
        cdef int here = self._path.back()
        cdef int stop
        cdef double paid, arrival
        self._paths += 1
        if self._paths % PATHS_PER_CHECKPOINT == 0:
            self._checkpoint()
        for stop in range(rules.size):
            paid = price + self._price[bus_arc(rules, here, stop)]
            arrival = minutes + drive(rules, here, stop)
            if self._on_path[stop] or arrival > self._spare or paid == INFINITY:
                continue
            self._path.push_back(stop)
            self._on_path[stop] = True
            if paid + self._least_sortie[stop] < self._best[stop].price:
                self._land(stop, paid)
            if stop and self._is_promising(stop, paid, arrival + rules.service[stop]):
                self._extend(paid, arrival + rules.service[stop])
            self._on_path[stop] = False
            self._path.pop_back()
        return 0

    cdef bint _is_promising(self, int here, double price, double minutes) noexcept:
        """Valid because the rest is at least a cheapest path, a quickest one and a best sortie."""
        cdef int stop
        for stop in range(self._rules.size):
            if (
                price + self._to[stop][here] + self._least_sortie[stop] < self._best[stop].price
                and minutes + soonest(self._rules, here, stop) <= self._spare
                and not self._on_path[stop]
            ):
                return True
        return False

    cdef int _land(self, int stop, double price) except -1:
        cdef Best* best = &self._best[stop]
        cdef int parcel
        cdef double total
        for parcel in range(1, self._rules.size):
            total = price + self._sortie_price(self._path[0], parcel, stop)
            if total < best.price and not self._on_path[parcel]:
                best.price, best.parcel = total, parcel
                best.path = self._path
        return 0

    cdef int _search_flights_home(self, double threshold) except -1:
        """The drone does not wait for these, so the bus takes its cheapest path to the depot."""
        cdef const Rules* rules = self._rules
        cdef vector[double] home
        cdef vector[int] following
        cdef int parcel, launch
        cdef Best* best
        cdef double total
        for launch in range(rules.size):
            self._best[launch].price = threshold
        for parcel in range(1, rules.size):
            if self._price[landing_arc(rules, parcel, 0)] == INFINITY:
                continue
            self._checkpoint()
            self._paths_to(0, parcel, home, following)
            for launch in range(1, rules.size):
                best = &self._best[launch]
                total = home[launch] + self._sortie_price(launch, parcel, 0)
                if total < best.price:
                    best.price, best.parcel = total, parcel
                    best.path.assign(1, launch)
                    while best.path.back():
                        best.path.push_back(following[best.path.back()])
        for launch in range(rules.size):
            if self._best[launch].price < threshold:
                self._keep(&self._best[launch])
        return 0

    cdef inline double _sortie_price(self, int launch, int parcel, int landing) noexcept:
        cdef const Rules* rules = self._rules
        cdef double flying = fly(rules, launch, parcel) + fly(rules, parcel, landing)
        if flying + rules.drone_service > self._spare:
            return INFINITY
        return (
            self._price[launch_arc(rules, launch, parcel)]
            + self._price[landing_arc(rules, parcel, landing)]
        )

    cdef int _paths_to(
        self, int target, int avoided, vector[double]& prices, vector[int]& following
    ) except -1:
        """Dijkstra's algorithm, over paths that pass neither the depot nor `avoided`."""
        cdef const Rules* rules = self._rules
        cdef vector[uint8_t] settled
        cdef int stop, nearest, here = target
        cdef double price, least
        prices.assign(rules.size, INFINITY)
        following.assign(rules.size, -1)
        settled.assign(rules.size, False)
        prices[target] = 0
        while here >= 0:
            settled[here] = True
            nearest, least = -1, INFINITY
            for stop in range(1, rules.size):
                if settled[stop] or stop == avoided:
                    continue
                price = self._price[bus_arc(rules, stop, here)] + prices[here]
                if price < prices[stop]:
                    prices[stop], following[stop] = price, here
                if prices[stop] < least:
                    nearest, least = stop, prices[stop]
            here = nearest
        return 0

    cdef int _keep(self, const Best* best) except -1:
        cdef const Rules* rules = self._rules
        cdef size_t position, last = best.path.size() - 1
        self._arcs.push_back(launch_arc(rules, best.path[0], best.parcel))
        for position in range(last):
            self._arcs.push_back(bus_arc(rules, best.path[position], best.path[position + 1]))
        self._arcs.push_back(landing_arc(rules, best.parcel, best.path[last]))
        self._starts.push_back(self._arcs.size())
        self._found.push_back(best.price)
        return 0
