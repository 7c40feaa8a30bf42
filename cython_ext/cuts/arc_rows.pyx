# The master's rows on arcs, without a number for each arc: see `ArcRow` in bp/routing/rows.py.
#
# Arc `(kind * size + tail) * size + head` is of one of three kinds: see bp/routing/arcs.py.

cimport cython
from libc.stdint cimport int64_t, uint8_t
from libcpp.unordered_map cimport unordered_map
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from sarpd.cython_ext.common.arrays cimport (
    double_array,
    doubles,
    flags,
    int_array,
    ints,
    offset_array,
    offsets,
)

from functools import partial

import numpy as np


cdef enum:
    MOVE = 0
    OUT = 1
    BACK = 2

cdef double NO_ENTRY = 1e-9

ctypedef pair[int, double] Entry


cdef struct Term:
    int row
    int kind
    double factor
    bint is_timed, is_paired
    const uint8_t* tails
    const uint8_t* heads
    const vector[int]* few_heads  # NULL if the tails are fewer


@cython.final
cdef class Block:
    """All arcs of one kind from some nodes to some others."""

    cdef Term term
    cdef vector[int] few  # the nodes of the smaller side
    cdef readonly object tails, heads

    def __init__(
        self, int kind, tails, heads, double factor=1, *, bint is_timed=False, bint is_paired=False
    ):
        cdef int node, size = tails.size, surplus = 0
        self.tails, self.heads = tails, heads
        self.term = Term(
            0, kind, factor, is_timed, is_paired, flags(tails, size), flags(heads, size), NULL
        )
        for node in range(size):
            surplus += self.term.tails[node] - self.term.heads[node]
        if surplus >= 0:
            self.term.few_heads = &self.few
        for node in range(size):
            if (self.term.heads if surplus >= 0 else self.term.tails)[node]:
                self.few.push_back(node)

    def __reduce__(self):
        cdef const Term* term = &self.term
        build = partial(Block, is_timed=term.is_timed, is_paired=term.is_paired)
        return build, (term.kind, self.tails, self.heads, term.factor)

    def _asdict(self):
        cdef const Term* term = &self.term
        sides = dict(kind=term.kind, tails=self.tails, heads=self.heads, factor=term.factor)
        return sides | dict(is_timed=bool(term.is_timed), is_paired=bool(term.is_paired))

    def both_ways(self):
        cdef int kind = self.term.kind
        if self.term.is_timed:
            return [self]
        factor, is_paired = self.term.factor / 2, self.term.is_paired
        return [
            Block(kind, self.tails, self.heads, factor, is_paired=is_paired),
            Block((3 - kind) % 3, self.heads, self.tails, factor, is_paired=is_paired),
        ]


@cython.final
cdef class Entries:
    """The non-zeros of some columns."""

    cdef vector[Entry] entries
    cdef vector[size_t] starts
    cdef int num_rows

    def arrays(self, int first_row=0):
        cdef vector[int64_t] starts
        cdef vector[int] rows
        cdef vector[double] values
        cdef size_t column, at
        starts.push_back(0)
        for column in range(self.starts.size() - 1):
            for at in range(self.starts[column], self.starts[column + 1]):
                if self.entries[at].first >= first_row:
                    rows.push_back(self.entries[at].first - first_row)
                    values.push_back(self.entries[at].second)
            starts.push_back(rows.size())
        return offset_array(starts), int_array(rows), double_array(values)

    def activities(self, values):
        cdef const double* value = doubles(values, self.starts.size() - 1)
        cdef vector[double] totals
        cdef size_t column, at
        totals.assign(self.num_rows, 0)
        for column in range(self.starts.size() - 1):
            for at in range(self.starts[column], self.starts[column + 1]):
                totals[self.entries[at].first] += value[column] * self.entries[at].second
        return double_array(totals)

    def earnings(self, duals):
        cdef const double* dual = doubles(duals, self.num_rows)
        cdef vector[double] totals
        cdef size_t column, at
        totals.assign(self.starts.size() - 1, 0)
        for column in range(totals.size()):
            for at in range(self.starts[column], self.starts[column + 1]):
                totals[column] += dual[self.entries[at].first] * self.entries[at].second
        return double_array(totals)


