# The thin-shear-layer equations on stream tubes, for one block of wakes, one wake per SIMD lane.
#
# With the stream function, d psi = u r dr, the deficit d = 1 - u obeys
#     dd/dx = d/dpsi (nu r dd/dr).
# A tube keeps its mass flux and only trades momentum with its neighbours, so the momentum
# deficit, the sum of mass * d, is conserved to rounding. Lengths are in rotor radii.

from libc.math cimport fabs

cdef extern from "lanes.h" nogil:
    ctypedef double lanes  # a vector in C; Cython only needs to know that it has + - * /
    enum: LANES
    double lane(const lanes* values, Py_ssize_t index)
    lanes splat(double value)
    lanes root(lanes a)
    lanes larger(lanes a, lanes b)
    lanes smaller(lanes a, lanes b)
    lanes pick(const lanes* array, lanes index)
    lanes whole_part(lanes a)
    lanes octave(lanes a)
    lanes where_less(lanes a, lanes b, lanes value)
    unsigned flush_subnormals()
    void restore_subnormals(unsigned mode)

cdef enum:
    ARRAYS_PER_BLOCK = 10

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
    lanes* surveyed   # the deficit that `square`, `radius` and `peak` belong to
    lanes* slowness   # 1 / u for it
    lanes* square     # of the radius of each of the tubes + 1 edges
    lanes* enclosed   # area integral of the deficit inside each edge
    lanes* viscosity  # at the inner edges, where a general closure supplies it
    lanes* factor     # the two sweeps of the tridiagonal solve
    lanes* partial
    lanes radius
    lanes peak


cdef struct ShearScale:
    # max(gradient * l^2 |du/dr|, l * (constant + deficit * peak)), l = radius * R_w + rotor * R
    double gradient, constant, deficit, radius, rotor


cdef struct FactorTable:
    # A factor f on the viscosity at gradients that rise by even steps of `octave`.
    lanes* value    # f; the last knot is stored twice
    lanes* ceiling  # the largest f, or slope of f * gradient, from there on
    Py_ssize_t knots
    double first_octave
    int per_octave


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
    block.slowness = arrays + 4 * size
    block.square = arrays + 5 * size
    block.enclosed = arrays + 6 * size
    block.viscosity = arrays + 7 * size
    block.factor = arrays + 8 * size
    block.partial = arrays + 9 * size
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


cdef inline lanes wake_radius(const Block* b) noexcept nogil:
    cdef Py_ssize_t i
    cdef lanes zero = splat(0), one = splat(1), tiny = splat(1e-300), tube = zero, other = zero
    cdef lanes target = ENCLOSED_SHARE * b.enclosed[b.tubes]
    for i in range(1, b.tubes - 1, 2):  # two sums, so that neither waits for the other
        tube = tube + where_less(b.enclosed[i], target, one)
        other = other + where_less(b.enclosed[i + 1], target, one)
    if b.tubes % 2 == 0:
        other = other + where_less(b.enclosed[b.tubes - 1], target, one)
    tube = tube + other
    cdef lanes before = pick(b.enclosed, tube), inside = pick(b.enclosed + 1, tube) - before
    cdef lanes share = (target - before) / larger(inside, tiny)

    # The deficit falls linearly across the tube, with van Leer's limited slope.
    cdef lanes here = pick(b.surveyed, tube)
    cdef lanes drop_in = larger(pick(b.surveyed, larger(tube - one, zero)) - here, zero)
    cdef lanes drop_out = larger(
        here - pick(b.surveyed, smaller(tube + one, splat(b.tubes - 1))), zero
    )
    cdef lanes tilt = smaller(drop_in * drop_out / larger((drop_in + drop_out) * here, tiny), one)
    cdef lanes rise = one + tilt
    share = (share + share) / (rise + root(larger(rise * rise - splat(4) * tilt * share, zero)))
    cdef lanes square = (one - share) * pick(b.square, tube) + share * pick(b.square + 1, tube)
    # Without a wake it is the rotor's own.
    return root(where_less(zero, inside, square) + (one - where_less(zero, inside, one)))


