"""
Subset-row cuts with limited memory: their coefficients, and the choice of memory.

A column is read as its arcs in order. `arc_row` is the row that an arc covers and `arc_node` the
node that it enters, or -1. A cut counts every second visit to its rows, and forgets an odd one at
any node outside its memory.
"""

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libcpp.vector cimport vector

from sarpd.cython_ext.arrays cimport (
    double_array,
    doubles,
    flag_array,
    flags,
    int_array,
    ints,
    offsets,
    words,
)
from sarpd.cython_ext.bits cimport lowest_bit, sum_over, words_for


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
