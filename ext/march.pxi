# Drives the blocks of tubes.pxi downstream. Compiled once for each instruction set.

cimport cython
from libc.math cimport sqrt

import numpy as np

include "tubes.pxi"

# While a top hat relaxes, one step says little about the next, so the first are not extrapolated.
cdef Py_ssize_t SETTLING_STEPS = 4


@cython.final
cdef class Profiles:
    """Where surveys are written: `edges`, `deficit`, `radius` and `peak` on (slot, wake, ...)."""

    cdef readonly object edges, deficit, radius, peak
    cdef double[:, :, ::1] _edges, _deficit, _radius, _peak

    def __init__(self, Py_ssize_t slots, Py_ssize_t wakes, Py_ssize_t tubes):
        self._edges = self.edges = np.empty((slots, wakes, tubes + 1))
        self._deficit = self.deficit = np.empty((slots, wakes, tubes))
        self._radius = self.radius = np.empty((slots, wakes, 1))
        self._peak = self.peak = np.empty((slots, wakes, 1))

    cdef void write(self, Block* block, Py_ssize_t slot, Py_ssize_t first) noexcept nogil:
        cdef Py_ssize_t i, k
        for k in range(min(<Py_ssize_t> LANES, self._peak.shape[1] - first)):
            self._peak[slot, first + k, 0] = lane(&block.peak, k)
            self._radius[slot, first + k, 0] = lane(&block.radius, k)
            self._edges[slot, first + k, 0] = 0
            for i in range(block.tubes):
                self._deficit[slot, first + k, i] = lane(block.surveyed + i, k)
                self._edges[slot, first + k, i + 1] = sqrt(lane(block.square + i + 1, k))