cdef void survey(Block* block, double lead) noexcept nogil:
    """Find radii and peak for the deficit `lead` times the last change ahead of the current one."""
    cdef Py_ssize_t i
    cdef lanes zero = splat(0), one = splat(1), slowest = splat(SLOWEST)
    cdef lanes inside = zero, enclosed = zero, peak = zero, deficit, area
    cdef Block b = block[0]  # a local copy keeps the pointers in registers
    b.square[0] = zero
    b.enclosed[0] = zero
    for i in range(b.tubes):
        deficit = b.deficit[i] + lead * b.change[i]
        b.slowness[i] = one / larger(one - deficit, slowest)
        area = b.mass[i] * b.slowness[i]
        inside = inside + area
        enclosed = enclosed + larger(deficit, zero) * area
        peak = larger(peak, deficit)
        b.surveyed[i] = deficit
        b.square[i + 1] = inside + inside
        b.enclosed[i + 1] = enclosed
    block.peak = peak
    block.radius = wake_radius(block)


cdef inline lanes between(const lanes* values, lanes place, lanes share) noexcept nogil:
    cdef lanes below = pick(values, place)
    return below + share * (pick(values + 1, place) - below)


cdef inline void advance(
    Block* block, double step, double growth, const ShearScale* scale, const FactorTable* table,
    lanes ambient, lanes shear,
) noexcept nogil:
    """Take one step from a survey of its midpoint; `growth` is step / last step, or 0 for Euler.

    The stress is that of the extrapolated midpoint, plus its linear response to the error of the
    extrapolation, which is solved for. Without a `scale`, `block.viscosity` is used. A `table`
    is optional.

    A tube widens as it slows, so the stress follows differences of u * error, not of the error.
    That product is the unknown; otherwise the shear layer of a deep wake would ripple.
    """
    cdef Py_ssize_t i, last = block.tubes - 1
    cdef Block b = block[0]
    cdef double implicit = IMPLICITNESS if growth > 0 else 1.0
    cdef lanes zero = splat(0), floor = zero, mixing = zero, length
    cdef lanes per_width, slope, steepness, local, viscosity, tangent, reach, place, share, factor
    cdef lanes stress, coupling, stress_in = zero, coupling_in = zero
    cdef lanes pivot = zero, partial = zero, area, error
    cdef lanes edge = root(b.square[1]), outer = root(b.square[2]), beyond
    cdef lanes next_per_width = splat(2) / outer
    if scale != NULL:
        length = scale.radius * b.radius + scale.rotor
        floor = shear * length * (scale.constant + scale.deficit * b.peak)
        mixing = shear * scale.gradient * length * length

    # Each pivot waits for the last one's division. The next edge's root and width fill that wait.
    for i in range(last):
        per_width = next_per_width
        beyond = root(b.square[min(i + 3, b.tubes)])
        next_per_width = splat(2) / (beyond - edge)
        slope = (b.surveyed[i + 1] - b.surveyed[i]) * per_width
        if scale != NULL:
            steepness = larger(slope, -slope)
            local = mixing * steepness
            viscosity = ambient + larger(local, floor)
            # The gradient term counts twice in the stress's derivative. It fades in below the
            # floor, or the results would jump as a parameter moves.
            tangent = viscosity + larger(local - larger(floor - local, zero), zero)
            if table != NULL:
                place = splat(table.per_octave) * (octave(steepness) - table.first_octave)
                place = smaller(larger(place, zero), splat(table.knots - 1))
                share = place - whole_part(place)
                factor = between(table.value, place, share)
                # A flat stretch may steepen within the step, so its response takes the ceiling.
                tangent = tangent * factor + viscosity * (between(table.ceiling, place, share) - factor)
                viscosity = viscosity * factor
        else:
            viscosity = b.viscosity[i]
            tangent = viscosity + viscosity  # safe for a viscosity up to linear in the gradient
        reach = step * edge
        stress = reach * viscosity * slope
        coupling = 0.5 * implicit * reach * per_width * (b.slowness[i] + b.slowness[i + 1]) * tangent

        area = b.mass[i] * b.slowness[i]
        pivot = splat(1) / (area + coupling + coupling_in - coupling_in * coupling_in * pivot)
        partial = pivot * (
            stress - stress_in - growth * b.mass[i] * b.change[i] + coupling_in * partial
        )
        b.factor[i] = pivot * coupling
        b.partial[i] = partial
        stress_in, coupling_in = stress, coupling
        edge, outer = outer, beyond

    # Nothing crosses the outermost edge.
    b.factor[last] = zero
    b.partial[last] = (
        coupling_in * partial - stress_in - growth * b.mass[last] * b.change[last]
    ) / (b.mass[last] * b.slowness[last] + coupling_in - coupling_in * coupling_in * pivot)
    error = zero
    for i in range(last, -1, -1):
        error = b.partial[i] + b.factor[i] * error
        b.change[i] = growth * b.change[i] + error * b.slowness[i]
        b.deficit[i] = b.deficit[i] + b.change[i]
