"""The labeling search. One loop serves both directions, and exact and heuristic pricing."""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset
from libcpp.algorithm cimport pop_heap, push_heap

from sarpd.cython_ext cimport backward_clock, forward_clock
from sarpd.cython_ext.bits cimport has_bit
from sarpd.cython_ext.cabins cimport IMPOSSIBLE, Cabin
from sarpd.cython_ext.completion cimport may_complete
from sarpd.cython_ext.extension cimport (
    close_sortie,
    forget_clock,
    keep_drone_state,
    open_sortie,
    send_drone_home,
    use_arc,
    visit_stop,
)
from sarpd.cython_ext.label cimport (
    ABOARD,
    DRONE_TIME,
    DUE,
    FROM_DEPOT,
    GONE,
    LATEST_LAUNCH,
    TIME,
)
from sarpd.cython_ext.label_store cimport REJECTED, Dominance
from sarpd.cython_ext.problem cimport Rules, landing_arc, launch_arc, soonest
from sarpd.cython_ext.subproblem cimport Subproblem


cdef int64_t EXTENSIONS_PER_CHECKPOINT = 20000


cdef inline uint64_t* _copy(uint64_t* target, const uint64_t* source, int size) noexcept nogil:
    cdef int word
    for word in range(size):
        target[word] = source[word]
    return target


# Cython's priority_queue would abort the process, not raise, when memory runs out.
cdef inline int _push(vector[Ranked]& heap, double rank, int index) except -1 nogil:
    heap.push_back(Ranked(rank, index))
    push_heap(heap.begin(), heap.end())
    return 0


cdef inline int _pop(vector[Ranked]& heap) noexcept nogil:
    cdef int index = heap.front().second
    pop_heap(heap.begin(), heap.end())
    heap.pop_back()
    return index


