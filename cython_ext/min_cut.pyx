"""Minimum cuts in the support graph of an LP solution."""

from libc.stdint cimport uint8_t
from libcpp.vector cimport vector

from sarpd.cython_ext.arrays cimport doubles, flag_array


cdef double NO_FLOW = 1e-9


def thin_cut(capacities, int sink, double enough):
    """The sink's side of a cut from node 0 that holds less than `enough`, or None if none does."""
    cdef int size = len(capacities)
    cdef const double* given = doubles(capacities, size * size)
    cdef vector[double] spare
    cdef vector[int] following, queue
    cdef vector[uint8_t] reaches_sink
    cdef double flow = 0, push
    cdef int node, here
    cdef size_t done
    spare.assign(given, given + size * size)

    while flow < enough:
        # Breadth first from the sink, so that its side of the cut is the smallest possible.
        reaches_sink.assign(size, False)
        following.assign(size, -1)
        queue.assign(1, sink)
        reaches_sink[sink] = True
        done = 0
        while done < queue.size() and not reaches_sink[0]:
            here = queue[done]
            done += 1
            for node in range(size):
                if spare[node * size + here] > NO_FLOW and not reaches_sink[node]:
                    reaches_sink[node], following[node] = True, here
                    queue.push_back(node)
        if not reaches_sink[0]:
            return flag_array(reaches_sink)

        push, node = enough, 0
        while node != sink:
            push = min(push, spare[node * size + following[node]])
            node = following[node]
        node = 0
        while node != sink:
            spare[node * size + following[node]] -= push
            spare[following[node] * size + node] += push
            node = following[node]
        flow += push
    return None
