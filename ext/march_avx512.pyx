include "march.pxi"
