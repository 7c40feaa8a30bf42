"""
Prices whole routes of the rural bus's fleet, by labels that run forward.

A layer is some calls of one bus, all in one wave. A vehicle meets at most one call of a wave, so
each layer builds its trips on those of the layers before. A trip guesses at its call how many
passengers it takes, and each leg then costs ride for those still aboard.
"""

from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint64_t
from libcpp.algorithm cimport reverse, sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sarpd.cython_ext.arrays cimport doubles, int_array, offset_array
from sarpd.cython_ext.rural_labels cimport Label, Labels
from sarpd.cython_ext.rural_line cimport Call, Line, drive, first_leg_cost

ctypedef pair[double, pair[int, int]] Ending  # a reduced cost, the last label and the end

cdef int64_t STEPS_PER_CHECKPOINT = 1_000_000
cdef int ROUTES_PER_LAST_NODE = 6


cdef struct Layer:
    int wave, first_call, end_call, people


# The labels of a cell lie together, cheapest first.
cdef struct Cell:
    int node, begin, end
    double soonest


# A call by which to go from the last node of one trip to the first of the next.
cdef struct Transfer:
    double cost, latest, ready


class GaveUp(Exception):
    pass


cdef class Labeler:
    cdef Line _line
    cdef Labels _labels
    cdef object _checkpoint
    cdef vector[Layer] _layers
    cdef const double* _price  # by head and tail
    cdef bint _has_clock, _parcels_may_lead
    cdef int64_t _step_limit, _next_checkpoint

    cdef vector[vector[int]] _free  # by node: labels between trips, cheapest first
    cdef vector[vector[int]] _emptied  # by node: labels of all layers with no one aboard
    cdef vector[vector[int]] _carrying  # by node: those of this layer with so many aboard
    cdef vector[vector[Cell]] _cells, _fuller_cells  # by parcels; the latter with one more aboard
    cdef vector[double] _nearest_call  # by node: the least drive to one of this layer
    cdef vector[Transfer] _transfers
    cdef vector[Ending] _endings

    def __init__(self, Line line, layers, checkpoint):
        self._line, self._labels, self._checkpoint = line, Labels(), checkpoint
        for wave, first_call, end_call, people in layers:
            self._layers.push_back(Layer(wave, first_call, end_call, people))

    @property
    def steps(self):
        return self._labels.steps

    def search(self, prices, neighbours, cuts, *, bint has_clock, int width, int64_t step_limit):
        cdef Line line = self._line
        cdef int people = line.num_passengers + 1, end
        members, memory, charges = cuts
        self._price = doubles(prices, line.num_nodes * line.num_nodes)
        self._labels.reset(neighbours, members, memory, charges, line.first_boarding, width)
        self._has_clock, self._step_limit, self._next_checkpoint = has_clock, step_limit, 0
        self._parcels_may_lead = (prices[1:people, people:line.num_requests + 1] < INFINITY).any()
        self._endings.clear()
        try:
            if line.has_own_ends:
                for end in range(line.first_end, line.first_boarding):
                    self._search(end, end + 1)
            else:
                self._search(line.first_end, line.first_boarding)
        except GaveUp:
            return -INFINITY
        finally:
            sort(self._endings.begin(), self._endings.end())
        return self._endings[0].first if self._endings.size() else INFINITY

    def routes(self, double below, size_t most):
        cdef vector[int] arcs, taken = vector[int](self._line.num_nodes)
        cdef vector[int64_t] starts = vector[int64_t](1)
        cdef Ending ending
        cdef int last
        for ending in self._endings:
            if ending.first >= below or starts.size() > most:
                break
            last = self._labels.all[ending.second.first].node
            taken[last] += 1
            if taken[last] <= ROUTES_PER_LAST_NODE:
                self._trace(ending.second.first, ending.second.second, arcs)
                starts.push_back(arcs.size())
        return int_array(arcs), offset_array(starts)

    cdef inline double _arc(self, int tail, int head) noexcept:
        return self._price[head * self._line.num_nodes + tail]

    cdef int _search(self, int first_end, int end_of_ends) except -1:
        cdef Line line = self._line
        cdef Labels labels = self._labels
        cdef size_t index
        cdef int node
        self._free.assign(line.first_end, vector[int]())
        self._emptied.assign(line.first_end, vector[int]())
        for node in range(line.num_requests + 1, line.first_end):
            if not line.has_own_ends or line.own_end[node] == first_end:
                labels.open_cell(self._free[node], 0)
                labels.propose(Label(self._arc(0, node), 0, 0, node, 0, False))
                labels.close_cell(self._free[node])
        for index in range(self._layers.size()):
            self._fill_layer(&self._layers[index])
        self._finish(first_end, end_of_ends)
        return 0

    cdef int _fill_layer(self, const Layer* layer) except -1:
        cdef Line line = self._line
        cdef const Call* call = &line.calls[layer.first_call]
        cdef int room = line.room if call.has_parcels else 0, first_label = self._labels.all.size()
        cdef int aboard, parcels, node, index
        cdef vector[int] fresh
        self._nearest_call.assign(line.first_end, INFINITY)
        for node in range(1, line.first_end):
            for index in range(layer.first_call, layer.end_call):
                self._nearest_call[node] = min(
                    self._nearest_call[node], drive(line, line.place[node], line.calls[index].place)
                )

        self._cells.assign(room + 1, vector[Cell]())
        for aboard in range(layer.people, -1, -1):
            self._fuller_cells.swap(self._cells)
            self._cells.assign(room + 1, vector[Cell]())
            self._carrying.assign(line.num_requests + 1, vector[int]())
            for parcels in range(room + 1):
                for node in range(1, line.num_passengers + 1 if aboard < layer.people else 0):
                    if line.bus[node] == call.bus:
                        self._fill_cell(layer, node, aboard, parcels)
                if parcels and (self._parcels_may_lead or not aboard):
                    for node in range(line.num_passengers + 1, line.num_requests + 1):
                        self._fill_cell(layer, node, aboard, parcels)

        for node in range(1, line.num_requests + 1):
            fresh.clear()
            for index in self._emptied[node]:
                if index >= first_label:
                    fresh.push_back(index)
                    if not call.has_parcels:  # It must not dominate one that can take a parcel.
                        self._labels.all[index].parcels = line.room
            if fresh.size():
                self._labels.merge(self._free[node], fresh)
            self._heed_limits()
        return 0

    cdef int _fill_cell(self, const Layer* layer, int node, int aboard, int parcels) except -1:
        cdef Labels labels = self._labels
        cdef bint is_person = node <= self._line.num_passengers
        cdef vector[Cell]* sources = &self._cells[parcels - 1 + is_person]
        if is_person:
            sources = &self._fuller_cells[parcels]
        cdef bint may_begin = parcels + is_person == 1
        if sources.empty() and not may_begin:
            return 0

        cdef vector[int]* rivals = &self._carrying[node] if aboard else &self._emptied[node]
        cdef Cell cell = Cell(node, labels.all.size(), 0, INFINITY)
        cdef Label label = Label(0, layer.wave, 0, node, parcels, False)
        cdef int index
        labels.open_cell(rivals[0], parcels)
        for index in range(sources.size()):
            self._go_on(&sources[0][index], label, aboard + is_person)
        if may_begin:
            self._begin_trips(layer, label, aboard + is_person)
        labels.close_cell(rivals[0])
        cell.end = labels.all.size()
        for index in range(cell.begin, cell.end):
            cell.soonest = min(cell.soonest, labels.all[index].ready)
        if cell.begin < cell.end:
            self._cells[parcels].push_back(cell)
        labels.steps += 10 + 2 * sources.size()
        return self._heed_limits()

    cdef inline int _go_on(self, const Cell* source, Label label, int people) except -1:
        """Within a trip, with so many people on the leg."""
        cdef Line line = self._line
        cdef Labels labels = self._labels
        cdef double leg = drive(line, line.place[source.node], line.place[label.node])
        cdef double cost = self._arc(source.node, label.node) + line.drive_weight * leg
        cost += line.ride_weight * people * (line.service[source.node] + leg)
        cdef double duration = leg + line.service[label.node] if self._has_clock else 0
        cdef double limit = labels.cost_limit(source.soonest + duration)
        cdef int parent
        for parent in range(source.begin, source.end):
            label.cost = labels.all[parent].cost + cost
            if label.cost >= limit:
                break
            if not labels.remembers(parent, label.node):
                label.parent, label.ready = parent, labels.all[parent].ready + duration
                labels.propose(label)
                limit = labels.cost_limit(source.soonest + duration)
        return 0

    cdef int _begin_trips(self, const Layer* layer, Label label, int people) except -1:
        cdef Line line = self._line
        cdef Labels labels = self._labels
        cdef int boarding = line.first_boarding + label.node - 1, place = line.place[label.node]
        cdef double least = INFINITY, soonest = layer.wave, price, limit
        cdef int source, index
        cdef const Call* call
        if self._arc(boarding, label.node) == INFINITY:
            return 0
        if self._has_clock:
            soonest = INFINITY
        for index in range(layer.first_call, layer.end_call):
            call = &line.calls[index]
            least = min(least, first_leg_cost(line, call, place, people))
            if self._has_clock:
                soonest = min(soonest, self._ready_after(call, label.node))

        label.begins_trip = True
        for source in range(line.first_end - 1, 0, -1):
            if self._free[source].empty():
                continue
            price = self._arc(source, boarding) + self._arc(boarding, label.node)
            limit = labels.cost_limit(soonest) - price - labels.all[self._free[source][0]].cost
            if line.drive_weight * self._nearest_call[source] + least < limit:
                self._list_transfers(layer, source, label.node, people)
                self._transfer_from(source, label, price, soonest)
        labels.steps += 2 * line.first_end
        return 0

    cdef inline double _ready_after(self, const Call* call, int node) noexcept:
        cdef Line line = self._line
        return call.leaves + drive(line, call.place, line.place[node]) + line.service[node]

    cdef int _list_transfers(self, const Layer* layer, int source, int node, int people) except -1:
        """Cheapest first. Without the clock, only that one."""
        cdef Line line = self._line
        cdef vector[Transfer]* transfers = &self._transfers
        cdef Transfer transfer
        cdef const Call* call
        cdef double leg
        cdef int index
        transfers.clear()
        for index in range(layer.first_call, layer.end_call):
            call = &line.calls[index]
            leg = drive(line, line.place[source], call.place)
            if leg > call.time:
                continue
            transfer.cost = line.drive_weight * leg
            transfer.cost += first_leg_cost(line, call, line.place[node], people)
            if self._has_clock:
                transfer.latest = call.time - leg
                transfer.ready = self._ready_after(call, node)
                transfers.push_back(transfer)
            elif transfers.empty() or transfer.cost < transfers[0][0].cost:
                transfers.assign(1, Transfer(transfer.cost, layer.wave - 1, layer.wave))
        if self._has_clock:
            sort(transfers.begin(), transfers.end(), is_cheaper)
        self._labels.steps += (layer.end_call - layer.first_call) * (1 + 3 * self._has_clock)
        return 0

    cdef int _transfer_from(self, int source, Label label, double price, double soonest) except -1:
        cdef Labels labels = self._labels
        cdef const Transfer* transfer
        cdef size_t index
        cdef int parent
        cdef double cost
        if self._transfers.empty():
            return 0
        for parent in self._free[source]:
            cost = labels.all[parent].cost + price
            if cost + self._transfers[0].cost >= labels.cost_limit(soonest):
                break
            if labels.remembers(parent, label.node):
                continue
            label.parent, label.ready = parent, INFINITY
            for index in range(self._transfers.size()):
                transfer = &self._transfers[index]
                if labels.all[parent].ready <= transfer.latest and transfer.ready < label.ready:
                    label.cost, label.ready = cost + transfer.cost, transfer.ready
                    labels.propose(label)
            labels.steps += self._transfers.size()
        return 0

    cdef int _finish(self, int first_end, int end_of_ends) except -1:
        """Each label between trips goes to its best end."""
        cdef Line line = self._line
        cdef Labels labels = self._labels
        cdef vector[uint64_t] bits = vector[uint64_t](labels._width)
        cdef int node, label, end, best
        cdef double cost, least
        for node in range(1, line.first_end):
            for label in self._free[node]:
                least, best = INFINITY, -1
                for end in range(first_end, end_of_ends):
                    cost = labels.all[label].cost + self._arc(node, end) + self._arc(end, 0)
                    cost += line.drive_weight * drive(line, line.place[node], line.place[end])
                    if cost < least:
                        cost += labels.step(label, end, False, bits.data())
                    if cost < least:
                        least, best = cost, end
                if best >= 0:
                    self._endings.push_back(Ending(least, pair[int, int](label, best)))
            labels.steps += self._free[node].size() * (end_of_ends - first_end)
            self._heed_limits()
        return 0

    cdef int _trace(self, int last, int end, vector[int]& arcs) except -1:
        cdef int size = self._line.num_nodes, head = end, first = arcs.size()
        cdef const Label* label
        arcs.push_back(end * size)
        while last >= 0:
            label = &self._labels.all[last]
            arcs.push_back(label.node * size + head)
            head, last = label.node, label.parent
            if label.begins_trip:
                head += self._line.first_boarding - 1
                arcs.push_back(head * size + label.node)
        reverse(arcs.begin() + first, arcs.end())
        return 0

    cdef inline int _heed_limits(self) except -1:
        if self._labels.steps >= self._next_checkpoint:
            self._next_checkpoint = self._labels.steps + STEPS_PER_CHECKPOINT
            self._checkpoint()
            if 0 < self._step_limit < self._labels.steps:
                raise GaveUp
        return 0


cdef bint is_cheaper(const Transfer& one, const Transfer& other) noexcept nogil:
    return one.cost < other.cost
