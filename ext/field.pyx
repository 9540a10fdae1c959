"""Samples turbulence boxes, and the waked wind that is made of them."""

cimport cython

import numpy as np

include "native.pxi"
include "places.pxi"


@cython.final
cdef class Lattice:
    """Velocities on (3, time, y, z), from time 0. Beyond its sides and ends it is mirrored."""

    cdef const float[:, :, :, ::1] values
    cdef Axis t, y, z
    cdef bint periodic

    def __init__(
        self, const float[:, :, :, ::1] values, double dt, double y0, double dy, double z0, double dz,
        bint periodic,
    ):
        if values.shape[0] != 3 or min(values.shape[1], values.shape[2], values.shape[3]) < 1:
            raise ValueError("expected three components on (time, y, z)")
        self.values, self.periodic = values, periodic
        self.t = Axis(0, 1 / dt, values.shape[1])
        self.y = Axis(y0, 1 / dy, values.shape[2])
        self.z = Axis(z0, 1 / dz, values.shape[3])

    cdef inline Place moment(self, double time) noexcept nogil:
        return wrapped(&self.t, time) if self.periodic else mirrored(&self.t, time)

    cdef inline void add(self, Place t, Place j, Place k, float gain, float* wind) noexcept nogil:
        cdef Py_ssize_t nz = self.z.count, plane = self.y.count * nz, whole = self.t.count * plane
        cdef const float* now = &self.values[0, 0, 0, 0] + t.low * plane
        cdef const float* later = now + (t.high - t.low) * plane
        cdef float value
        cdef int c
        if t.share == 0 and j.share == 0 and k.share == 0:
            for c in range(3):
                wind[c] += gain * now[c * whole + j.low * nz + k.low]
            return
        for c in range(3):
            value = bilinear(now + c * whole, nz, j, k)
            wind[c] += gain * (value + t.share * (bilinear(later + c * whole, nz, j, k) - value))

    def at(self, times, across, up):
        """The three components at each point."""
        cdef const double[:] time = native(times), y = native(across), z = native(up)
        if not time.shape[0] == y.shape[0] == z.shape[0]:
            raise ValueError("the coordinates differ in length")
        result = np.zeros((time.shape[0], 3), np.float32)
        cdef float[:, ::1] out = result
        cdef Py_ssize_t i
        cdef Place j, k
        with nogil:
            for i in range(time.shape[0]):
                j, k = mirrored(&self.y, y[i]), mirrored(&self.z, z[i])
                self.add(self.moment(time[i]), j, k, 1, &out[i, 0])
        return result.T


cdef enum:  # the columns of a row: the points that share a distance and a time
    BOX_TIME, SPEED, GAIN, RELEASE, CENTRE_Y, CENTRE_Z, NEAR_SHARE, FAR_SHARE, ROW_COLUMNS

cdef enum:  # the columns of a point
    Y, Z, MEAN_U, MEAN_V, POINT_COLUMNS


cdef inline Place held(double position, Py_ssize_t count) noexcept nogil:
    position = min(position, count - 1) if position > 0 else 0
    cdef Py_ssize_t low = min(<Py_ssize_t> position, count - 2)
    return Place(low, low + 1, <float> (position - low))


def sample(
    Lattice ambient not None,
    Lattice added,
    bint added_is_intensity,
    const float[:, :, :, ::1] tables,
    const double[:, ::1] frames,
    const Py_ssize_t[:, ::1] chosen,
    const double[:, ::1] rows,
    const double[:, :, ::1] points,
    float[:, :, :] out,
):
    """Fill `out` on (3, rows, points).

    tables: (table, 2, y, z), the deficit and the added turbulence around a wake's centre.
    frames: (table, 4), each table's first y and nodes per metre, and the same for z.
    chosen: (rows, 2), the tables upwind and downwind. points: (rows or 1, points, 4).
    """
    cdef Py_ssize_t count = rows.shape[0], ny = tables.shape[2], nz = tables.shape[3], i, p, side, n
    if (
        (rows.shape[1], points.shape[2], frames.shape[1]) != (ROW_COLUMNS, POINT_COLUMNS, 4)
        or (out.shape[0], out.shape[1], out.shape[2]) != (3, count, points.shape[1])
        or (chosen.shape[0], chosen.shape[1], tables.shape[1]) != (count, 2, 2)
        or points.shape[0] not in (1, count)
        or frames.shape[0] != tables.shape[0]
        or min(ny, nz) < 2
        or (count and not 0 <= np.min(chosen) <= np.max(chosen) < tables.shape[0])
    ):
        raise ValueError("the arrays do not match")
    cdef bint adds = added is not None
    cdef const double* row
    cdef const double* point
    cdef Place now, release, j, k
    cdef double y, z
    cdef float deficit, strength, mean
    cdef float[3] wind
    cdef double[::1] memory = np.empty((2 * points.shape[1] + 1) * sizeof(Place) // sizeof(double))
    cdef Place* places = <Place*> &memory[0]
    with nogil:
        for i in range(count):
            row = &rows[i, 0]
            now = ambient.moment(row[BOX_TIME])
            release = added.moment(row[RELEASE]) if adds else now
            for p in range(points.shape[1]):
                point = &points[i if points.shape[0] > 1 else 0, p, 0]
                y, z = point[Y] - row[CENTRE_Y], point[Z] - row[CENTRE_Z]
                deficit = strength = 0
                for side in range(2):
                    if row[NEAR_SHARE + side] > 0:
                        n = chosen[i, side]
                        j = held((y - frames[n, 0]) * frames[n, 1], ny)
                        k = held((z - frames[n, 2]) * frames[n, 3], nz)
                        deficit += row[NEAR_SHARE + side] * bilinear(&tables[n, 0, 0, 0], nz, j, k)
                        strength += row[NEAR_SHARE + side] * bilinear(&tables[n, 1, 0, 0], nz, j, k)
                mean = row[SPEED] * (1 - deficit)
                wind[0], wind[1], wind[2] = mean * point[MEAN_U], mean * point[MEAN_V], 0
                if added_is_intensity:
                    strength *= wind[0]
                if i == 0 or points.shape[0] > 1:
                    places[2 * p] = mirrored(&ambient.y, point[Y])
                    places[2 * p + 1] = mirrored(&ambient.z, point[Z])
                ambient.add(now, places[2 * p], places[2 * p + 1], row[GAIN], wind)
                if adds and strength > 0:
                    added.add(release, mirrored(&added.y, y), mirrored(&added.z, z), strength, wind)
                out[0, i, p], out[1, i, p], out[2, i, p] = max(wind[0], 0), wind[1], wind[2]
