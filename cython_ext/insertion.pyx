"""
Insertion for all heuristics. Positions are first ranked by an estimate that takes constant time,
and only timed in full while the estimate can still beat the best.
"""

from libc.math cimport INFINITY

from sarpd.cython_ext.problem cimport bus_arc, delay_cost, drive, fly, landing_arc, launch_arc
from sarpd.cython_ext.tour cimport is_unused, plain_visit


cdef long long WORK_PER_CHECKPOINT = 200000


cdef class Inserter:
    def __init__(self, Evaluator evaluator, checkpoint):
        self.evaluator = evaluator
        self.rules = &evaluator.rules
        self.checkpoint = checkpoint
        self._next_checkpoint = evaluator.work + WORK_PER_CHECKPOINT

    cdef int choose(
        self, const Tour* tour, int stop, int carriers, double cutoff, bint wants_runner_up,
        Choice* choice
    ) except -1 nogil:
        cdef const Rules* rules = self.rules
        cdef bint is_ride = stop < rules.first_parcel
        cdef Insertion candidate
        choice.best.cost = choice.runner_up = INFINITY
        self.evaluator.work += tour.visits.size()
        self.poll()
        if tour.load + rules.weight[stop] > rules.capacity + rules.tolerance:
            return 0

        self._candidates.clear()
        if carriers & BY_BUS and is_ride:
            self._list_rides(tour, stop, cutoff)
        elif carriers & BY_BUS:
            self._list_deliveries(tour, stop, cutoff)
        if carriers & BY_DRONE and rules.flyable[stop]:
            self._list_sorties(tour, stop, cutoff)

        while _take_cheapest(self._candidates, cutoff, &candidate):
            self._trial = tour.visits
            self._edit(self._trial, stop, candidate)
            if is_ride and not self.evaluator.rides_fit(self._trial):
                continue
            candidate.cost = self.evaluator.cost_after_edit(
                self._trial, candidate.first + 1, candidate.second + 2, tour.cost
            ) - tour.cost
            if candidate.cost >= cutoff:
                continue
            if candidate.cost < choice.best.cost:
                choice.runner_up = choice.best.cost
                choice.best = candidate
            else:
                choice.runner_up = candidate.cost
            cutoff = min(cutoff, choice.runner_up if wants_runner_up else choice.best.cost)
        return 0

    cdef int apply(self, Tour* tour, int stop, Insertion insertion) except -1 nogil:
        self._edit(tour.visits, stop, insertion)
        return self.evaluator.refresh(tour)

    cdef int _list_deliveries(self, const Tour* tour, int stop, double cutoff) except -1 nogil:
        cdef const Rules* rules = self.rules
        cdef const Visit* visits = tour.visits.const_data()
        cdef int leg
        cdef double cost, time
        for leg in range(<int> tour.visits.size() - 1):
            if visits[leg].stops_to_spare < 1:
                continue
            time = visits[leg].departure
            cost = _go(rules, visits[leg].stop, stop, &time) - _leg_cost(rules, tour, leg)
            cost += _rejoin(rules, stop, &visits[leg], time)
            if cost < cutoff:
                self._candidates.push_back(Insertion(cost, BY_BUS, leg, leg))
        return 0

    cdef int _list_rides(self, const Tour* tour, int pickup, double cutoff) except -1 nogil:
        cdef const Rules* rules = self.rules
        cdef const Visit* visits = tour.visits.const_data()
        cdef int legs = tour.visits.size() - 1
        cdef int dropoff = pickup + rules.num_passengers
        cdef int first, second, here
        cdef double boarding_cost, cost, time, alighted
        for first in range(legs):
            if visits[first].stops_to_spare < 1:
                continue
            time = visits[first].departure
            boarding_cost = _go(rules, visits[first].stop, pickup, &time)
            boarding_cost -= _leg_cost(rules, tour, first)
            here = pickup
            for second in range(first, legs if rules.eta < 0 else min(legs, first + rules.eta + 1)):
                if second > first:
                    if here == pickup:
                        boarding_cost += rules.arc_cost[bus_arc(rules, pickup, visits[second].stop)]
                    time += drive(rules, here, visits[second].stop)
                    here = visits[second].stop
                    time = max(time + rules.service[here], visits[second].departure)
                if boarding_cost == INFINITY:
                    break
                if visits[second].seats_taken + rules.boarding[pickup] > rules.seats:
                    break
                if visits[second].stops_to_spare < 1 + (second == first):
                    continue
                alighted = time
                cost = boarding_cost + _go(rules, here, dropoff, &alighted)
                cost += _rejoin(rules, dropoff, &visits[second], alighted)
                if second > first:
                    cost -= _leg_cost(rules, tour, second)
                if cost < cutoff:
                    self._candidates.push_back(Insertion(cost, BY_BUS, first, second))
        return 0

    cdef int _list_sorties(self, const Tour* tour, int parcel, double cutoff) except -1 nogil:
        cdef const Rules* rules = self.rules
        cdef const Visit* visits = tour.visits.const_data()
        cdef int end = tour.visits.size() - 1
        cdef double spare = rules.longest_sortie - rules.recovery_time
        cdef int first, second, stop
        cdef bint alone
        cdef double launch_cost, cost, outward, homeward, driving, start, met, late
        for first in range(end):
            if visits[first].launches or not visits[first].drone_aboard:
                continue
            launch_cost = rules.arc_cost[launch_arc(rules, visits[first].stop, parcel)]
            outward = rules.launch_time + fly(rules, visits[first].stop, parcel)
            if launch_cost == INFINITY or visits[first].ready + outward > (
                rules.deadline[parcel] + rules.tolerance
            ):
                continue
            driving = rules.launch_time
            for second in range(first + 1, end + 1):
                stop = visits[second].stop
                alone = stop == 0 and rules.lands_alone
                driving += drive(rules, visits[second - 1].stop, stop)
                homeward = rules.drone_service + fly(rules, parcel, stop)
                if (driving <= spare or alone) and outward + homeward <= spare:
                    met = max(visits[first].ready + outward, rules.opens[parcel]) + homeward
                    start = max(visits[first].ready, met - spare)
                    late = max(
                        start + rules.launch_time - visits[first].latest_departure,
                        met + rules.recovery_time - visits[second].latest_departure,
                    )
                    cost = launch_cost + rules.arc_cost[landing_arc(rules, parcel, stop)]
                    cost += delay_cost(rules, parcel, start + outward) + _push_cost(rules, late)
                    if cost < cutoff:
                        self._candidates.push_back(Insertion(cost, BY_DRONE, first, second))
                driving += rules.service[stop]
                if visits[second].launches or driving > spare and not rules.lands_alone:
                    break
        return 0

    cdef int _edit(self, vector[Visit]& visits, int stop, Insertion insertion) except -1 nogil:
        if insertion.carrier == BY_DRONE:
            visits[insertion.first].launches = visits[insertion.second].lands = stop
            return 0
        if stop < self.rules.first_parcel:
            visits.insert(
                visits.begin() + insertion.second + 1,
                plain_visit(stop + self.rules.num_passengers),
            )
        visits.insert(visits.begin() + insertion.first + 1, plain_visit(stop))
        return 0

    cdef int poll(self) except -1 nogil:
        return self._call_checkpoint() if self.evaluator.work > self._next_checkpoint else 0

    cdef int _call_checkpoint(self) except -1 nogil:
        self._next_checkpoint = self.evaluator.work + WORK_PER_CHECKPOINT
        with gil:
            self.checkpoint()
        return 0


