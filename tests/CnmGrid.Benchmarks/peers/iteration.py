"""Prints scikit-learn's milliseconds per full-covariance EM iteration. Arguments: a CSV file and G."""
import sys
import time
import warnings

import numpy
from numpy.typing import NDArray
from sklearn.mixture import GaussianMixture


def seconds(rows: NDArray[numpy.float64], clusters: int, iterations: int) -> float:
    model = GaussianMixture(
        clusters, tol=0, max_iter=iterations, init_params="random_from_data", reg_covar=1.0, random_state=1
    )
    began = time.perf_counter()
    model.fit(rows)
    return time.perf_counter() - began


warnings.simplefilter("ignore")
table = numpy.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
# The difference between a long and a short fit leaves the set-up out.
long, short = (min(seconds(table, int(sys.argv[2]), count) for _ in range(3)) for count in (14, 2))
print(1000 * (long - short) / 12)
