"""Route evaluation for the greedy start, the column heuristic and the ALNS."""

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY
from libc.stdint cimport int64_t
from libc.string cimport memset

from sarpd.cython_ext.arrays cimport double_array, ints, offsets
from sarpd.cython_ext.forward_clock cimport (
    launch_drone,
    serve_and_land,
    serve_in_flight,
    serve_without_drone,
)
from sarpd.cython_ext.label cimport ABOARD, DRONE_TIME, FROM_DEPOT, GONE, TIME
from sarpd.cython_ext.problem cimport Problem, bus_arc, drive, fly, landing_arc, launch_arc


cdef class Evaluator:
    def __init__(self, Problem problem, *, bint may_postpone=True):
        self._problem = problem
        self.rules = problem.rules
        self.may_postpone = may_postpone
        self._boarded_at.resize(self.rules.num_passengers + 1)

    def costs(self, arcs, starts):
        """The cost of each route, or infinity. A route may serve a request more than once."""
        cdef const int* all_arcs = ints(arcs, arcs.size)
        cdef const int64_t* start = offsets(starts, starts.size)
        cdef vector[double] costs
        cdef Tour tour
        cdef int route
        for route in range(starts.size - 1):
            read_tour(&self.rules, all_arcs + start[route], start[route + 1] - start[route], &tour)
            self.refresh(&tour)
            costs.push_back(tour.cost)
        return double_array(costs)

    cdef int refresh(self, Tour* tour) except -1 nogil:
        cdef Visit visit
        tour.load = 0
        for visit in tour.visits:
            tour.load += self.rules.weight[visit.stop] + self.rules.weight[visit.launches]
        if is_unused(tour):
            clear_tour(tour)
        elif tour.load > self.rules.capacity + self.rules.tolerance:
            tour.cost = INFINITY
        elif not self.rides_fit(tour.visits):
            tour.cost = INFINITY
        else:
            tour.cost = self._walk(tour.visits, 0, INT_MAX, 0)
        self._cache_slack(tour.visits)
        return 0

    cdef double cost_after_edit(
        self, vector[Visit]& visits, int first, int last, double old_cost
    ) except? -1 nogil:
        # A sortie can be postponed by what follows it, so timing resumes at its launch.
        cdef int start = max(first - 1, 0)
        while not visits[start].drone_aboard:
            start -= 1
        return self._walk(visits, start, last, old_cost)

    cdef double _walk(
        self, vector[Visit]& visits, int start, int last, double old_cost
    ) except? -1 nogil:
        cdef const Rules* rules = &self.rules
        cdef int end = visits.size() - 1
        cdef int position
        cdef Label label
        cdef Visit* visit = &visits[start]
        cdef double minutes, earliest_launch = 0
        cdef bint on_time = True
        if <int> self._labels.size() < end:
            self._labels.resize(2 * end)

        memset(&label, 0, sizeof(Label))
        label.stop = visit.stop
        label.use[TIME] = visit.departure
        label.use[DRONE_TIME] = visit.ready
        label.spent = visit.spent
        for position in range(start + 1, end + 1):
            self.work += 1
            if visit.launches:
                earliest_launch = label.use[DRONE_TIME]
                if not self._launch(&label, visit.launches, visit.launches == visits[end].lands):
                    return INFINITY
            if label.parcel > ABOARD:
                self._labels[position - 1] = label
                label.parent = position - 1

            visit = &visits[position]
            minutes = drive(rules, label.stop, visit.stop)
            if label.use[TIME] + minutes > rules.deadline[visit.stop] + rules.tolerance:
                return INFINITY
            label.spent += rules.arc_cost[bus_arc(rules, label.stop, visit.stop)]
            label.stop = visit.stop
            if label.parcel <= ABOARD:
                serve_without_drone(rules, &label, minutes)
            elif visit.lands:
                label.spent += rules.arc_cost[landing_arc(rules, visit.lands, visit.stop)]
                on_time = not (visit.stop == 0 and label.use[FROM_DEPOT]) and serve_and_land(
                    rules, &label, self._labels.data(), minutes, visit.lands
                )
                label.parcel = ABOARD
            else:
                on_time = serve_in_flight(rules, &label, self._labels.data(), minutes)
            if not on_time or not self.may_postpone and label.launch > earliest_launch:
                return INFINITY

            if (
                position > last and label.parcel == ABOARD and visit.drone_aboard
                and label.use[TIME] == visit.departure and label.use[DRONE_TIME] == visit.ready
            ):
                return label.spent + old_cost - visit.spent  # the rest is timed as before
            visit.drone_aboard = label.parcel == ABOARD
            visit.departure = label.use[TIME]
            visit.ready = label.use[DRONE_TIME]
            visit.spent = label.spent
        return label.spent if label.use[TIME] <= rules.horizon + rules.tolerance else INFINITY

    cdef bint _launch(self, Label* label, int parcel, bint flies_home) noexcept nogil:
        cdef const Rules* rules = &self.rules
        label.spent += rules.arc_cost[launch_arc(rules, label.stop, parcel)]
        if flies_home and rules.lands_alone:
            label.spent += rules.arc_cost[landing_arc(rules, parcel, 0)]
            label.parcel = GONE
            return label.stop != 0 and launch_drone(rules, label, parcel, fly(rules, parcel, 0))
        label.parcel = parcel
        return launch_drone(rules, label, parcel, 0)

    cdef bint rides_fit(self, const vector[Visit]& visits) noexcept nogil:
        cdef const Rules* rules = &self.rules
        cdef int position, stop, seats = 0
        if rules.num_passengers == 0:
            return True
        for position in range(1, <int> visits.size() - 1):
            stop = visits[position].stop
            seats += rules.boarding[stop]
            if seats > rules.seats:
                return False
            if stop <= rules.num_passengers:
                self._boarded_at[stop] = position
            elif stop < rules.first_parcel and rules.eta >= 0:
                if position - self._boarded_at[stop - rules.num_passengers] - 1 > rules.eta:
                    return False
        return True

    cdef void _cache_slack(self, vector[Visit]& visits) noexcept nogil:
        cdef const Rules* rules = &self.rules
        cdef int end = visits.size() - 1
        cdef int position, stop, boarded, leg, seats = 0
        cdef double minutes, arrival
        for position in range(end + 1):
            stop = visits[position].stop
            seats += rules.boarding[stop]
            visits[position].seats_taken = seats
            visits[position].stops_to_spare = INT_MAX
            if 0 < stop <= rules.num_passengers:
                self._boarded_at[stop] = position
            elif 0 < stop < rules.first_parcel and rules.eta >= 0:
                boarded = self._boarded_at[stop - rules.num_passengers]
                for leg in range(boarded, position):
                    visits[leg].stops_to_spare = min(
                        visits[leg].stops_to_spare, rules.eta - (position - boarded - 1)
                    )

        visits[end].latest_departure = rules.horizon
        for position in range(end, 0, -1):
            stop = visits[position].stop
            minutes = drive(rules, visits[position - 1].stop, stop)
            arrival = visits[position - 1].departure + minutes
            visits[position - 1].latest_departure = min(
                max(rules.closes[stop], arrival),
                visits[position].latest_departure - rules.service[stop],
            ) - minutes

    cdef int remove(self, Tour* tour, int stop, vector[int]* removed) except -1 nogil:
        cdef const Rules* rules = &self.rules
        cdef int request = rules.request[stop]
        cdef int position, kept = 0, launched_at = 0
        cdef Visit* visits = tour.visits.data()
        cdef int parcel
        removed.push_back(stop)
        for position in range(1, <int> tour.visits.size()):
            parcel = visits[position].lands
            if parcel and (
                parcel == stop
                or rules.request[visits[position].stop] == request
                or rules.request[visits[launched_at].stop] == request
            ):
                visits[position].lands = visits[launched_at].launches = 0
                if parcel != stop:
                    removed.push_back(parcel)
            if visits[position].launches:
                launched_at = position
        for position in range(<int> tour.visits.size()):
            if rules.request[visits[position].stop] != request:
                visits[kept] = visits[position]
                kept += 1
        tour.visits.resize(kept)
        return self.refresh(tour)