cdef inline double _leg_cost(const Rules* rules, const Tour* tour, int leg) noexcept nogil:
    if is_unused(tour):
        return 0
    return rules.arc_cost[bus_arc(rules, tour.visits[leg].stop, tour.visits[leg + 1].stop)]


cdef inline double _go(const Rules* rules, int origin, int stop, double* time) noexcept nogil:
    """The cost of driving to a new stop. `time` moves from one departure to the next."""
    cdef double arrival = time[0] + drive(rules, origin, stop)
    time[0] = max(arrival, rules.opens[stop]) + rules.service[stop]
    if arrival > rules.deadline[stop] + rules.tolerance:
        return INFINITY
    return rules.arc_cost[bus_arc(rules, origin, stop)] + delay_cost(rules, stop, arrival)


cdef inline double _rejoin(
    const Rules* rules, int stop, const Visit* before, double departure
) noexcept nogil:
    """The cost of driving from a new stop to the one that follows `before`."""
    cdef int target = before[1].stop
    cdef double due = before.latest_departure + drive(rules, before.stop, target)
    cdef double late = departure + drive(rules, stop, target) - due
    return rules.arc_cost[bus_arc(rules, stop, target)] + _push_cost(rules, late)


cdef inline double _push_cost(const Rules* rules, double minutes) noexcept nogil:
    return rules.least_penalty * minutes if minutes > rules.tolerance else 0


cdef inline bint _take_cheapest(
    vector[Insertion]& candidates, double cutoff, Insertion* cheapest
) noexcept nogil:
    cdef int index, best = -1
    for index in range(<int> candidates.size()):
        if candidates[index].cost < cutoff:
            best, cutoff = index, candidates[index].cost
    if best < 0:
        return False
    cheapest[0] = candidates[best]
    candidates[best] = candidates.back()
    candidates.pop_back()
    return True
