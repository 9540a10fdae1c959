"""Reads the tabulated wakes of many turbines: standing still, or carried by a changing wind."""

cimport cython
from libc.math cimport copysign, log, sqrt

import numpy as np

include "places.pxi"

cdef enum:  # a table's fields: each variance is a constant plus a factor on the speed's square
    DEFICIT, MIXING, MIXING_FACTOR, FELT, FELT_FACTOR, FIELDS

cdef enum:  # the columns of a source, in metres
    X, Y, Z, RADIUS, SOURCE_COLUMNS

cdef enum:  # the columns of the wind's course: how far the air has moved, and its heading
    AIR_X, AIR_Y, COS, SIN, AIR_PATH, COURSE_COLUMNS


cdef inline Place held(double position, Py_ssize_t count) noexcept nogil:
    return between(min(position, count - 1) if position > 0 else 0, count - 1)


cdef inline Place across(double share, Py_ssize_t count) noexcept nogil:
    """The nodes lie at s (1 + 3 |s|) / 4, for even s from -1 to 1."""
    cdef double s = copysign((sqrt(1 + 48 * fabs(share)) - 1) / 6, share)
    return held((s + 1) / 2 * (count - 1), count)


@cython.final
cdef class Wakes:
    """values: (node, x, y, z, field). aside: (node, x), the deflection. Lengths are in source radii.

    Stations lie at first * growth^k, and span reach + slope * x to either side. A turbine's state is
    a weighted sum of nodes, with its speed in m/s, and its speed and TI over the ambient ones.
    """

    cdef const float[:, :, :, :, ::1] values
    cdef const float[:, ::1] aside
    cdef const int[:, :, ::1] nodes
    cdef const float[:, :, ::1] weights
    cdef const double[:, :, ::1] speeds
    cdef double first, per_growth, reach, slope

    def __init__(self, values, aside, tuple sizes, nodes, weights, speeds):
        self.values, self.aside, self.nodes, self.weights, self.speeds = values, aside, nodes, weights, speeds
        self.first, self.per_growth, self.reach, self.slope = sizes[0], 1 / log(sizes[1]), sizes[2], sizes[3]
        if (
            values.shape[4] != FIELDS
            or values.shape[:2] != aside.shape
            or 0 in values.shape
            or nodes.shape != weights.shape
            or speeds.shape != (*nodes.shape[:2], 3)
        ):
            raise ValueError("the arrays do not match")

    cdef inline Place station(self, double x) noexcept nogil:
        return held(log(x / self.first) * self.per_growth, self.aside.shape[1])

    cdef double read(
        self, Py_ssize_t state, Py_ssize_t source, double x, double y, double z, double* variances
    ) noexcept nogil:
        """The deficit over the ambient speed. The two variances are raised to this wake's."""
        cdef double speed = self.speeds[state, source, 0], width = self.reach + self.slope * x
        cdef Place i = self.station(x), j, k
        cdef Py_ssize_t corner, node, a, b, c, f, count = self.aside.shape[0]
        cdef float weight, share
        cdef float[FIELDS] total
        cdef const float* cell
        for corner in range(self.nodes.shape[2]):
            node, weight = self.nodes[state, source, corner], self.weights[state, source, corner]
            if weight > 0 and 0 <= node < count:
                y -= weight * (self.aside[node, i.low] + i.share * (self.aside[node, i.high] - self.aside[node, i.low]))
        if not (fabs(y) < width and fabs(z) < width and speed > 0):
            return 0
        j, k = across(y / width, self.values.shape[2]), across(z / width, self.values.shape[3])
        for f in range(FIELDS):
            total[f] = 0
        for corner in range(self.nodes.shape[2]):
            node, weight = self.nodes[state, source, corner], self.weights[state, source, corner]
            if not (weight > 0 and 0 <= node < count):
                continue
            for a in range(i.low, i.high + 1):
                for b in range(j.low, j.high + 1):
                    for c in range(k.low, k.high + 1):
                        share = weight * (1 - i.share if a == i.low else i.share)
                        share *= (1 - j.share if b == j.low else j.share) * (1 - k.share if c == k.low else k.share)
                        cell = &self.values[node, a, b, c, 0]
                        for f in range(FIELDS):
                            total[f] += share * cell[f]
        share = min(x / self.first, 1)  # so that a turbine straight abreast feels nothing
        variances[0] = max(variances[0], share * (total[MIXING] + total[MIXING_FACTOR] * speed * speed))
        variances[1] = max(variances[1], share * (total[FELT] + total[FELT_FACTOR] * speed * speed))
        return share * total[DEFICIT] * self.speeds[state, source, 1]

    cdef _check(self, Py_ssize_t count, const Py_ssize_t[::1] states, targets, deficits, variances):
        if (
            count > self.nodes.shape[1]
            or targets.shape != (states.shape[0], 3)
            or deficits.shape != (states.shape[0], count)
            or variances.shape != (states.shape[0], 2)
            or (states.shape[0] and not 0 <= np.min(states) <= np.max(states) < self.nodes.shape[0])
        ):
            raise ValueError("the arrays do not match")

    def standing(self, const double[:, :, :] sources, const Py_ssize_t[::1] states, targets, deficits, variances):
        """Fill deficits (target, source) and raise variances (target, 2). sources: (state, source, 4)."""
        self._check(sources.shape[1], states, targets, deficits, variances)
        if (sources.shape[0], sources.shape[2]) != (self.nodes.shape[0], SOURCE_COLUMNS):
            raise ValueError("the arrays do not match")
        cdef const double[:, :] at = targets
        cdef double[:, ::1] out = deficits, raised = variances
        cdef Py_ssize_t p, s, state
        cdef double x, y, radius
        with nogil:
            for p in range(at.shape[0]):
                state = states[p]
                for s in range(sources.shape[1]):
                    x, y = at[p, X] - sources[state, s, X], at[p, Y] - sources[state, s, Y]
                    radius, out[p, s] = sources[state, s, RADIUS], 0
                    if x > 0 and fabs(y) < self.reach * radius + (self.slope + 0.1) * x:
                        out[p, s] = self.read(
                            state, s, x / radius, y / radius, (at[p, Z] - sources[state, s, Z]) / radius, &raised[p, 0]
                        )

    def carried(
        self,
        const double[:, ::1] sources,
        const double[:, ::1] course,
        const float[:, :, :, ::1] paths,
        double path_step,
        double advection,
        double sway,
        const Py_ssize_t[::1] states,
        const double[:, ::1] now,
        targets,
        deficits,
        variances,
    ):
        """As `standing`, for wakes that left their rotors at the time steps up to each of `states`.

        course: (step, 5), and now: (target, 5). paths: (source, air path, x, y and z), the meandering.
        sway: the tangent of the widest turn of the wind.
        """
        self._check(sources.shape[0], states, targets, deficits, variances)
        if (
            (course.shape[0], course.shape[1]) != (self.nodes.shape[0], COURSE_COLUMNS)
            or (now.shape[0], now.shape[1], sources.shape[1]) != (states.shape[0], COURSE_COLUMNS, SOURCE_COLUMNS)
            or (paths.shape[0], paths.shape[2], paths.shape[3]) != (sources.shape[0], self.aside.shape[1], 2)
            or paths.shape[1] < 1
        ):
            raise ValueError("the arrays do not match")
        cdef const double[:, :] at = targets
        cdef double[:, ::1] out = deficits, raised = variances
        cdef Py_ssize_t p, s, low, high, middle, c
        cdef double dx, dy, x, y, radius, cos, sin, wanted, share, before, after
        cdef double[2] centre
        cdef Place t, i
        with nogil:
            for p in range(at.shape[0]):
                cos, sin = now[p, COS], now[p, SIN]
                for s in range(sources.shape[0]):
                    dx, dy, radius = at[p, X] - sources[s, X], at[p, Y] - sources[s, Y], sources[s, RADIUS]
                    x, y, out[p, s] = dx * cos + dy * sin, dy * cos - dx * sin, 0
                    if not (x > 1e-6 * radius and fabs(y) < self.reach * radius + (self.slope + 0.3 + sway) * x):
                        continue
                    # The slice that is here left when the air was so far upwind of where it is now.
                    wanted = now[p, AIR_X] * cos + now[p, AIR_Y] * sin - x / advection
                    low, high = 0, states[p]
                    while high - low > 1:
                        middle = (low + high) // 2
                        if course[middle, AIR_X] * cos + course[middle, AIR_Y] * sin > wanted:
                            high = middle
                        else:
                            low = middle
                    before = course[low, AIR_X] * cos + course[low, AIR_Y] * sin
                    after = course[high, AIR_X] * cos + course[high, AIR_Y] * sin
                    share = min(max((wanted - before) / max(after - before, 1e-9), 0), 1)
                    dx = now[p, AIR_X] - course[low, AIR_X] - share * (course[high, AIR_X] - course[low, AIR_X])
                    dy = now[p, AIR_Y] - course[low, AIR_Y] - share * (course[high, AIR_Y] - course[low, AIR_Y])
                    y, x = (y - advection * (dy * cos - dx * sin)) / radius, x / radius
                    wanted = course[low, AIR_PATH] + share * (course[high, AIR_PATH] - course[low, AIR_PATH])
                    t, i = held((wanted - course[0, AIR_PATH]) / path_step, paths.shape[1]), self.station(x)
                    middle = high if share > 0.5 else low
                    for c in range(2):
                        before = paths[s, t.low, i.low, c] + i.share * (paths[s, t.low, i.high, c] - paths[s, t.low, i.low, c])
                        after = paths[s, t.high, i.low, c] + i.share * (paths[s, t.high, i.high, c] - paths[s, t.high, i.low, c])
                        centre[c] = (before + t.share * (after - before)) * self.speeds[middle, s, 2]
                    out[p, s] = self.read(
                        middle, s, x, y - centre[0],
                        (at[p, Z] - sources[s, Z]) / radius - centre[1], &raised[p, 0],
                    )
