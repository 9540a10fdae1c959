/* One double per wake, as many wakes as a SIMD register holds.
 *
 * The compiler's flags decide the width, so the same Cython source serves every instruction set.
 * GCC and Clang give vector types the arithmetic operators; other compilers get one lane.
 */
#ifndef WAKEFRAME_LANES_H
#define WAKEFRAME_LANES_H

#include <math.h>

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
#else
typedef double lanes __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
#endif

#define lane(pointer, index) (((double *)(pointer))[index])

#define EACH_LANE(expression)                                   \
    lanes out;                                                  \
    for (int k = 0; k < LANES; k++) lane(&out, k) = expression; \
    return out;

static inline lanes splat(double value) { EACH_LANE(value) }

#if LANES == 8
#include <immintrin.h>
static inline lanes root(lanes a) { return _mm512_sqrt_pd(a); }
static inline lanes larger(lanes a, lanes b) { return _mm512_max_pd(a, b); }
#elif LANES == 4
#include <immintrin.h>
static inline lanes root(lanes a) { return _mm256_sqrt_pd(a); }
static inline lanes larger(lanes a, lanes b) { return _mm256_max_pd(a, b); }
#else
static inline lanes root(lanes a) { EACH_LANE(sqrt(lane(&a, k))) }
static inline lanes larger(lanes a, lanes b) {
    EACH_LANE(lane(&a, k) > lane(&b, k) ? lane(&a, k) : lane(&b, k))
}
#endif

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