@cython.final
cdef class Labeling:
    """A search in one direction. Its buffers are reused from run to run."""

    def __init__(self, *, bint backward):
        self.backward = backward
        self.store = LabelStore()
        self.neighbours = Neighbours()

    @property
    def num_labels(self):
        return self.store.num_labels

    @property
    def num_dominated(self):
        return self.store.num_dominated

    @property
    def num_dominated_by_idle_drone(self):
        return self.store.num_dominated_by_idle_drone

    def run(
        self, Subproblem subproblem, checkpoint, *, double threshold, Labeling opposite=None,
        double reach=INFINITY, size_t route_limit=0, size_t label_limit=0, bint dominance=True,
        int bucket_limit=0, bint same_stops_only=False, double idle_margin=INFINITY,
        bint drops_useless_sorties=False
    ):
        if opposite is not None and (
            opposite.store.cabins is not subproblem.cabins
            or opposite.pricing.num_words != subproblem.pricing.num_words
        ):
            raise ValueError("completion bounds must come from the same instance and cuts")
        self.store.reset(
            subproblem, Dominance(dominance, same_stops_only, bucket_limit, idle_margin),
            self.backward
        )
        self.pricing = &subproblem.pricing
        self.threshold = threshold
        self.extensions = self.pruned = 0
        self.complete = False
        self.finished.clear()
        self.best_finished.clear()
        self._queue.clear()
        self._cabins = subproblem.cabins
        self._has_opposite = opposite is not None
        self._opposite = opposite.store if self._has_opposite else None
        self._route_limit = route_limit
        self._reach = reach
        self._drops_useless_sorties = drops_useless_sorties
        self._scratch.assign(2 * self.pricing.num_words + 1, 0)
        self._checkpoint = checkpoint
        try:
            with nogil:
                self.neighbours.build(self.pricing, self.backward)
                self._start()
                self._search(label_limit or <size_t> -1)
        finally:
            self._checkpoint = self._opposite = None
        # A truncated or heuristic run says nothing about the labels that it did not make.
        if self.complete and not bucket_limit and not drops_useless_sorties:
            self.store.reach = reach

    cdef int _start(self) except -1 nogil:
        cdef const Rules* rules = &self.pricing.rules
        cdef Label label
        memset(&label, 0, sizeof(Label))
        label.parent = label.previous_kink = -1
        if self.backward:
            label.use[TIME] = label.use[DUE] = label.use[DRONE_TIME] = -rules.horizon
        self._offer(&label, self._scratch.data())
        if self.backward and rules.lands_alone:
            label.parcel = GONE
            self._offer(&label, self._scratch.data())
        return 0

    cdef int _search(self, size_t label_limit) except -1 nogil:
        cdef int num_words = self.pricing.num_words
        cdef int64_t next_checkpoint = EXTENSIONS_PER_CHECKPOINT
        cdef const uint64_t* bits
        cdef Label parent
        cdef int index
        cdef size_t position

        while not self._queue.empty():
            index = _pop(self._queue)
            if self.store.labels[index].dominated:
                continue
            if self.store.num_labels + self.finished.size() > label_limit:
                return 0
            if self.extensions >= next_checkpoint:
                next_checkpoint = self.extensions + EXTENSIONS_PER_CHECKPOINT
                self._poll()

            # Copies, because the store moves as it grows. Children inherit `parent`.
            parent = self.store.labels[index]
            parent.parent = index
            parent.flown_home = 0
            bits = _copy(
                self._scratch.data() + num_words, &self.store.bits[<size_t> index * num_words],
                num_words
            )
            if parent.parcel == ABOARD:
                self._open_sorties(&parent, bits)
            self.list_moves(&parent)
            for position in range(self.moves.size()):
                self._advance(&parent, bits, &self.moves[position])
        self.complete = True
        return 0

    cdef int _poll(self) except -1 nogil:
        with gil:
            self._checkpoint()
        return 0

    cdef int list_moves(self, const Label* label) except -1 nogil:
        """The bus arcs that the label can take in time, given who is aboard."""
        cdef const Rules* rules = &self.pricing.rules
        cdef const Cabin* cabin = &self._cabins.cabins[label.cabin]
        cdef int exit_offset = 0 if self.backward else rules.num_passengers
        cdef const vector[Move]* moves = &self.neighbours.moves[label.stop]
        cdef const Move* usual = moves.const_data()
        cdef const Move* end = usual + moves.size()
        cdef Move move
        cdef int rider
        self.moves.clear()
        for rider in range(cabin.first, cabin.first + cabin.count):
            move = self.neighbours.move(
                self.pricing, label.stop, self._cabins.riders[rider].passenger + exit_offset,
                self.backward
            )
            if move.price < INFINITY and label.use[TIME] <= move.last_time:
                self.moves.push_back(move)
        if not cabin.must_alight:
            while usual != end and label.use[TIME] <= usual.last_time:
                if usual.stop != label.parcel or usual.stop == 0:
                    self.moves.push_back(usual[0])
                usual += 1
        return 0

    cdef int _open_sorties(self, const Label* parent, const uint64_t* bits) except -1 nogil:
        cdef const Pricing* pricing = self.pricing
        cdef uint64_t* child_bits = self._scratch.data()
        cdef Label child
        cdef int parcel
        for parcel in self.neighbours.sorties[parent.stop]:
            child = parent[0]
            _copy(child_bits, bits, pricing.num_words)
            if open_sortie(pricing, &child, child_bits, parcel, self.backward):
                self._offer(&child, child_bits)
        if not self.backward:
            for parcel in self.neighbours.flights_home[parent.stop]:
                child = parent[0]
                _copy(child_bits, bits, pricing.num_words)
                if send_drone_home(pricing, &child, child_bits, parcel):
                    self._offer(&child, child_bits)
        return 0

    cdef int _advance(
        self, const Label* parent, const uint64_t* bits, const Move* move
    ) except -1 nogil:
        cdef const Pricing* pricing = self.pricing
        cdef const Rules* rules = &pricing.rules
        cdef int stop = move.stop
        self.extensions += 1
        if stop == 0:
            return self._finish(parent, move)
        if has_bit(bits, rules.request[stop]):
            return 0
        if self._has_opposite and not may_complete(
            self._opposite, parent, bits, stop, move.minutes,
            self.threshold - parent.cost - move.price
        ):
            self.pruned += 1
            return 0

        cdef int cabin = parent.cabin
        cdef int passenger = rules.request[stop] + 1 if stop < rules.first_parcel else 0
        if cabin or passenger:
            if passenger and (stop == passenger) != self.backward and self._rides(cabin, passenger):
                return 0
            cabin = self._cabins.after(cabin, passenger)
            if cabin == IMPOSSIBLE:
                return 0

        cdef Label moved = parent[0]
        cdef Label child
        cdef uint64_t* child_bits = self._scratch.data()
        moved.stop = stop
        moved.cabin = cabin
        use_arc(pricing, &moved, move.arc)

        child = moved
        _copy(child_bits, bits, pricing.num_words)
        if keep_drone_state(
            pricing, &child, self.store.labels, move.minutes, self.backward
        ) and visit_stop(pricing, &child, child_bits, self.backward):
            self._offer(&child, child_bits)

        cdef int parcel
        if parent.parcel > ABOARD:
            self._close(&moved, bits, move)
        elif parent.parcel == GONE and self.backward:
            for parcel in self.neighbours.flights_home[stop]:
                if not has_bit(bits, rules.request[parcel]):
                    child = moved
                    child.parcel = parcel
                    use_arc(pricing, &child, landing_arc(rules, parcel, 0))
                    backward_clock.assume_flight_home(rules, &child, parcel)
                    self._close(&child, bits, move)
        return 0

    cdef int _close(self, Label* child, const uint64_t* bits, const Move* move) except -1 nogil:
        cdef const Pricing* pricing = self.pricing
        cdef const Rules* rules = &pricing.rules
        cdef int arc = (
            launch_arc(rules, child.stop, child.parcel) if self.backward
            else landing_arc(rules, child.parcel, child.stop)
        )
        if pricing.price[arc] == INFINITY:
            return 0
        cdef uint64_t* child_bits = _copy(self._scratch.data(), bits, pricing.num_words)
        if close_sortie(
            pricing, child, child_bits, self.store.labels, move.minutes, self.backward
        ) and visit_stop(pricing, child, child_bits, self.backward):
            self._offer(child, child_bits)
        return 0

    cdef int _finish(self, const Label* parent, const Move* move) except -1 nogil:
        """Return to the depot, and keep the route if it is among the best."""
        cdef const Rules* rules = &self.pricing.rules
        if parent.cabin or not self._route_limit:
            return 0
        cdef Label route = parent[0]
        route.stop = 0
        use_arc(self.pricing, &route, move.arc)
        if route.parcel > ABOARD:
            if rules.lands_alone or route.use[FROM_DEPOT]:
                return 0
            use_arc(self.pricing, &route, landing_arc(rules, route.parcel, 0))
            if not forward_clock.serve_and_land(
                rules, &route, self.store.labels, move.minutes, route.parcel
            ) or route.use[TIME] > rules.horizon + rules.tolerance:
                return 0
            route.parcel = ABOARD
        if route.cost >= self.threshold:
            return 0

        cdef int index = self.finished.size()
        if self.best_finished.size() == self._route_limit:
            index = _pop(self.best_finished)
            self.finished[index] = route
        else:
            self.finished.push_back(route)
        _push(self.best_finished, route.cost, index)
        if self.best_finished.size() == self._route_limit:
            self.threshold = self.best_finished.front().first
        return 0

    cdef int _offer(self, Label* label, const uint64_t* bits) except -1 nogil:
        cdef const Pricing* pricing = self.pricing
        cdef const Rules* rules = &pricing.rules
        cdef int parcel = label.parcel
        cdef double gain
        if not pricing.tracks_clock:
            forget_clock(rules, label, self.backward)
        if label.use[pricing.progress] > self._reach and label.parent >= 0:
            return 0
        if label.cabin and not self._riders_can_alight(label):
            return 0

        if parcel == GONE:
            label.use[DRONE_TIME] = -rules.horizon
        elif parcel > ABOARD and self.backward:
            if (
                backward_clock.earliest_parcel_arrival(rules, label)
                > rules.deadline[parcel] + 2 * rules.tolerance
            ):
                return 0
        elif parcel > ABOARD and self._drops_useless_sorties and label.slope > 0:
            # Once postponing costs more than the sortie can gain, the route is better without
            # it, and the search makes that route too.
            gain = -pricing.least_launch_price[parcel] - pricing.least_landing_price[parcel]
            label.use[LATEST_LAUNCH] = max(
                label.use[LATEST_LAUNCH], -label.kink - max(gain, 0.0) / label.slope
            )

        cdef int index = self.store.insert(label, bits)
        if index != REJECTED:
            _push(self._queue, -label.use[pricing.progress], index)
        return 0

    cdef bint _rides(self, int cabin, int passenger) noexcept nogil:
        cdef int first = self._cabins.cabins[cabin].first
        cdef int rider
        for rider in range(first, first + self._cabins.cabins[cabin].count):
            if self._cabins.riders[rider].passenger == passenger:
                return True
        return False

    cdef bint _riders_can_alight(self, const Label* label) noexcept nogil:
        """Everyone aboard can still reach the other end of their ride in time."""
        cdef const Rules* rules = &self.pricing.rules
        cdef const Cabin* cabin = &self._cabins.cabins[label.cabin]
        cdef int rider, stop
        cdef double minutes
        for rider in range(cabin.first, cabin.first + cabin.count):
            stop = self._cabins.riders[rider].passenger
            if self.backward:
                minutes = soonest(rules, stop, label.stop)
            else:
                stop += rules.num_passengers
                minutes = soonest(rules, label.stop, stop)
            if label.use[TIME] + minutes > self.neighbours.last_time[stop]:
                return False
        return True