cdef int clear_tour(Tour* tour) except -1 nogil:
    tour.visits.assign(2, plain_visit(0))
    tour.cost = tour.load = 0
    return 0


cdef int read_tour(const Rules* rules, const int* arcs, int count, Tour* tour) except -1 nogil:
    """Fill a tour from a route's arcs. It still needs a refresh."""
    cdef int index, kind, tail, head
    tour.visits.assign(1, plain_visit(0))
    for index in range(count):
        kind = arcs[index] // (rules.size * rules.size)
        tail = arcs[index] // rules.size % rules.size
        head = arcs[index] % rules.size
        if kind == 0:
            tour.visits.push_back(plain_visit(head))
        elif kind == 1:
            tour.visits[tour.visits.size() - 1].launches = head
        else:
            tour.visits[tour.visits.size() - 1].lands = tail
    return 0


cdef int write_arcs(const Rules* rules, const Tour* tour, vector[int]& arcs) except -1 nogil:
    cdef const Visit* visit
    cdef size_t position
    for position in range(tour.visits.size()):
        visit = &tour.visits[position]
        if position:
            arcs.push_back(bus_arc(rules, tour.visits[position - 1].stop, visit.stop))
        if visit.lands:
            arcs.push_back(landing_arc(rules, visit.lands, visit.stop))
        if visit.launches:
            arcs.push_back(launch_arc(rules, visit.stop, visit.launches))
    return 0
