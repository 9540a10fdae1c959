"""The numbers in a text whose lines differ in length."""

import numpy as np

from libc.math cimport NAN, pow

cdef enum:
    EXACT_POWERS = 23  # 1e22 is the last that a double holds exactly

cdef double POWERS[EXACT_POWERS]
for _power in range(EXACT_POWERS):
    POWERS[_power] = float(10 ** <object>_power)


cdef inline bint is_digit(unsigned char c) noexcept nogil:
    return c'0' <= c <= c'9'


cdef inline bint is_gap(unsigned char c) noexcept nogil:
    return c == c' ' or c == c'\t' or c == c'\r'


cdef inline bint is_end(unsigned char c) noexcept nogil:
    return c == c'\n' or c == 0


cdef inline const unsigned char* read_word(
    const unsigned char* at, double* value, bint* integer
) noexcept nogil:
    """Returns the word's end. Correctly rounded for up to 15 digits and powers up to 22."""
    cdef double digits = 0, sign = -1 if at[0] == c'-' else 1
    cdef int power = 0, exponent = 0, exponent_sign
    at += at[0] == c'-' or at[0] == c'+'
    cdef bint sound = is_digit(at[0])
    while is_digit(at[0]):
        digits = 10 * digits + (at[0] - c'0')
        at += 1
    integer[0] = sound and (is_gap(at[0]) or is_end(at[0]))
    if at[0] == c'.' or at[0] == c',':
        at += 1
        sound = sound or is_digit(at[0])
        while is_digit(at[0]):
            digits = 10 * digits + (at[0] - c'0')
            power -= power > -1000
            at += 1
    if at[0] == c'E' or at[0] == c'e':
        at += 1
        exponent_sign = -1 if at[0] == c'-' else 1
        at += at[0] == c'-' or at[0] == c'+'
        sound = sound and is_digit(at[0])
        while is_digit(at[0]):
            exponent = min(10 * exponent + (at[0] - c'0'), 1000)
            at += 1
        power += exponent_sign * exponent
    while not (is_gap(at[0]) or is_end(at[0])):
        sound = False
        at += 1
    digits = digits / POWERS[-power] if -EXACT_POWERS < power <= 0 else digits * pow(10, power)
    value[0] = sign * digits if sound and digits < 1e300 else NAN
    return at


def number_lines(bytes text, int width):
    """Values (column, row); and for each row its count of words, its line, and whether it
    starts with an integer. A NUL ends a row, but not a line."""
    cdef const unsigned char* at = text  # Python ends every bytes object with a NUL
    cdef Py_ssize_t size = len(text), i, most = 1, row = 0, line = 1
    cdef const unsigned char* end = at + size
    for i in range(1, size):
        most += is_end(at[i]) & (not is_end(at[i - 1]))
    arrays = (
        np.empty((width, most)), np.empty(most, np.intc), np.empty(most, np.intp),
        np.empty(most, np.uint8),
    )
    cdef double[:, ::1] values = arrays[0]
    cdef int[::1] counts = arrays[1]
    cdef Py_ssize_t[::1] lines = arrays[2]
    cdef unsigned char[::1] numbered = arrays[3]
    cdef int count = 0
    cdef double value
    cdef bint integer
    with nogil:
        while at <= end:
            if is_gap(at[0]):
                at += 1
            elif is_end(at[0]):
                if count:
                    for i in range(count, width):
                        values[i, row] = NAN
                    counts[row], lines[row] = count, line
                    row, count = row + 1, 0
                line += at[0] == c'\n'
                at += 1
            else:
                at = read_word(at, &value, &integer)
                if count == 0:
                    numbered[row] = integer
                if count < width:
                    values[count, row] = value
                count += 1
    return arrays[0][:, :row], arrays[1][:row], arrays[2][:row], arrays[3][:row].view(bool)
