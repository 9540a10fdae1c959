"""Linear interpolation between scattered points, on their Delaunay triangles.

Qhull takes twenty times as long for a scan, whose points follow each other along a curve.
"""

cimport cython
from libc.math cimport ceil, floor, sqrt

import numpy as np

include "native.pxi"

cdef double JITTER = 1e-7  # of the extent; parts points that coincide or lie on one circle
cdef double FAR = 1e3  # the corners of the first triangle, which holds all points


@cython.final
cdef class Mesh:
    """A triangle has its corners anticlockwise, and its neighbour k lies opposite its corner k."""

    cdef double[:, ::1] place
    cdef int[:, ::1] corner, neighbour
    cdef int[::1] waiting
    cdef int points, count
    cdef double y0, z0, scale

    def __init__(self, across, up):
        cdef const double[:] y = native(across), z = native(up)
        cdef int n = y.shape[0], i, last = 0
        if z.shape[0] != y.shape[0] or not (0 < y.shape[0] < 2**28 and np.isfinite(np.sum(y) + np.sum(z))):
            raise ValueError("expected as many finite y as z")
        self.y0, self.z0 = np.min(y), np.min(z)
        self.scale = max(np.ptp(y), np.ptp(z), 1e-300)
        self.points, self.count = n, 1
        self.place = np.empty((n + 3, 2))
        self.corner, self.neighbour = np.full((2, 2 * n + 1, 3), -1, np.intc)
        self.waiting = np.empty(2 * n + 4, np.intc)
        cdef unsigned int state = 1
        with nogil:
            for i in range(3):
                self.place[n + i, 0] = FAR * (-1 if i == 0 else 1 if i == 1 else 0)
                self.place[n + i, 1] = FAR * (1 if i == 2 else -1)
                self.corner[0, i] = n + i
            for i in range(n):
                state = state * 1664525u + 1013904223u
                self.place[i, 0] = (y[i] - self.y0) / self.scale + JITTER * ((state >> 8) / 16777216.0 - 0.5)
                state = state * 1664525u + 1013904223u
                self.place[i, 1] = (z[i] - self.z0) / self.scale + JITTER * ((state >> 8) / 16777216.0 - 0.5)
                last = self.insert(i, last)

    cdef inline double turn(self, int a, int b, double y, double z) noexcept nogil:
        """Twice the area of the triangle from a to b to a place; positive if anticlockwise."""
        return (self.place[a, 0] - y) * (self.place[b, 1] - z) - (self.place[a, 1] - z) * (self.place[b, 0] - y)

    cdef inline bint encircles(self, int t, int p) noexcept nogil:
        cdef double y = self.place[p, 0], z = self.place[p, 1], total = 0
        cdef int k, a
        for k in range(3):
            a = self.corner[t, k]
            total += ((self.place[a, 0] - y) ** 2 + (self.place[a, 1] - z) ** 2) * self.turn(
                self.corner[t, (k + 1) % 3], self.corner[t, (k + 2) % 3], y, z
            )
        return total > 0

    cdef inline void write(self, int t, int a, int b, int c, int na, int nb, int nc) noexcept nogil:
        self.corner[t, 0], self.corner[t, 1], self.corner[t, 2] = a, b, c
        self.neighbour[t, 0], self.neighbour[t, 1], self.neighbour[t, 2] = na, nb, nc

    cdef inline void relink(self, int t, int old, int new) noexcept nogil:
        cdef int k
        for k in range(3 if t >= 0 else 0):
            if self.neighbour[t, k] == old:
                self.neighbour[t, k] = new

    cdef int insert(self, int p, int t) noexcept nogil:
        """Walk from the triangle t to the point, split the one that holds it, and flip (Lawson)."""
        cdef double y = self.place[p, 0], z = self.place[p, 1]
        cdef int k = 0, _, a, b, c, na, nb, nc, other, top, first = self.count, second = self.count + 1
        for _ in range(self.count + 2):
            for k in range(4):
                if k < 3 and self.turn(self.corner[t, (k + 1) % 3], self.corner[t, (k + 2) % 3], y, z) < 0:
                    break
            if k == 3 or self.neighbour[t, k] < 0:
                break
            t = self.neighbour[t, k]
        if k < 3:  # rounding has led the walk astray; the point is left out
            return t
        a, b, c = self.corner[t, 0], self.corner[t, 1], self.corner[t, 2]
        na, nb, nc = self.neighbour[t, 0], self.neighbour[t, 1], self.neighbour[t, 2]
        self.write(t, p, b, c, na, first, second)
        self.write(first, p, c, a, nb, second, t)
        self.write(second, p, a, b, nc, t, first)
        self.relink(nb, t, first)
        self.relink(nc, t, second)
        self.count += 2
        self.waiting[0], self.waiting[1], self.waiting[2], top = t, first, second, 3
        for _ in range(2 * self.count):  # each flip gives the point one more neighbour
            if top == 0 or top >= self.waiting.shape[0]:
                break
            top -= 1
            t = self.waiting[top]
            other = self.neighbour[t, 0]
            if other < 0 or not self.encircles(other, p):
                continue
            k = 0 if self.neighbour[other, 0] == t else 1 if self.neighbour[other, 1] == t else 2
            a, b, c = self.corner[other, k], self.corner[t, 1], self.corner[t, 2]
            if self.turn(b, a, y, z) <= 0 or self.turn(a, c, y, z) <= 0:
                continue
            na, nb, nc = self.neighbour[t, 1], self.neighbour[other, (k + 1) % 3], self.neighbour[other, (k + 2) % 3]
            self.write(t, p, b, a, nb, other, self.neighbour[t, 2])
            self.write(other, p, a, c, nc, na, t)
            self.relink(nb, other, t)
            self.relink(na, t, other)
            self.waiting[top], self.waiting[top + 1], top = t, other, top + 2
        return t

    def on_grid(self, at_points, const double[:] y, const double[:] z, double widest):
        """On evenly spaced axes. NaN outside, and in triangles with a side longer than `widest`."""
        cdef const double[:] values = native(at_points)
        cdef Py_ssize_t ny = y.shape[0], nz = z.shape[0], j, m
        if values.shape[0] != self.points or min(ny, nz) < 2 or not (y[1] > y[0] and z[1] > z[0]):
            raise ValueError("expected a value for each point, and rising axes")
        result = np.full((ny, nz), np.nan)
        cdef double[:, ::1] out = result
        cdef double dy = (y[1] - y[0]) / self.scale, dz = (z[1] - z[0]) / self.scale
        cdef double y0 = (y[0] - self.y0) / self.scale, z0 = (z[0] - self.z0) / self.scale
        cdef double area, longest, wa, wb, slack, limit = (widest / self.scale) ** 2
        cdef double[2] low, high
        cdef int t, k, a, b, c
        if not np.isfinite(y0 + z0 + dy + dz):
            return result
        with nogil:
            for t in range(self.count):
                a, b, c = self.corner[t, 0], self.corner[t, 1], self.corner[t, 2]
                if max(a, b, c) >= self.points:
                    continue
                longest = max(self.square(a, b), self.square(b, c), self.square(c, a))
                area = self.turn(a, b, self.place[c, 0], self.place[c, 1])
                slack = 2 * JITTER * sqrt(longest)
                if longest > limit or area <= 4 * slack:
                    continue
                for k in range(2):
                    low[k] = min(self.place[a, k], self.place[b, k], self.place[c, k]) - JITTER
                    high[k] = max(self.place[a, k], self.place[b, k], self.place[c, k]) + JITTER
                for j in range(within(ceil((low[0] - y0) / dy), ny), within(floor((high[0] - y0) / dy) + 1, ny)):
                    for m in range(within(ceil((low[1] - z0) / dz), nz), within(floor((high[1] - z0) / dz) + 1, nz)):
                        wa = self.turn(b, c, y0 + j * dy, z0 + m * dz)
                        wb = self.turn(c, a, y0 + j * dy, z0 + m * dz)
                        if min(wa, wb, area - wa - wb) >= -slack:
                            out[j, m] = values[c] + (wa * (values[a] - values[c]) + wb * (values[b] - values[c])) / area
        return result

    cdef inline double square(self, int a, int b) noexcept nogil:
        return (self.place[a, 0] - self.place[b, 0]) ** 2 + (self.place[a, 1] - self.place[b, 1]) ** 2


cdef inline Py_ssize_t within(double index, Py_ssize_t count) noexcept nogil:
    return <Py_ssize_t> min(index, count) if index > 0 else 0
