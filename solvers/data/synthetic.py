"""The papers' synthetic data models."""

import numpy as np

from solvers.data.dataset import Dataset
from solvers.errors import require_count, require_nonnegative

__all__ = ["low_rank_regression", "separable", "separable_with_bias"]


def separable(rows: int, dimension: int, *, seed: int = 0) -> Dataset:
    """Draw from Section 4 of Wai, Freris, Nedić and Scaglione's paper on SUCAG.

    Features are uniform on [−1, 1]. A label is the sign of ⟨x, θ⟩ for one hidden θ, also uniform
    on [−1, 1].
    """
    return _classified(rows, dimension, seed, bias=False)


def separable_with_bias(rows: int, dimension: int, *, seed: int = 0) -> Dataset:
    """Draw from Section 5.1 of Wai et al., "Accelerating Incremental Gradient Optimization…".

    This is `separable`, except that the last feature is 1.
    """
    return _classified(rows, dimension, seed, bias=True)


def low_rank_regression(
    rows: int, dimension: int, *, rank: int | None = None, noise: float = 0.1, seed: int = 0
) -> Dataset:
    """Draw Gaussian rows from a random subspace, with noisy linear labels.

    With `rank` below `dimension`, least squares is not strongly convex. That is the setting of So
    and Zhou's experiments, whose distribution they do not give.
    """
    generator = _generator(rows, dimension, seed)
    rank = dimension if rank is None else rank
    require_count("rank", rank)
    require_nonnegative("noise", noise)
    basis = np.linalg.qr(generator.normal(size=(dimension, min(rank, dimension)))).Q
    features = generator.normal(size=(rows, basis.shape[1])) @ basis.T
    labels = features @ generator.normal(size=dimension) + noise * generator.normal(size=rows)
    return Dataset(features, labels, name=f"synthetic data, seed {seed}")


def _classified(rows: int, dimension: int, seed: int, *, bias: bool) -> Dataset:
    generator = _generator(rows, dimension, seed)
    hidden = generator.uniform(-1, 1, dimension)
    features = generator.uniform(-1, 1, (rows, dimension))
    if bias:
        features[:, -1] = 1
    labels = np.where(features @ hidden > 0, 1.0, -1.0)
    return Dataset(features, labels, name=f"synthetic data, seed {seed}")


def _generator(rows: int, dimension: int, seed: int) -> np.random.Generator:
    require_count("rows", rows)
    require_count("dimension", dimension)
    require_count("seed", seed, least=0)
    return np.random.default_rng(seed)
