"""A turbine in time: blade elements with dynamic inflow, one flap mode a blade, one tower mode."""

from libc.math cimport M_PI, acos, atan2, cos, exp, sin, sqrt

import numpy as np

include "places.pxi"

cdef double GRAVITY = 9.81
cdef double LIFT_SLOPE = 5.7  # per radian; it only sets the pitch controller's gains
cdef double PITCH_RATE = 0.17  # rad/s
cdef double PITCH_DAMPING = 0.7


cdef struct Machine:
    int blades
    double radius, root, hub_height, density, tilt, cone, efficiency, inertia
    # A blade's integrals of mass times: mode^2, mode, arm, arm mode, r mode, r arm.
    double flap_mass, mode_mass, arm_mass, arm_mode, radial_mode, radial_arm
    double flap_stiffness, flap_damping, spin_stiffness, weight_stiffness
    double tower_mass, tower_stiffness, tower_damping
    double hub_shift, top_slope  # for a unit of the tower's mode
    double base_inertia, base_weight, base_lean  # the base's moment from masses
    double fine_pitch, rated_speed, rated_torque, gain, slip  # a gain of 0 follows the schedule
    double lag, pitch_frequency


cdef enum:  # the columns of an element
    R, WIDTH, CHORD, TWIST, MODE, ELEMENT_COLUMNS


cdef struct Induced:
    # Two filters in a row, after Oye: speeds against the wind and against the blade.
    double axial, axial_slow, swirl, swirl_slow


cdef inline double clipped(double value, double low, double high) noexcept nogil:
    return low if not value > low else min(value, high)  # NaN gives `low`


cdef inline double prandtl(double exponent) noexcept nogil:
    return 1 if exponent > 7 else max(2 / M_PI * acos(exp(-exponent)), 1e-3)


cdef inline double induction(double ct, double loss) noexcept nogil:
    """Momentum theory, and above 0.4 Buhl's (2005) parabola."""
    if ct <= 0.96 * loss:
        return max(0.5 - 0.5 * sqrt(1 - ct / loss), -0.5)
    cdef double root = sqrt(ct * (50 - 36 * loss) + 12 * loss * (3 * loss - 4))
    return min((18 * loss - 20 - 3 * root) / (36 * loss - 50), 0.9)


cdef inline void relax(double* fast, double* slow, double steady, double a, double b) noexcept nogil:
    slow[0] += a * (0.4 * steady - slow[0])
    fast[0] += b * (slow[0] + 0.6 * steady - fast[0])


cdef inline double looked_up(const double[:, ::1] table, int column, double speed) noexcept nogil:
    """For rows at even speeds, which are in the first column."""
    cdef Py_ssize_t last = table.shape[0] - 1
    cdef double position = last * (speed - table[0, 0]) / (table[last, 0] - table[0, 0])
    cdef Place p = between(clipped(position, 0, last), last)
    return table[p.low, column] + p.share * (table[p.high, column] - table[p.low, column])


