"""Physical constants in SI units (CODATA 2018)."""

SPEED_OF_LIGHT = 299_792_458.0
MU0 = 1.256_637_062_12e-6
EPSILON0 = 1 / (MU0 * SPEED_OF_LIGHT**2)
FREE_SPACE_IMPEDANCE = MU0 * SPEED_OF_LIGHT

# Half the width of a 95 % interval, in standard deviations of a normal distribution.
COVERAGE_FACTOR = 1.959_963_985
# 95 % of a circular complex normal lies within this many standard deviations of either part.
CIRCULAR_COVERAGE = 2.447_746_831
