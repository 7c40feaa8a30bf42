"""A linear program with a basis, and the steps that the simplex method is made of."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport uint8_t
from libcpp.algorithm cimport sort
from libcpp.utility cimport pair

from sarpd.cython_ext.arrays cimport copy_to_array, doubles, flags, ints, offsets
from sarpd.cython_ext.basis_inverse cimport (
    append_slack,
    drop_slack,
    exchange,
    line_of,
    solve_column,
)


cdef int64_t OPERATIONS_PER_CHECKPOINT = 20_000_000
cdef double NOISE = 1e-13
cdef double LEAST_PIVOT = 1e-7
cdef double MOST_RESIDUAL = 1e-9


cdef class Tableau:
    def __init__(self, checkpoint):
        self.checkpoint = checkpoint

    def add_columns(self, starts, rows, values, costs):
        cdef const int64_t* start = offsets(starts, costs.size + 1)
        cdef const int* row = ints(rows, rows.size)
        cdef const double* value = doubles(values, rows.size)
        cdef const double* cost = doubles(costs, costs.size)
        cdef int64_t column, at
        if rows.size and not 0 <= rows.min() <= rows.max() < self.num_rows:
            raise ValueError("an entry is in no row")
        for column in range(costs.size):
            self.columns.resize(self.num_columns + 1)
            for at in range(start[column], start[column + 1]):
                self.columns[self.num_columns].push_back(Entry(row[at], value[at]))
                self.rows[row[at]].push_back(Entry(self.num_columns, value[at]))
            self.costs.push_back(cost[column])
            self.state.status.push_back(AT_LOWER)
            self.num_columns += 1

    def add_rows(self, starts, rows, values, lower, upper):
        cdef const int64_t* start = offsets(starts, self.num_columns + 1)
        cdef const int* row = ints(rows, rows.size)
        cdef const double* value = doubles(values, rows.size)
        cdef vector[vector[Entry]] added
        cdef int64_t column, at
        if rows.size and not 0 <= rows.min() <= rows.max() < lower.size:
            raise ValueError("an entry is in no row")
        added.resize(lower.size)
        for column in range(self.num_columns):
            for at in range(start[column], start[column + 1]):
                added[row[at]].push_back(Entry(column, value[at]))
        for at, (least, most) in enumerate(zip(lower.tolist(), upper.tolist())):
            self.append_row(added[at], least, most)

    def keep(self, kept_columns, kept_rows):
        cdef const uint8_t* keeps_column = flags(kept_columns, self.num_columns)
        cdef const uint8_t* keeps_row = flags(kept_rows, self.num_rows)
        cdef Inverse* inverse = &self.state.inverse
        cdef vector[int] row_number, column_number
        cdef vector[int8_t] status
        cdef vector[Entry] entries
        cdef int index, count = 0
        cdef Entry entry
        for index in range(self.num_rows):
            row_number.push_back(count if keeps_row[index] else -1)
            self.is_factored &= keeps_row[index] or self.state.status[index] == BASIC
            if keeps_row[index]:
                status.push_back(self.state.status[index])
                self.row_lower[count] = self.row_lower[index]
                self.row_upper[count] = self.row_upper[index]
                count += 1
        self.rows.clear()
        self.rows.resize(count)
        self.row_lower.resize(count)
        self.row_upper.resize(count)

        count = 0
        for index in range(self.num_columns):
            column_number.push_back(count)
            if not keeps_column[index]:
                self.is_factored &= self.state.status[self.num_rows + index] != BASIC
                continue
            status.push_back(self.state.status[self.num_rows + index])
            entries.clear()
            for entry in self.columns[index]:
                if keeps_row[entry.first]:
                    entries.push_back(Entry(row_number[entry.first], entry.second))
                    self.rows[row_number[entry.first]].push_back(Entry(count, entry.second))
            self.columns[count], self.costs[count] = entries, self.costs[index]
            self.operations += 10 * entries.size()
            count += 1
        self.columns.resize(count)
        self.costs.resize(count)
        self.state.status = status
        self.num_rows, self.num_columns = self.rows.size(), count
        if not self.is_factored:
            return

        for index in range(<int> inverse.basic.size() - 1, -1, -1):
            if inverse.basic[index] >= 0:
                inverse.basic[index] = column_number[inverse.basic[index]]
            elif keeps_row[~inverse.basic[index]]:
                inverse.basic[index] = ~row_number[~inverse.basic[index]]
            else:
                drop_slack(inverse, index)
        inverse.place.resize(self.num_rows)
        for index in range(<int> inverse.tight.size()):
            inverse.tight[index] = row_number[inverse.tight[index]]
            inverse.place[inverse.tight[index]] = index
        for index in range(self.num_rows):
            if inverse.basic[index] < 0:
                inverse.place[~inverse.basic[index]] = ~index

    def set_first_costs(self, costs):
        cdef const double* cost = doubles(costs, costs.size)
        cdef int column
        for column in range(min(costs.size, self.num_columns)):
            self.costs[column] = cost[column]

    @property
    def basis(self):
        status = copy_to_array(self.state.status.data(), self.state.status.size(), "int8")
        return status[self.num_rows :], status[: self.num_rows]

    @basis.setter
    def basis(self, basis):
        columns, rows = basis
        if (len(columns), len(rows)) != (self.num_columns, self.num_rows):
            raise ValueError("the basis is of another linear program")
        self.state.status = rows.tolist() + columns.tolist()
        self.is_factored = False

    def primal(self):
        return copy_to_array(self.state.value.data() + self.num_rows, self.num_columns, "float64")

    def dual(self):
        return copy_to_array(self.state.reduced_cost.data(), self.num_rows, "float64")

    cdef int append_row(
        self, const vector[Entry]& entries, double lower, double upper
    ) except -1 nogil:
        cdef Inverse* inverse = &self.state.inverse
        cdef vector[Entry] by_position
        cdef vector[double] dense
        cdef size_t index
        cdef Entry entry
        dense.assign(self.num_columns, 0)
        for index in range(entries.size()):
            entry = entries[index]
            dense[entry.first] = entry.second
            self.columns[entry.first].push_back(Entry(self.num_rows, entry.second))
        if self.is_factored:
            for index in range(inverse.basic.size()):
                if inverse.basic[index] >= 0 and dense[inverse.basic[index]]:
                    by_position.push_back(Entry(index, dense[inverse.basic[index]]))
            append_slack(inverse, by_position)
        self.rows.push_back(entries)
        self.row_lower.push_back(lower)
        self.row_upper.push_back(upper)
        self.state.status.insert(self.state.status.begin() + self.num_rows, BASIC)
        self.num_rows += 1
        return 0

    cdef int factor(self) except -1 nogil:
        """Build the inverse from that of all slacks. What does not fit the basis is left out."""
        cdef Inverse* inverse = &self.state.inverse
        cdef int8_t* status = self.state.status.data()
        cdef vector[pair[size_t, int]] wanted
        cdef vector[Entry] nothing
        cdef int index, position, best
        cdef size_t turn
        cdef double largest
        inverse.cells.clear()
        inverse.weight.clear()
        inverse.basic.clear()
        inverse.tight.clear()
        inverse.place.clear()
        while <int> inverse.basic.size() < self.num_rows:
            append_slack(inverse, nothing)
        for index in range(self.num_columns):
            if status[self.num_rows + index] == BASIC:
                wanted.push_back(pair[size_t, int](self.columns[index].size(), index))
        sort(wanted.begin(), wanted.end())
        for turn in range(wanted.size()):
            index = wanted[turn].second
            self.load_column(self.num_rows + index)
            best, largest = -1, LEAST_PIVOT
            for position in range(self.num_rows):
                if fabs(self.column[position]) > largest and inverse.basic[position] < 0:
                    if status[~inverse.basic[position]] != BASIC:
                        best, largest = position, fabs(self.column[position])
            if best < 0:
                status[self.num_rows + index] = AT_LOWER
            else:
                exchange(inverse, best, index, self.column)
                self._count(self.num_rows * inverse.tight.size() // 8)
        for index in range(self.num_rows):
            if inverse.place[index] < 0:
                status[index] = BASIC
        self.is_factored, self.state.age = True, 0
        return 0

    cdef int refresh(self) except -1 nogil:
        cdef State* state = &self.state
        cdef int index, total = self.num_rows + self.num_columns
        if not self.is_factored:
            self.factor()
        state.lower = self.row_lower
        state.upper = self.row_upper
        state.lower.resize(total, 0)
        state.upper.resize(total, INFINITY)
        state.cost.assign(self.num_rows, 0)
        state.cost.insert(state.cost.end(), self.costs.begin(), self.costs.end())
        state.reduced_cost = state.cost
        state.value.assign(total, 0)
        for index in range(self.num_rows):
            if state.status[index] == BASIC:
                continue
            if state.lower[index] == -INFINITY or state.upper[index] == INFINITY:
                state.status[index] = AT_LOWER if state.upper[index] == INFINITY else AT_UPPER
            state.value[index] = (
                state.lower[index] if state.status[index] == AT_LOWER else state.upper[index]
            )
        # The second pass takes out most of the first one's error, and measures it.
        cdef double size = 1 + self._correct_reduced_costs()
        cdef double error = self._correct_reduced_costs() / size
        self._correct_values()
        error = max(error, self._correct_values())
        for index in range(self.num_rows):
            state.reduced_cost[variable_at(self, index)] = 0
        return error < MOST_RESIDUAL

    cdef double _correct_values(self) except -1 nogil:
        cdef double* value = self.state.value.data()
        cdef vector[double] excess
        cdef vector[Entry] residual
        cdef int index, basic
        cdef double largest = 0
        cdef Entry entry
        excess.assign(value, value + self.num_rows)
        for basic in self.state.inverse.basic:
            if basic >= 0:
                for entry in self.columns[basic]:
                    excess[entry.first] -= entry.second * value[self.num_rows + basic]
        for index in range(self.num_rows):
            if excess[index]:
                residual.push_back(Entry(index, excess[index]))
                largest = max(largest, fabs(excess[index]))
        solve_column(&self.state.inverse, residual.data(), residual.size(), self.column)
        for index in range(self.num_rows):
            value[variable_at(self, index)] += self.column[index]
        self._count(self.num_rows * residual.size())
        return largest

    cdef double _correct_reduced_costs(self) except -1 nogil:
        cdef const Inverse* inverse = &self.state.inverse
        cdef double* reduced = self.state.reduced_cost.data()
        cdef vector[double] change
        cdef const double* line
        cdef size_t index
        cdef int position
        cdef double excess, largest = 0
        cdef Entry entry
        change.assign(inverse.tight.size(), 0)
        for position in range(self.num_rows):
            excess, line = reduced[variable_at(self, position)], line_of(inverse, position)
            largest = max(largest, fabs(excess))
            for index in range(change.size() if excess else 0):
                change[index] += excess * line[index]
        for index in range(change.size()):
            reduced[inverse.tight[index]] += change[index]
            for entry in self.rows[inverse.tight[index]]:
                reduced[self.num_rows + entry.first] -= change[index] * entry.second
            self._count(self.rows[inverse.tight[index]].size() + change.size() // 2)
        return largest

    cdef int load_column(self, int variable) except -1 nogil:
        cdef Entry slack = Entry(variable, -1)
        cdef const Entry* entries = &slack
        cdef size_t count = 1
        if variable >= self.num_rows:
            entries = self.columns[variable - self.num_rows].data()
            count = self.columns[variable - self.num_rows].size()
        solve_column(&self.state.inverse, entries, count, self.column)
        return self._count(self.num_rows * count)

    cdef int load_line(self, int position) except -1 nogil:
        cdef const Inverse* inverse = &self.state.inverse
        cdef const double* cells = line_of(inverse, position)
        cdef size_t index, width = inverse.tight.size(), count = 0
        cdef const Entry* entry
        cdef const Entry* end
        cdef double factor
        cdef int row
        self.line.assign(self.num_rows + self.num_columns, 0)
        cdef double* by_column = self.line.data() + self.num_rows
        for index in range(width + (inverse.basic[position] < 0)):
            row = inverse.tight[index] if index < width else ~inverse.basic[position]
            factor = cells[index] if index < width else -1
            if fabs(factor) > NOISE:
                self.line[row] = -factor
                entry = self.rows[row].data()
                end = entry + self.rows[row].size()
                count += end - entry
                while entry != end:
                    by_column[entry.first] += factor * entry.second
                    entry += 1
        return self._count(count + 6 * self.line.size())

    cdef int pivot(self, int position, int entering, double step, int8_t side) except -1 nogil:
        """Move the entering variable by `step`. Its column and the position's line are loaded."""
        cdef State* state = &self.state
        cdef int index, leaving = variable_at(self, position), changed = 0
        cdef double* reduced = state.reduced_cost.data()
        cdef const double* line = self.line.data()
        cdef double ratio = reduced[entering] / line[entering]
        for index in range(self.num_rows):
            if self.column[index]:
                state.value[variable_at(self, index)] -= step * self.column[index]
                changed += 1
        state.value[entering] += step
        for index in range(self.num_rows + self.num_columns):
            reduced[index] -= ratio * line[index]
        reduced[entering], reduced[leaving] = 0, -ratio
        state.status[entering], state.status[leaving] = BASIC, side
        exchange(
            &state.inverse, position,
            ~entering if entering < self.num_rows else entering - self.num_rows, self.column
        )
        state.age += 1
        return self._count(changed * state.inverse.tight.size() // 3)

    cdef int _count(self, int64_t operations) except -1 nogil:
        self.operations += operations
        if self.operations >= self._next_checkpoint:
            self._next_checkpoint = self.operations + OPERATIONS_PER_CHECKPOINT
            with gil:
                self.checkpoint()
        return 0