def simulate(
    Machine m,
    const double[:, ::1] elements,
    const float[:, :, ::1] polars,
    const double[:, ::1] schedule,
    const float[:, :, :, ::1] wind,
    tuple axes,
    bint periodic,
    double start_speed,
    double dt,
    Py_ssize_t discarded,
    Py_ssize_t steps,
):
    """Power, thrust, flap, edge and tower-base moments, rotor speed and pitch on (7, steps).

    polars: (element, angle from -pi to pi, lift and drag). schedule: wind, rotor speed and pitch.
    wind: (3, time, y, z), with axes = (dt, y0, dy, z0, dz). Angles are in radians.
    """
    cdef Py_ssize_t count = elements.shape[0], angles = polars.shape[1] - 1
    if (
        (elements.shape[1], polars.shape[0], polars.shape[2]) != (ELEMENT_COLUMNS, count, 2)
        or (schedule.shape[1], wind.shape[0]) != (3, 3)
        or min(count, angles, schedule.shape[0] - 1, m.blades, discarded + 1) < 1
        or min(wind.shape[1], wind.shape[2], wind.shape[3]) < 1
    ):
        raise ValueError("the arrays do not match")
    result = np.empty((7, steps))
    cdef double[:, ::1] out = result
    cdef double[:, ::1] memory = np.zeros((m.blades * count, 4))
    cdef Induced* induced = <Induced*> &memory[0, 0]
    cdef Induced* own
    cdef double[::1] flap = np.zeros(m.blades), flap_rate = np.zeros(m.blades)
    cdef double[::1] flap_force = np.zeros(m.blades), heights = np.zeros(m.blades)
    cdef Axis along_t = Axis(0, 1 / axes[0], wind.shape[1])
    cdef Axis along_y = Axis(axes[1], 1 / axes[2], wind.shape[2])
    cdef Axis along_z = Axis(axes[3], 1 / axes[4], wind.shape[3])
    cdef Py_ssize_t nz = wind.shape[3], step, b, e, c
    cdef Place now, j, k, p
    cdef float[3] v
    cdef float early
    cdef double sin_t = sin(m.tilt), cos_t = cos(m.tilt), sin_c = sin(m.cone), cos_c = cos(m.cone)
    cdef double felt = start_speed, azimuth = 0, sway = 0, sway_rate = 0, mean_a = 0.3
    cdef double omega = looked_up(schedule, 1, felt), pitch = looked_up(schedule, 2, felt)
    cdef double integral = pitch, sin_p, cos_p, sin_b, cos_b, r, up, shift, upward, free, normal
    cdef double across, speed, sin_phi, attack, lift, drag, load, f_n, f_t, loss, ct, a, rate
    cdef double thrust, torque, sway_force, base, sensitivity, mean_wind, sum_a, area, weight
    cdef double out_of_plane, in_plane, bending, root_flap = 0, root_edge = 0, coupling
    cdef double sway_change, change, generator, slope, error
    with nogil:
        for e in range(m.blades * count):
            induced[e].axial, induced[e].axial_slow = 0.25 * felt, 0.1 * felt
        for step in range(-discarded, steps):
            now = wrapped(&along_t, step * dt) if periodic else mirrored(&along_t, step * dt)
            sin_p, cos_p = sin(pitch), cos(pitch)
            rate = dt * max(felt, 1) * (1 - 1.3 * min(mean_a, 0.5)) / (1.1 * m.radius)
            thrust = torque = sway_force = base = sensitivity = mean_wind = sum_a = area = 0
            for b in range(m.blades):
                # Clockwise from the top, looking downwind.
                sin_b = sin(azimuth + 2 * M_PI * b / m.blades)
                cos_b = cos(azimuth + 2 * M_PI * b / m.blades)
                out_of_plane = in_plane = bending = 0
                for e in range(count):
                    own, r = induced + b * count + e, elements[e, R] * cos_c
                    up = r * cos_b * cos_t
                    j, k = mirrored(&along_y, -r * sin_b), mirrored(&along_z, m.hub_height + up)
                    for c in range(3):
                        early = bilinear(&wind[c, now.low, 0, 0], nz, j, k)
                        v[c] = early + now.share * (bilinear(&wind[c, now.high, 0, 0], nz, j, k) - early)
                    upward, shift = v[0] * sin_t + v[2] * cos_t, m.hub_shift + m.top_slope * up
                    free = (v[0] * cos_t - v[2] * sin_t) * cos_c - (upward * cos_b - v[1] * sin_b) * sin_c
                    normal = free - own.axial - sway_rate * shift - flap_rate[b] * elements[e, MODE] * cos_p
                    across = omega * r + own.swirl + upward * sin_b + v[1] * cos_b
                    across += flap_rate[b] * elements[e, MODE] * sin_p
                    speed = sqrt(normal * normal + across * across) + 1e-9
                    attack = (atan2(normal, across) - elements[e, TWIST] - pitch) / (2 * M_PI) + 0.5
                    p = between(angles * clipped(attack + (attack < 0) - (attack > 1), 0, 1), angles)
                    lift = polars[e, p.low, 0] + p.share * (polars[e, p.high, 0] - polars[e, p.low, 0])
                    drag = polars[e, p.low, 1] + p.share * (polars[e, p.high, 1] - polars[e, p.low, 1])
                    load = 0.5 * m.density * speed * elements[e, CHORD] * elements[e, WIDTH]
                    f_n, f_t = load * (lift * across + drag * normal), load * (lift * normal - drag * across)

                    out_of_plane += f_n * (elements[e, R] - m.root)
                    in_plane += f_t * (elements[e, R] - m.root)
                    bending += (f_n * cos_p + f_t * sin_p) * elements[e, MODE]
                    thrust += f_n * cos_c
                    torque += f_t * r
                    sway_force += f_n * shift
                    base += f_n * (m.hub_height + up)
                    sensitivity += load * LIFT_SLOPE * normal * r

                    # The induction that this lift would settle on. Drag induces nothing.
                    sin_phi, free = max(fabs(normal) / speed, 0.01), max(free, 0.1)
                    loss = prandtl(m.blades * (m.radius - elements[e, R]) / (2 * elements[e, R] * sin_phi))
                    if m.root > 0:
                        loss *= prandtl(m.blades * (elements[e, R] - m.root) / (2 * m.root * sin_phi))
                    ct = m.blades * elements[e, CHORD] * lift * speed / (2 * M_PI * r * free * free)
                    a = induction(ct * across, loss)
                    change = min(rate / (0.39 - 0.26 * (r / m.radius) ** 2), 1)
                    relax(&own.axial, &own.axial_slow, a * free, min(rate, 1), change)
                    slope = clipped(ct * free * normal / (4 * loss * (1 - a)), -free, free)
                    relax(&own.swirl, &own.swirl_slow, slope, min(rate, 1), change)
                    weight = r * elements[e, WIDTH]
                    area, mean_wind, sum_a = area + weight, mean_wind + weight * v[0], sum_a + weight * a

                # The blade's weight along its length, downwind and in the plane; and its spin.
                upward = cos_t * cos_b
                normal, across = GRAVITY * (sin_t + upward * sin_c), GRAVITY * cos_t * sin_b
                weight = normal * cos_p + across * sin_p
                flap_force[b] = (
                    bending
                    + weight * m.mode_mass
                    - omega**2 * sin_c * cos_c * cos_p * m.radial_mode
                    - (m.flap_stiffness + omega**2 * m.spin_stiffness - upward * m.weight_stiffness) * flap[b]
                    - m.flap_damping * flap_rate[b]
                )
                sway_force -= m.hub_shift * m.mode_mass * cos_p * flap_force[b] / m.flap_mass
                heights[b] = (m.hub_height * m.mode_mass + upward * m.radial_mode) * cos_p
                if b == 0:
                    out_of_plane += normal * m.arm_mass - omega**2 * sin_c * cos_c * m.radial_arm
                    in_plane += across * m.arm_mass
                    root_flap = out_of_plane * cos_p + in_plane * sin_p
                    root_flap += (GRAVITY * upward * m.mode_mass - omega**2 * m.radial_mode) * flap[0]
                    root_edge = in_plane * cos_p - out_of_plane * sin_p

            # The modes share their inertia. The blades' accelerations have been eliminated above.
            coupling = m.hub_shift * m.mode_mass * cos_p
            sway_force -= m.tower_stiffness * sway + m.tower_damping * sway_rate
            sway_change = sway_force / (m.tower_mass - m.blades * coupling**2 / m.flap_mass)
            base = base * cos_c + m.base_weight + m.base_lean * sway - m.base_inertia * sway_change
            root_flap -= m.hub_shift * m.arm_mass * cos_p * sway_change
            for b in range(m.blades):
                change = (flap_force[b] - coupling * sway_change) / m.flap_mass
                base -= heights[b] * change
                root_flap -= m.arm_mode * change if b == 0 else 0
                flap_rate[b] += dt * change
                flap[b] += dt * flap_rate[b]
            sway_rate += dt * sway_change
            sway += dt * sway_rate

            felt += min(dt / m.lag, 1) * (mean_wind / area - felt)
            mean_a = sum_a / area
            if m.gain > 0:
                slope = m.rated_torque * (1 + m.slip) / (m.slip * m.rated_speed)
                generator = max(m.gain * omega**2, m.rated_torque + slope * (omega - m.rated_speed))
                if generator >= m.rated_torque or pitch > m.fine_pitch + 0.02:
                    generator = m.rated_torque
                if not m.gain * omega**2 < generator < m.rated_torque:
                    slope = 0
                change = (torque - generator) / (m.inertia + dt * slope)
                # A PI controller, with gains that keep its frequency as the wind changes.
                error = (omega - m.rated_speed) * m.inertia / max(sensitivity, m.rated_torque)
                integral = clipped(integral + dt * m.pitch_frequency**2 * error, m.fine_pitch, M_PI / 2)
                error = clipped(integral + 2 * PITCH_DAMPING * m.pitch_frequency * error, m.fine_pitch, M_PI / 2)
                pitch += clipped(error - pitch, -dt * PITCH_RATE, dt * PITCH_RATE)
            else:
                change = (looked_up(schedule, 1, felt) - omega) / max(m.lag, dt)
                generator = torque - m.inertia * change
                pitch = looked_up(schedule, 2, felt)
            if step >= 0:
                out[0, step], out[1, step] = m.efficiency * generator * omega, thrust
                out[2, step], out[3, step], out[4, step] = root_flap, root_edge, base
                out[5, step], out[6, step] = omega, pitch * 180 / M_PI
            omega = max(omega + dt * change, 0)
            azimuth = fmod(azimuth + dt * omega, 2 * M_PI)
    return result