@cython.final
cdef class RowTable:
    """One row for each request, one for the number of routes, and then `rows`."""

    cdef int _size, _kinds, _route_row, _num_rows
    cdef double _at_tail  # the share of a node's row that leaving it covers, and not reaching it
    cdef const int* _node_row
    cdef const double* _minutes
    cdef vector[Term] _terms
    cdef vector[vector[int]] _by_tail, _by_head  # by kind and node: terms, under their smaller side
    cdef vector[int] _timed
    cdef vector[vector[int]] _paired  # by the node that they serve: terms
    cdef list _straddles  # for each of those: its row, and a `Straddle` at a dual of 1
    cdef unordered_map[int, vector[Entry]] _singles
    cdef vector[int] _other_rows  # those that are not on arcs
    cdef tuple _kept

    def __init__(self, node_row, int num_requests, int kinds, minutes, list rows, *, bint halves):
        cdef Block block
        cdef int node, index, size = node_row.size
        self._kept = (node_row, minutes, tuple(rows))
        self._size, self._kinds, self._route_row = size, kinds, num_requests
        self._num_rows = num_requests + 1
        self._at_tail = 0.5 * halves
        self._node_row = ints(node_row, size)
        if minutes is not None:
            self._minutes = doubles(minutes, size * size)
        self._by_tail.resize(kinds * size)
        self._by_head.resize(kinds * size)
        self._paired.resize(size)
        self._straddles = []
        for row in rows:
            if row is None:
                self._other_rows.push_back(self._num_rows)
            for block in () if row is None else row.blocks:
                if block.term.kind >= kinds or block.tails.size != size:
                    raise ValueError("the block is of another graph")
                index = self._terms.size()
                self._terms.push_back(block.term)
                self._terms.back().row = self._num_rows
                if block.term.is_timed:
                    if minutes is None:
                        raise ValueError("a row on minutes needs a clock")
                    self._timed.push_back(index)
                if block.term.is_paired:
                    self._file_paired(block, index, row)
                for node in block.few:
                    if block.term.few_heads:
                        self._by_head[block.term.kind * size + node].push_back(index)
                    else:
                        self._by_tail[block.term.kind * size + node].push_back(index)
            for arc, factor in () if row is None else row.singles.items():
                self._singles[arc].push_back(Entry(self._num_rows, factor))
            self._num_rows += 1

    def rewards(self, duals):
        cdef const double* dual = doubles(duals, self._num_rows)
        cdef int size = self._size, kind, tail, head
        cdef size_t index
        cdef vector[Term] active
        cdef vector[double] covering, by_minute
        cdef pair[int, vector[Entry]] single
        cdef Entry entry
        result = np.empty(self._kinds * size * size)
        cdef double* arc_dual = <double*> doubles(result, result.size)
        cdef double* line
        cdef double at_head, at_tail
        for head in range(size):
            covering.push_back(dual[self._node_row[head]] if self._node_row[head] >= 0 else 0)
        by_minute.assign(size, 0)
        for kind in range(self._kinds):
            active.clear()
            for index in range(self._terms.size()):
                if self._terms[index].kind == kind and dual[self._terms[index].row]:
                    active.push_back(self._terms[index])
                    active[active.size() - 1].factor *= dual[self._terms[index].row]
            for tail in range(size):
                line = arc_dual + (<size_t> kind * size + tail) * size
                at_head = 1 - self._at_tail if kind == MOVE else kind != BACK
                at_tail = self._at_tail * covering[tail] if kind == MOVE else 0
                for head in range(size):
                    line[head] = at_head * covering[head] + at_tail
                for index in range(active.size()):
                    if not active[index].tails[tail]:
                        continue
                    if active[index].is_timed:
                        by_minute[tail] += active[index].factor
                    else:
                        _spread(&active[index], line, size)
                if kind == MOVE and by_minute[tail]:
                    for head in range(size):
                        line[head] += by_minute[tail] * self._minutes[tail * size + head]
        for head in range(size):
            arc_dual[head] += dual[self._route_row]
        for single in self._singles:
            for entry in single.second:
                arc_dual[single.first] += dual[entry.first] * entry.second
        return result, double_array(by_minute)

    def straddle_charges(self, duals):
        return [
            (node, is_back, far, duals[row] * factor)
            for row, node, is_back, far, factor in self._straddles
            if duals[row] > 0
        ]

    def entries(self, arcs, starts, waits, others):
        cdef const int* arc = ints(arcs, arcs.size)
        cdef const int64_t* start = offsets(starts, starts.size)
        cdef size_t column, index, count = starts.size - 1, width = self._other_rows.size()
        cdef const double* wait = NULL
        cdef const int* other = NULL
        if waits is not None:
            wait = doubles(waits, count)
        if width:
            other = ints(others, count * width)
        cdef Entries found = Entries()
        cdef vector[Entry] added
        cdef vector[double] totals
        cdef const Term* term
        cdef Entry entry
        cdef int64_t at
        found.num_rows = self._num_rows
        found.starts.push_back(0)
        totals.assign(self._num_rows, 0)
        for column in range(count):
            added.clear()
            for at in range(start[column], start[column + 1]):
                self._read_arc(arc[at], added)
            for index in range(self._timed.size() if wait and wait[column] else 0):
                term = &self._terms[self._timed[index]]
                if term.tails[arc[start[column]] // self._size % self._size]:
                    added.push_back(Entry(term.row, term.factor * wait[column]))
            if wait and start[column] < start[column + 1]:
                self._take_back(arc[start[column]], arc[start[column + 1] - 1], added)
            for entry in added:
                totals[entry.first] += entry.second
            for entry in added:
                if abs(totals[entry.first]) > NO_ENTRY:
                    found.entries.push_back(Entry(entry.first, totals[entry.first]))
                totals[entry.first] = 0
            for index in range(width):
                if other[column * width + index]:
                    found.entries.push_back(
                        Entry(self._other_rows[index], other[column * width + index])
                    )
            found.starts.push_back(found.entries.size())
        return found

    cdef int _file_paired(self, Block block, int index, row) except -1:
        cdef bint is_back = block.term.kind == BACK
        far, served = (block.heads, block.tails) if is_back else (block.tails, block.heads)
        # Pricing relies on charges that are not negative.
        only_pays = block.term.factor > 0 and row.upper == np.inf
        if block.term.kind == MOVE or np.count_nonzero(served) != 1 or not only_pays:
            raise ValueError("a paired block pays for the arcs out to one node, or back from it")
        cdef int node = served.argmax()
        self._paired[node].push_back(index)
        self._straddles.append((self._num_rows, node, is_back, far, block.term.factor))
        return 0

    cdef int _take_back(self, int first, int last, vector[Entry]& added) except -1:
        """What paired blocks gave a column from an arc out to an arc back, if it straddles them."""
        cdef int size = self._size, index
        cdef int start = first // size % size, end = last % size
        cdef const Term* term
        if first // size // size != OUT:
            return 0
        for index in self._paired[first % size]:
            term = &self._terms[index]
            if (
                term.heads[end] and not term.heads[start] if term.kind == BACK
                else term.tails[start] and not term.tails[end]
            ):
                added.push_back(Entry(term.row, -term.factor))
        return 0

    cdef int _read_arc(self, int arc, vector[Entry]& added) except -1:
        cdef int size = self._size, index
        cdef int head = arc % size, tail = arc // size % size, kind = arc // size // size
        cdef Entry entry
        if not 0 <= kind < self._kinds or arc < 0:
            raise ValueError(f"there is no arc {arc}")
        if kind != BACK and self._node_row[head] >= 0:
            added.push_back(Entry(self._node_row[head], 1 - self._at_tail * (kind == MOVE)))
        if kind == MOVE and self._at_tail and self._node_row[tail] >= 0:
            added.push_back(Entry(self._node_row[tail], self._at_tail))
        if arc < size:
            added.push_back(Entry(self._route_row, 1))
        for index in self._by_head[kind * size + head]:
            if self._terms[index].tails[tail]:
                added.push_back(self._entry(&self._terms[index], arc))
        for index in self._by_tail[kind * size + tail]:
            if self._terms[index].heads[head]:
                added.push_back(self._entry(&self._terms[index], arc))
        if not self._singles.empty() and self._singles.count(arc):
            for entry in self._singles[arc]:
                added.push_back(entry)
        return 0

    cdef inline Entry _entry(self, const Term* term, int arc) noexcept:
        return Entry(term.row, term.factor * self._minutes[arc] if term.is_timed else term.factor)


cdef inline void _spread(const Term* term, double* line, int size) noexcept:
    cdef double amount = term.factor
    cdef const uint8_t* heads = term.heads
    cdef size_t index
    cdef int head
    if term.few_heads:
        for index in range(term.few_heads.size()):
            line[term.few_heads[0][index]] += amount
    else:
        for head in range(size):
            line[head] += amount * heads[head]
