cdef native(values):
    """A file's numbers may be in single precision, in the other byte order or unaligned."""
    return np.require(values, float, "A")
