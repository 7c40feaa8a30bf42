# Seeded random numbers (SplitMix64), the same on every platform.

from libc.stdint cimport uint64_t

from sarpd.cython_ext.bits cimport scramble


cdef inline int random_below(uint64_t* state, int bound) noexcept nogil:
    state[0] += <uint64_t> 0x9E3779B97F4A7C15ULL
    return ((scramble(state[0]) >> 32) * <uint64_t> bound) >> 32
