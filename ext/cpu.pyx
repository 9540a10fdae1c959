"""What this processor can run. Compiled without special flags, so it is always safe to import."""

cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__x86_64__)
    #define CPU_HAS(feature) __builtin_cpu_supports(feature)
    #else
    #define CPU_HAS(feature) 0
    #endif
    #define HAS_AVX2 (CPU_HAS("avx2") && CPU_HAS("fma"))
    #define HAS_AVX512 (HAS_AVX2 && CPU_HAS("avx512f"))
    """
    const bint HAS_AVX2
    const bint HAS_AVX512


def instruction_sets():
    """The usable instruction sets, fastest first."""
    usable = {"avx512": HAS_AVX512, "avx2": HAS_AVX2, "portable": True}
    return [name for name in usable if usable[name]]
