/* One double per wake, as many wakes as a SIMD register holds.
 *
 * The compiler's flags decide the width, so the same Cython source serves every instruction set.
 * GCC and Clang give vector types the arithmetic operators; other compilers get one lane.
 */
#ifndef WAKEFRAME_LANES_H
#define WAKEFRAME_LANES_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#if !defined(__GNUC__)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

#if LANES == 1
typedef double lanes;
typedef uint64_t bit_lanes;
#else
typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef uint64_t bit_lanes __attribute__((vector_size(8 * LANES)));
#endif

#define lane(pointer, index) (((double *)(pointer))[index])

#define EACH_LANE(expression)                                   \
    lanes out;                                                  \
    for (int k = 0; k < LANES; k++) lane(&out, k) = expression; \
    return out;

static inline lanes splat(double value) { EACH_LANE(value) }

#if LANES == 8
#include <immintrin.h>
#define INTRINSIC(name) _mm512_##name##_pd
#elif LANES == 4
#include <immintrin.h>
#define INTRINSIC(name) _mm256_##name##_pd
#elif LANES == 2 && defined(__SSE2__)
#include <emmintrin.h>
#define INTRINSIC(name) _mm_##name##_pd
#endif

/* `larger` and `smaller` give b where a is NaN. */
#ifdef INTRINSIC
static inline lanes root(lanes a) { return INTRINSIC(sqrt)(a); }
static inline lanes larger(lanes a, lanes b) { return INTRINSIC(max)(a, b); }
static inline lanes smaller(lanes a, lanes b) { return INTRINSIC(min)(a, b); }
#else
static inline lanes root(lanes a) { EACH_LANE(sqrt(lane(&a, k))) }
static inline lanes larger(lanes a, lanes b) {
    EACH_LANE(lane(&a, k) > lane(&b, k) ? lane(&a, k) : lane(&b, k))
}
static inline lanes smaller(lanes a, lanes b) {
    EACH_LANE(lane(&a, k) < lane(&b, k) ? lane(&a, k) : lane(&b, k))
}
#endif

/* Each lane's own element of an array. The index is rounded towards zero. */
static inline lanes pick(const lanes *array, lanes index) {
    EACH_LANE(lane(array + (int)lane(&index, k), k))
}

static inline lanes whole_part(lanes a) { EACH_LANE((int)lane(&a, k)) }

/* For a >= 0: log2 at the powers of two and straight between them, which is how a double's bits
 * count. Shifted into the fraction of 2^52, they become a number without leaving the register. */
static inline lanes octave(lanes a) {
    bit_lanes bits;
    memcpy(&bits, &a, sizeof a);
    bits = bits >> 12 | 0x4330000000000000u;
    memcpy(&a, &bits, sizeof a);
    return (a - 0x1p52) * 0x1p-40 - 1023;
}

/* `value` in the lanes where a < b, and zero in the others. */
static inline lanes where_less(lanes a, lanes b, lanes value) {
#if LANES == 1
    return a < b ? value : 0.0;
#else
    __typeof__(a < b) mask = a < b;
    return (lanes)(mask & (__typeof__(mask))value);
#endif
}

/* Far outside a young wake the deficit underflows, and subnormal numbers are slow on x86. */
#if defined(__SSE2__) || defined(_M_X64)
#include <xmmintrin.h>
static inline unsigned flush_subnormals(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
}
static inline void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
#else
static inline unsigned flush_subnormals(void) { return 0; }
static inline void restore_subnormals(unsigned mode) { (void)mode; }
#endif

#endif
