"""The papers' synthetic data models."""

import numpy as np

from solvers.data.dataset import Dataset


def separable_with_bias(rows: int, dimension: int, *, seed: int = 0) -> Dataset:
    """Draw from Section 5.1 of Wai et al., "Accelerating Incremental Gradient Optimization…".

    Features are uniform on [−1, 1], except the last, which is 1. A label is the sign of
    ⟨x, θ⟩ for one hidden θ, also uniform on [−1, 1].
    """
    generator = np.random.default_rng(seed)
    hidden = generator.uniform(-1, 1, dimension)
    features = generator.uniform(-1, 1, (rows, dimension))
    features[:, -1] = 1
    labels = np.where(features @ hidden > 0, 1.0, -1.0)
    return Dataset(features, labels, name=f"synthetic data, seed {seed}")
