"""The span of a matrix's rows, with its rank decided exactly."""

import numpy as np
import scipy.sparse
from flint import fmpz_mat

from solvers.arithmetic import FLOAT64, Array
from solvers.data.dataset import Matrix

_MAX_EXACT_ENTRIES = 10**7
_CHUNK_ROWS = 1024


def row_space(features: Matrix) -> tuple[Array, float] | None:
    """Return orthonormal columns that span the rows, and the sine of their error's angle.

    Return None if an eigenvalue of XᵀX is within rounding of 0 without being 0.
    """
    rows = scipy.sparse.csr_array(features)
    gram = (rows.T @ rows).toarray()
    eigenvalues, vectors = np.linalg.eigh(gram)
    error = (sum(rows.shape) + 8 * len(gram)) * FLOAT64.epsilon * np.trace(gram)
    kept = eigenvalues > 4 * error
    if kept.all():
        return np.eye(len(gram)), 0.0
    if (
        not kept.any()
        or np.prod(rows.shape) > _MAX_EXACT_ENTRIES
        or _exact_rank(rows) != kept.sum()
    ):
        return None
    return vectors[:, kept], float(2 * error / eigenvalues[kept][0])


def _exact_rank(rows: Matrix) -> int:
    """Floats are dyadic, so one common factor makes them integers."""
    whole = {value: value.as_integer_ratio() for value in [0.0, *np.unique(rows.data).tolist()]}
    scale = max(denominator for _, denominator in whole.values())
    integers = {value: top * (scale // bottom) for value, (top, bottom) in whole.items()}
    gram = fmpz_mat(rows.shape[1], rows.shape[1])
    for first in range(0, rows.shape[0], _CHUNK_ROWS):
        chunk = rows[first : first + _CHUNK_ROWS].toarray().tolist()
        block = fmpz_mat([[integers[value] for value in row] for row in chunk])
        gram += block.transpose() * block
    return int(gram.rank())
