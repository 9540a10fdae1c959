# The thin-shear-layer equations on stream tubes, for one block of wakes, one wake per SIMD lane.
#
# With the stream function, d psi = u r dr, the deficit d = 1 - u obeys
#     dd/dx = d/dpsi (nu r dd/dr).
# A tube keeps its mass flux and only trades momentum with its neighbours, so the momentum
# deficit, the sum of mass * d, is conserved to rounding. Lengths are in rotor radii.

from libc.math cimport fabs, sqrt

cdef extern from "lanes.h" nogil:
    ctypedef double lanes  # a vector in C; Cython only needs to know that it has + - * /
    enum: LANES
    double lane(const lanes* values, Py_ssize_t index)
    lanes splat(double value)
    lanes root(lanes a)
    lanes larger(lanes a, lanes b)
    lanes where_less(lanes a, lanes b, lanes value)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)

cdef enum:
    ARRAYS_PER_BLOCK = 9

cdef double ENCLOSED_SHARE = 0.95  # of the deficit's area integral, inside the wake radius
cdef double SLOWEST = 0.01  # keeps a tube's area finite if a trial state overshoots
# One half would be Crank-Nicolson, which rings after a top-hat start. 9/16 is still of second
# order, and damps the shortest waves by a factor of three each step.
cdef double IMPLICITNESS = 9.0 / 16.0


cdef struct Block:
    Py_ssize_t tubes
    lanes* mass       # flux through each tube
    lanes* deficit    # at the end of the last step
    lanes* change     # of the deficit over the last step
    lanes* surveyed   # the deficit that `edge`, `radius` and `peak` belong to
    lanes* edge       # tubes + 1 radii
    lanes* enclosed   # area integral of the deficit inside each edge
    lanes* viscosity  # at the inner edges, where a general closure supplies it
    lanes* factor     # the two sweeps of the tridiagonal solve
    lanes* partial
    lanes radius
    lanes peak


cdef struct ShearScale:
    # max(gradient * l^2 |du/dr|, l * (constant + deficit * peak)), l = radius * R_w + rotor * R
    double gradient, constant, deficit, radius, rotor


cdef inline void put(lanes* values, Py_ssize_t index, double value) noexcept nogil:
    (<double*> values)[index] = value


cdef Block lay_out(double* memory, Py_ssize_t tubes) noexcept nogil:
    """A block in ARRAYS_PER_BLOCK * (tubes + 1) * LANES doubles."""
    cdef Block block
    cdef lanes* arrays = <lanes*> memory
    cdef Py_ssize_t size = tubes + 1
    block.tubes = tubes
    block.mass = arrays
    block.deficit = arrays + size
    block.change = arrays + 2 * size
    block.surveyed = arrays + 3 * size
    block.edge = arrays + 4 * size
    block.enclosed = arrays + 5 * size
    block.viscosity = arrays + 6 * size
    block.factor = arrays + 7 * size
    block.partial = arrays + 8 * size
    block.radius = splat(0)
    block.peak = splat(0)
    return block


cdef inline double annulus_flux(
    const double[:, :] edges, const double[:, :] deficit, Py_ssize_t wake, Py_ssize_t j
) noexcept nogil:
    return 0.5 * (1 - deficit[wake, j]) * (edges[wake, j + 1] ** 2 - edges[wake, j] ** 2)


cdef void fill_lane(
    Block* block, Py_ssize_t k, const double[::1] psi,
    const double[:, :] edges, const double[:, :] deficit, Py_ssize_t wake,
) noexcept nogil:
    """Share the momentum deficit of a start profile's annuli among the tubes of lane k."""
    cdef Py_ssize_t annuli = deficit.shape[1], i, j
    cdef double inner = 0, outer = 0, weight = 0, moment = 0, unit, content, mass, reached

    # The grid's unit is twice the deficit's mean psi. That puts an edge on the rim of a top hat,
    # and moves smoothly with any other profile.
    for j in range(annuli):
        inner, outer = outer, outer + annulus_flux(edges, deficit, wake, j)
        weight += fabs(deficit[wake, j]) * (outer - inner)
        moment += fabs(deficit[wake, j]) * (outer - inner) * (outer + inner)
    unit = moment / weight if weight > 0 else outer

    j = 0
    reached = 0
    outer = annulus_flux(edges, deficit, wake, 0)
    for i in range(block.tubes):
        content = 0
        while j < annuli and outer <= unit * psi[i + 1]:
            content += deficit[wake, j] * (outer - reached)
            reached = outer
            j += 1
            if j < annuli:
                outer += annulus_flux(edges, deficit, wake, j)
        if j < annuli:
            content += deficit[wake, j] * (unit * psi[i + 1] - reached)
            reached = unit * psi[i + 1]
        mass = unit * (psi[i + 1] - psi[i])
        put(block.mass + i, k, mass)
        put(block.deficit + i, k, content / mass)
        put(block.change + i, k, 0)


