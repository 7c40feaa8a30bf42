"""Updates of a basis inverse: see basis_inverse.pxd."""

from libc.math cimport fabs
from libc.string cimport memcpy


cdef extern from *:
    """
    /* Sums run in eight fixed lanes, so every processor gets the same result. */
    #if defined(__GNUC__) && defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    __attribute__((target_clones("avx2", "default")))
    #endif
    static double add_multiple(
        double* __restrict line, const double* __restrict other, double factor, size_t count
    ) {
        double sums[8] = {0};
        for (size_t start = 0; start < count; start += 8) {
            for (int lane = 0; lane < 8; lane++) {
                double cell = line[start + lane] + factor * other[start + lane];
                line[start + lane] = cell;
                sums[lane] += cell * cell;
            }
        }
        for (int lane = 1; lane < 8; lane++) sums[0] += sums[lane];
        return sums[0];
    }
    """
    # Returns the line's squared norm. Both are padded with zeros to a multiple of eight.
    double add_multiple(
        double* line, const double* other, double factor, size_t count
    ) noexcept nogil


cdef double NOISE = 1e-13


cdef int append_slack(Inverse* inverse, const vector[Entry]& by_position) except -1 nogil:
    """Add a row, given by its entries in the basic columns. Its slack is basic."""
    cdef size_t position = inverse.basic.size(), index
    cdef double norm = 0
    inverse.cells.resize((position + 1) * inverse.stride, 0)
    for index in range(by_position.size()):
        norm = add_multiple(
            line_of(inverse, position), line_of(inverse, by_position[index].first),
            by_position[index].second, inverse.tight.size()
        )
    inverse.weight.push_back(norm + 1)
    inverse.basic.push_back(~(<int> inverse.place.size()))
    inverse.place.push_back(~(<int> position))
    return 0


cdef int solve_column(
    const Inverse* inverse, const Entry* entries, size_t count, vector[double]& result
) except -1 nogil:
    cdef size_t index, position, size = inverse.basic.size()
    cdef vector[Entry] on_tight
    cdef const double* line
    cdef double total
    cdef int place
    result.assign(size, 0)
    for index in range(count):
        place = inverse.place[entries[index].first]
        if place < 0:
            result[~place] = -entries[index].second
        else:
            on_tight.push_back(Entry(place, entries[index].second))
    for position in range(size):
        line, total = line_of(inverse, position), result[position]
        for index in range(on_tight.size()):
            total += line[on_tight[index].first] * on_tight[index].second
        result[position] = total if fabs(total) > NOISE else 0
    return 0


cdef int exchange(
    Inverse* inverse, int position, int entering, const vector[double]& column
) except -1 nogil:
    """Put a variable, whose solved column is given, in the place of the one at `position`."""
    cdef int leaving = inverse.basic[position]
    cdef size_t other, index, width
    if leaving < 0:
        if inverse.tight.size() == inverse.stride:
            _widen(inverse)
        line_of(inverse, position)[inverse.tight.size()] = -1
        inverse.place[~leaving] = inverse.tight.size()
        inverse.tight.push_back(~leaving)
    width = inverse.tight.size()

    cdef double* pivot = line_of(inverse, position)
    cdef double norm = 0, scale = 1 / column[position]
    for index in range(width):
        pivot[index] = scale * pivot[index] if fabs(pivot[index]) > NOISE else 0
        norm += pivot[index] * pivot[index]
    inverse.weight[position] = norm
    for other in range(inverse.basic.size()):
        if column[other] and <int> other != position:
            inverse.weight[other] = (inverse.basic[other] < 0) + add_multiple(
                line_of(inverse, other), pivot, -column[other], width
            )

    inverse.basic[position] = entering
    if entering < 0:
        index = inverse.place[~entering]
        for other in range(inverse.basic.size()):
            line_of(inverse, other)[index] = line_of(inverse, other)[width - 1]
            line_of(inverse, other)[width - 1] = 0
        inverse.tight[index] = inverse.tight[width - 1]
        inverse.place[inverse.tight[index]] = index
        inverse.place[~entering] = ~position
        inverse.tight.pop_back()
    return 0


cdef void drop_slack(Inverse* inverse, int position) noexcept nogil:
    """The last position takes its place. The caller numbers the rows anew."""
    cdef size_t last = inverse.basic.size() - 1
    if <size_t> position != last:
        memcpy(line_of(inverse, position), line_of(inverse, last), inverse.stride * sizeof(double))
    inverse.weight[position], inverse.basic[position] = inverse.weight[last], inverse.basic[last]
    inverse.weight.pop_back()
    inverse.basic.pop_back()
    inverse.cells.erase(inverse.cells.begin() + last * inverse.stride, inverse.cells.end())


cdef int _widen(Inverse* inverse) except -1 nogil:
    cdef size_t position, stride = (inverse.stride * 5 // 4 + 32) // 16 * 16 + 8
    cdef size_t bytes_a_line = inverse.stride * sizeof(double)
    cdef vector[double] cells
    cells.assign(inverse.basic.size() * stride, 0)
    for position in range(inverse.basic.size() if inverse.stride else 0):
        memcpy(&cells[position * stride], line_of(inverse, position), bytes_a_line)
    inverse.cells.swap(cells)
    inverse.stride = stride
    return 0