@cython.final
cdef class March:
    """The march of a batch of wakes from their start profiles to the ascending distances `x`.

    psi: the tubes' edges. nodes: the steps' ends, from 0. start_edges (wakes, annuli + 1) and
    start_deficit (wakes, annuli) may be broadcast views. Results land in `profiles`.
    """

    cdef readonly Profiles profiles
    cdef readonly Py_ssize_t blocks
    cdef const double[::1] psi, nodes, x
    cdef const double[:, :] start_edges, start_deficit
    cdef const double[:, :] factor
    cdef FactorTable table
    cdef Py_ssize_t wakes, tubes, steps

    def __init__(self, psi, nodes, x, start_edges, start_deficit):
        self.psi, self.nodes, self.x = psi, nodes, x
        self.start_edges, self.start_deficit = start_edges, start_deficit
        self.wakes, annuli = start_deficit.shape
        self.tubes, self.steps = len(psi) - 1, len(nodes) - 1
        if min(self.tubes - 1, self.steps, annuli) < 1 or start_edges.shape != (self.wakes, annuli + 1):
            raise ValueError("the grid or the start profile has an impossible shape")
        self.blocks = (self.wakes + LANES - 1) // LANES
        self.profiles = Profiles(len(x), self.wakes, self.tubes)

    def scale_by(self, const double[:, :] factor, double first_octave, int per_octave):
        """Let `standard` multiply nu by a factor on (wake, knot); `octave` of |du/dr| sets the knot."""
        self.require(factor, max(factor.shape[1], 2))
        if per_octave < 1:
            raise ValueError("an octave needs a knot")
        self.factor = factor
        self.table = FactorTable(NULL, NULL, factor.shape[1], first_octave, per_octave)

    def standard(
        self, const double[:, :] ambient, const double[:, :] shear, ShearScale scale,
        Py_ssize_t first_block, Py_ssize_t last_block,
    ):
        """March some blocks with nu = ambient + shear * scale, both given on (wake, step)."""
        self.require(ambient, self.steps)
        self.require(shear, self.steps)
        cdef double[:, ::1] memory = self.allocate(1)
        cdef Block block = lay_out(&memory[0, 0], self.tubes)
        cdef FactorTable table = self.table
        cdef double[:, ::1] knots = np.empty((2, (table.knots + 1) * LANES))
        table.value, table.ceiling = <lanes*> &knots[0, 0], <lanes*> &knots[1, 0]
        cdef Py_ssize_t index, first, step, slot
        cdef unsigned mode
        with nogil:
            mode = flush_subnormals()
            for index in range(max(first_block, 0), min(last_block, self.blocks)):
                first = index * LANES
                self.fill(&block, first)
                if table.knots:
                    fill_table(&table, self.factor, first)
                slot = 0
                for step in range(self.steps):
                    survey(&block, 0.5 * self.growth(step))
                    advance(
                        &block, self.length(step), self.growth(step), &scale,
                        &table if table.knots else NULL,
                        gather(ambient, first, step), gather(shear, first, step),
                    )
                    slot = self.record(&block, first, step, slot)
            restore_subnormals(mode)

    def general(self, closure):
        """March all blocks, with nu on (wake, inner edge) from `closure(step, midpoint profiles)`."""
        cdef double[:, ::1] memory = self.allocate(self.blocks)
        cdef Profiles midpoint = Profiles(1, self.wakes, self.tubes)
        cdef const double[:, :] viscosity
        cdef Block block
        cdef Py_ssize_t index, step, i, slot = 0, next_slot = 0
        for step in range(self.steps):
            with nogil:
                for index in range(self.blocks):
                    block = lay_out(&memory[index, 0], self.tubes)
                    if step == 0:
                        self.fill(&block, index * LANES)
                    survey(&block, 0.5 * self.growth(step))
                    midpoint.write(&block, 0, index * LANES)
            viscosity = closure(step, midpoint)
            self.require(viscosity, self.tubes - 1)
            with nogil:
                for index in range(self.blocks):
                    block = lay_out(&memory[index, 0], self.tubes)
                    for i in range(self.tubes - 1):
                        block.viscosity[i] = gather(viscosity, index * LANES, i)
                    advance(
                        &block, self.length(step), self.growth(step), NULL, NULL, splat(0), splat(0)
                    )
                    next_slot = self.record(&block, index * LANES, step, slot)
            slot = next_slot

    cdef void require(self, const double[:, :] values, Py_ssize_t columns):
        if values.shape[0] != self.wakes or values.shape[1] != columns:
            raise ValueError("the viscosity does not match the batch and the grid")

    cdef object allocate(self, Py_ssize_t blocks):
        size = ARRAYS_PER_BLOCK * (self.tubes + 1) * LANES
        memory = np.empty(blocks * size + 8)
        aligned = -memory.__array_interface__["data"][0] % 64 // 8
        return memory[aligned : aligned + blocks * size].reshape(blocks, size)

    cdef inline double length(self, Py_ssize_t step) noexcept nogil:
        return self.nodes[step + 1] - self.nodes[step]

    cdef inline double growth(self, Py_ssize_t step) noexcept nogil:
        return self.length(step) / self.length(step - 1) if step >= SETTLING_STEPS else 0.0

    cdef void fill(self, Block* block, Py_ssize_t first) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(LANES):  # spare lanes repeat the last wake
            fill_lane(
                block, k, self.psi, self.start_edges, self.start_deficit,
                min(first + k, self.wakes - 1),
            )

    cdef Py_ssize_t record(
        self, Block* block, Py_ssize_t first, Py_ssize_t step, Py_ssize_t slot
    ) noexcept nogil:
        """Write the distances that this step has passed, and return the next slot."""
        cdef double end = self.nodes[step + 1]
        while slot < self.x.shape[0] and (self.x[slot] <= end or step == self.steps - 1):
            survey(block, (self.x[slot] - end) / self.length(step))
            self.profiles.write(block, slot, first)
            slot += 1
        return slot


cdef void fill_table(FactorTable* table, const double[:, :] factor, Py_ssize_t first) noexcept nogil:
    cdef Py_ssize_t j
    cdef lanes ceiling = splat(0), response
    cdef double steps  # of the knots' spacing, from a gradient of zero up to this knot
    table.value[table.knots] = table.ceiling[table.knots] = gather(factor, first, table.knots - 1)
    for j in range(table.knots - 1, -1, -1):
        table.value[j] = gather(factor, first, j)
        steps = table.per_octave + j % table.per_octave
        response = table.value[j + 1] + steps * (table.value[j + 1] - table.value[j])
        table.ceiling[j] = ceiling = larger(ceiling, larger(response, table.value[j]))


cdef inline lanes gather(
    const double[:, :] values, Py_ssize_t first, Py_ssize_t column
) noexcept nogil:
    cdef lanes out = splat(0)
    cdef Py_ssize_t k
    for k in range(LANES):
        put(&out, k, values[min(first + k, values.shape[0] - 1), column])
    return out