cdef inline double radius_in_tube(Block* block, Py_ssize_t k, Py_ssize_t i) noexcept nogil:
    """The wake radius of lane k, given the tube that holds it."""
    cdef double before = lane(block.enclosed + i, k), after = lane(block.enclosed + i + 1, k)
    cdef double target = ENCLOSED_SHARE * lane(block.enclosed + block.tubes, k)
    if not after > before:
        return 1.0  # no wake: the rotor's own radius
    cdef double share = (target - before) / (after - before)

    # The deficit falls linearly across the tube, with van Leer's limited slope.
    cdef double here = lane(block.surveyed + i, k), tilt = 0
    cdef double drop_in = lane(block.surveyed + max(i - 1, 0), k) - here
    cdef double drop_out = here - lane(block.surveyed + min(i + 1, block.tubes - 1), k)
    if drop_in > 0 and drop_out > 0:
        tilt = min(drop_in * drop_out / ((drop_in + drop_out) * here), 1.0)
    share = 2 * share / (1 + tilt + sqrt(max((1 + tilt) ** 2 - 4 * tilt * share, 0.0)))
    return sqrt((1 - share) * lane(block.edge + i, k) ** 2 + share * lane(block.edge + i + 1, k) ** 2)


cdef void survey(Block* block, double lead) noexcept nogil:
    """Find radii and peak for the deficit `lead` times the last change ahead of the current one."""
    cdef Py_ssize_t i, k, tubes = block.tubes
    cdef lanes zero = splat(0), one = splat(1), slowest = splat(SLOWEST)
    cdef lanes inside = zero, enclosed = zero, peak = zero, count = zero, deficit, area, target
    cdef Block b = block[0]  # a local copy keeps the pointers in registers
    b.edge[0] = zero
    b.enclosed[0] = zero
    for i in range(tubes):
        deficit = b.deficit[i] + lead * b.change[i]
        area = b.mass[i] / larger(one - deficit, slowest)
        inside = inside + area
        enclosed = enclosed + larger(deficit, zero) * area
        peak = larger(peak, deficit)
        b.surveyed[i] = deficit
        b.edge[i + 1] = root(inside + inside)
        b.enclosed[i + 1] = enclosed
    block.peak = peak

    target = ENCLOSED_SHARE * enclosed
    for i in range(1, tubes):
        count = count + where_less(b.enclosed[i], target, one)
    for k in range(LANES):
        put(&block.radius, k, radius_in_tube(block, k, <Py_ssize_t> lane(&count, k)))


cdef void advance(
    Block* block, double step, double growth, const ShearScale* scale, lanes ambient, lanes shear
) noexcept nogil:
    """Take one step from a survey of its midpoint; `growth` is step / last step, or 0 for Euler.

    The stress is that of the extrapolated midpoint, plus its linear response to the error of the
    extrapolation, which is solved for. Without a `scale`, `block.viscosity` is used.
    """
    cdef Py_ssize_t i, last = block.tubes - 1
    cdef Block b = block[0]
    cdef double implicit = IMPLICITNESS if growth > 0 else 1.0
    cdef lanes zero = splat(0), floor = zero, mixing = zero, length
    cdef lanes per_width, slope, local, viscosity, tangent, reach, pivot
    cdef lanes stress, coupling, stress_in = zero, coupling_in = zero
    cdef lanes factor = zero, partial = zero, error
    if scale != NULL:
        length = scale.radius * b.radius + scale.rotor
        floor = shear * length * (scale.constant + scale.deficit * b.peak)
        mixing = shear * scale.gradient * length * length

    for i in range(last):
        per_width = splat(2) / (b.edge[i + 2] - b.edge[i])
        slope = (b.surveyed[i + 1] - b.surveyed[i]) * per_width
        if scale != NULL:
            local = mixing * larger(slope, -slope)
            viscosity = ambient + larger(local, floor)
            # The gradient term counts twice in the stress's derivative. It fades in below the
            # floor, or the results would jump as a parameter moves.
            tangent = viscosity + larger(local - larger(floor - local, zero), zero)
        else:
            viscosity = b.viscosity[i]
            tangent = viscosity + viscosity  # safe for a viscosity up to linear in the gradient
        reach = step * b.edge[i + 1]
        stress = reach * viscosity * slope
        coupling = implicit * reach * tangent * per_width

        pivot = splat(1) / (b.mass[i] + coupling + coupling_in - coupling_in * factor)
        partial = pivot * (
            stress - stress_in - growth * b.mass[i] * b.change[i] + coupling_in * partial
        )
        factor = pivot * coupling
        b.factor[i] = factor
        b.partial[i] = partial
        stress_in = stress
        coupling_in = coupling

    # Nothing crosses the outermost edge.
    b.factor[last] = zero
    b.partial[last] = (
        coupling_in * partial - stress_in - growth * b.mass[last] * b.change[last]
    ) / (b.mass[last] + coupling_in - coupling_in * factor)
    error = zero
    for i in range(last, -1, -1):
        error = b.partial[i] + b.factor[i] * error
        b.change[i] = growth * b.change[i] + error
        b.deficit[i] = b.deficit[i] + b.change[i]
