"""Mann's (1998) sheared spectral tensor. Wavenumbers are in units of 1 / L, and k1 is positive."""

cimport cython
from libc.math cimport atan2, exp, log, pi, sqrt

import numpy as np


cdef struct Root:
    # The tensor is R R^T with R = [[u1, u2], [v1, v2], [0, w2]]: a flow without divergence has
    # only two degrees of freedom at each wavenumber.
    double u1, u2, v1, v2, w2


@cython.final
cdef class Tensor:
    """For alpha epsilon^(2/3) = 1. `lifetime` is the eddies' beta k on even steps of ln k."""

    cdef const double[::1] lifetime
    cdef double first, per_step

    def __init__(self, const double[::1] lifetime, double first, double step):
        if lifetime.shape[0] < 2:
            raise ValueError("the table is too short")
        self.lifetime, self.first, self.per_step = lifetime, first, 1 / step

    cdef inline Root root(self, double k1, double k2, double k3) noexcept nogil:
        cdef double flat2 = k1 * k1 + k2 * k2, flat = sqrt(flat2), kk = flat2 + k3 * k3
        cdef double position = (0.5 * log(kk) - self.first) * self.per_step
        position = min(position, self.lifetime.shape[0] - 1.000001) if position > 0 else 0
        cdef Py_ssize_t i = <Py_ssize_t> position
        cdef double beta = self.lifetime[i] + (position - i) * (self.lifetime[i + 1] - self.lifetime[i])
        beta /= sqrt(kk)

        # The wavenumber before the shear turned it, and what the turning has done to u and v.
        cdef double k30 = k3 + beta * k1, kk0 = flat2 + k30 * k30
        cdef double c1 = beta * k1 * k1 * (kk0 - 2 * k30 * k30 + beta * k1 * k30) / (kk * flat2)
        cdef double c2 = k2 * kk0 / (flat2 * flat) * atan2(beta * k1 * flat, kk0 - k30 * k1 * beta)
        cdef double zeta1 = c1 - k2 / k1 * c2, zeta2 = k2 / k1 * c1 + c2

        # Von Karman's isotropic energy, on the two directions normal to that wavenumber.
        cdef double size = exp(-17.0 / 12.0 * log(1 + kk0)) / (sqrt(4 * pi) * flat)
        cdef double level = size * sqrt(kk0), w = -size * flat2
        return Root(
            level * k2,
            size * k1 * k30 + zeta1 * w,
            -level * k1,
            size * k2 * k30 + zeta2 * w,
            kk0 / kk * w,
        )

    def values(self, double k1, const double[::1] k2, const double[::1] k3):
        """uu, vv, ww, uw, uv and vw on (6, k2, k3)."""
        result = np.empty((6, k2.shape[0], k3.shape[0]))
        cdef double[:, :, ::1] out = result
        cdef Py_ssize_t j, m
        cdef Root r
        with nogil:
            for j in range(k2.shape[0]):
                for m in range(k3.shape[0]):
                    r = self.root(k1, k2[j], k3[m])
                    out[0, j, m] = r.u1 * r.u1 + r.u2 * r.u2
                    out[1, j, m] = r.v1 * r.v1 + r.v2 * r.v2
                    out[2, j, m] = r.w2 * r.w2
                    out[3, j, m] = r.u2 * r.w2
                    out[4, j, m] = r.u1 * r.v1 + r.u2 * r.v2
                    out[5, j, m] = r.v2 * r.w2
        return result

    def colour(
        self,
        const double[::1] k1,
        const double[::1] k2,
        const double[::1] k3,
        const float[:, :, :, ::1] noise,
    ):
        """Complex modes on (3, k1, k2, k3), and the tensor's diagonal summed on (3, k1).

        noise: (k1, k2, k3, 4), two complex numbers for each mode. k2 is in the order of an FFT.
        """
        cdef Py_ssize_t nx = k1.shape[0], ny = k2.shape[0], nz = k3.shape[0], i, j, m, row, side, part
        if (noise.shape[0], noise.shape[1], noise.shape[2], noise.shape[3]) != (nx, ny, nz, 4) or not ny:
            raise ValueError("the noise does not match the wavenumbers")
        modes, sums = np.empty((3, nx, ny, 2 * nz), np.float32), np.zeros((3, nx))
        cdef float[:, :, :, ::1] out = modes
        cdef double[:, ::1] total = sums
        cdef const float* n
        cdef Root r
        with nogil:
            for i in range(nx):
                for j in range(ny // 2 + 1):
                    for m in range(nz):
                        r = self.root(k1[i], k2[j], k3[m])
                        for side in range(1 + (0 < j < ny - j)):  # -k2 differs in two signs
                            row = ny - j if side else j
                            n = &noise[i, row, m, 0]
                            for part in range(2):
                                out[0, i, row, 2 * m + part] = r.u1 * n[part] + r.u2 * n[2 + part]
                                out[1, i, row, 2 * m + part] = r.v1 * n[part] + r.v2 * n[2 + part]
                                out[2, i, row, 2 * m + part] = r.w2 * n[2 + part]
                            total[0, i] += r.u1 * r.u1 + r.u2 * r.u2
                            total[1, i] += r.v1 * r.v1 + r.v2 * r.v2
                            total[2, i] += r.w2 * r.w2
                            r.u1, r.v2 = -r.u1, -r.v2
        return modes.view(np.complex64), sums
