"""
Subset-row cuts with limited memory: coefficients, separation and the choice of memory.

A column is read as its arcs in order. `arc_row` is the row that an arc covers and `arc_node` the
node that it enters, or -1. A cut counts every second visit to its rows, and forgets an odd one at
any node outside its memory.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair
from libcpp.vector cimport vector

from cython_ext.arrays cimport (
    double_array,
    doubles,
    flag_array,
    flags,
    int_array,
    ints,
    offsets,
    words,
)
from cython_ext.bits cimport lowest_bit, sum_over, words_for


cdef class Walks:
    """The rows and nodes that some columns visit."""

    cdef const int* _arcs
    cdef const int64_t* _starts
    cdef const int* _arc_row
    cdef const int* _arc_node
    cdef int _count, _num_rows, _num_nodes
    cdef tuple _arrays

    def __init__(self, arcs, starts, arc_row, arc_node, int num_rows, int num_nodes):
        self._arrays = (arcs, starts, arc_row, arc_node)
        self._arcs = ints(arcs, arcs.size)
        self._starts = offsets(starts, starts.size)
        self._arc_row = ints(arc_row, arc_row.size)
        self._arc_node = ints(arc_node, arc_row.size)
        self._count = starts.size - 1
        self._num_rows = num_rows
        self._num_nodes = num_nodes

    def coefficients(self, members, memory, int num_cuts):
        """Columns by cuts. `members` (by row) and `memory` (by node) are bit sets of cuts."""
        cdef vector[int] counts
        counts.assign(<size_t> self._count * num_cuts, 0)
        self._scan(members, memory, num_cuts, counts.data(), NULL, NULL)
        return int_array(counts).reshape(self._count, num_cuts)

    def penalties(self, members, memory, prices):
        """The product of those coefficients and `prices`, without the matrix."""
        cdef vector[double] totals
        totals.assign(self._count, 0)
        self._scan(members, memory, prices.size, NULL, doubles(prices, prices.size), totals.data())
        return double_array(totals)

    cdef int _scan(
        self, members, memory, int num_cuts, int* counts, const double* prices, double* totals
    ) except -1:
        cdef int width = words_for(num_cuts)
        cdef const uint64_t* member = words(members, self._num_rows * width)
        cdef const uint64_t* kept = words(memory, self._num_nodes * width)
        cdef uint64_t parity, paired
        cdef int column, word, row, node
        cdef int64_t position
        for column in range(self._count):
            for word in range(width):
                parity = 0
                for position in range(self._starts[column], self._starts[column + 1]):
                    row = self._arc_row[self._arcs[position]]
                    node = self._arc_node[self._arcs[position]]
                    if node >= 0:
                        parity &= kept[node * width + word]
                    if row < 0:
                        continue
                    paired = parity & member[row * width + word]
                    parity ^= member[row * width + word]
                    if prices:
                        totals[column] += sum_over(paired, prices + 64 * word)
                        continue
                    while paired:
                        counts[<size_t> column * num_cuts + 64 * word + lowest_bit(paired)] += 1
                        paired &= paired - 1
        return 0

    def memory_for(self, members):
        """The nodes that a cut on the flagged rows must remember to count these columns in full."""
        cdef const uint8_t* is_member = flags(members, self._num_rows)
        cdef vector[uint8_t] memory
        cdef int column, row, node
        cdef int64_t position, between, odd_visit
        memory.assign(self._num_nodes, False)
        for column in range(self._count):
            odd_visit = -1
            for position in range(self._starts[column], self._starts[column + 1]):
                row = self._arc_row[self._arcs[position]]
                if row < 0 or not is_member[row]:
                    continue
                if odd_visit < 0:
                    odd_visit = position
                    continue
                for between in range(odd_visit + 1, position + 1):
                    node = self._arc_node[self._arcs[between]]
                    if node >= 0:
                        memory[node] = True
                odd_visit = -1
        return flag_array(memory)


cdef class Separator:
    """Looks for odd sets of rows whose cut a fractional solution violates."""

    cdef const int* _visits  # rows by columns
    cdef const double* _values
    cdef int _num_rows, _num_columns
    cdef vector[vector[int]] _columns_of
    cdef vector[double] _together  # by pair of rows: the value of the columns that visit both
    cdef vector[int] _sum
    cdef tuple _arrays

    def __init__(self, visits, values):
        cdef int row, other, column
        self._arrays = (visits, values)
        self._num_rows, self._num_columns = visits.shape
        self._visits = ints(visits, visits.size)
        self._values = doubles(values, self._num_columns)
        self._columns_of.resize(self._num_rows)
        self._together.assign(self._num_rows * self._num_rows, 0)
        self._sum.assign(self._num_columns, 0)
        for row in range(self._num_rows):
            for column in range(self._num_columns):
                if self._visits[row * self._num_columns + column]:
                    self._columns_of[row].push_back(column)
                    for other in range(self._num_rows):
                        if self._visits[other * self._num_columns + column]:
                            self._together[row * self._num_rows + other] += self._values[column]

    def triples(self, double least_violation, size_t limit):
        """The most violated cuts on three rows, as (violation, rows)."""
        cdef int size = self._num_rows
        cdef const double* together = self._together.data()
        cdef vector[pair[double, int64_t]] found
        cdef int first, second, third
        cdef double total
        for first in range(size):
            for second in range(first + 1, size):
                self._change(first, 1)
                self._change(second, 1)
                total = self._activity()
                for third in range(second + 1, size):
                    if together[first * size + third] + together[second * size + third] > 0:
                        if total + self._gain(third) > 1 + least_violation:
                            found.push_back(pair[double, int64_t](
                                1 - total - self._gain(third),
                                (<int64_t> first * size + second) * size + third,
                            ))
                self._change(first, -1)
                self._change(second, -1)
        sort(found.begin(), found.end())
        found.resize(min(found.size(), limit))
        return [
            (-entry.first, (entry.second // size // size, entry.second // size % size,
                            entry.second % size))
            for entry in found
        ]

    def grow(self, int seed, int size):
        """A set of `size` rows around `seed`, by greedy growth and swaps, as (violation, rows)."""
        cdef vector[int] rows
        cdef int index, row, best
        cdef bint improved = True
        rows.push_back(seed)
        self._change(seed, 1)
        while <int> rows.size() < size:
            rows.push_back(self._best_addition(rows))
            self._change(rows.back(), 1)
        while improved:
            improved = False
            for index in range(size):
                row = rows[index]
                self._change(row, -1)
                best = self._best_addition(rows)
                if self._gain(best) > self._gain(row) + 1e-6:
                    rows[index], improved = best, True
                self._change(rows[index], 1)
        violation = self._activity() - size // 2
        for row in rows:
            self._change(row, -1)
        return violation, tuple(sorted(rows))

    cdef int _best_addition(self, const vector[int]& rows) noexcept:
        cdef int row, best = -1
        cdef size_t index
        cdef double gain, most = -1
        for row in range(self._num_rows):
            gain = self._gain(row)
            for index in range(rows.size()):
                if rows[index] == row:
                    gain = -1
            if gain > most:
                best, most = row, gain
        return best

    cdef void _change(self, int row, int sign) noexcept:
        cdef int column
        for column in self._columns_of[row]:
            self._sum[column] += sign * self._visits[row * self._num_columns + column]

    cdef double _activity(self) noexcept:
        cdef double total = 0
        cdef int column
        for column in range(self._num_columns):
            total += self._values[column] * (self._sum[column] >> 1)
        return total

    cdef double _gain(self, int row) noexcept:
        cdef const int* visits = self._visits + row * self._num_columns
        cdef double total = 0
        cdef int column
        for column in self._columns_of[row]:
            total += self._values[column] * (((self._sum[column] & 1) + visits[column]) >> 1)
        return total
