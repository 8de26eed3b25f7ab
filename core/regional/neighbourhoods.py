"""Neighbourhoods by canonical correlation (Jourdain and Ouarda 2006, section 2.2)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from ..errors import SiteError

FEWEST_NEIGHBOURS = 5


@dataclass(frozen=True)
class Canonical:
    """The gauges in the space where their floods and their descriptors are most correlated."""

    correlations: np.ndarray
    scores: np.ndarray  # of the floods, by gauge
    centre: np.ndarray  # of the descriptors
    loadings: np.ndarray  # which turn centred descriptors into scores

    @classmethod
    def between(cls, descriptors: np.ndarray, floods: np.ndarray) -> "Canonical":
        first, second = _whitening(descriptors), _whitening(floods)
        centre, whitened = descriptors.mean(axis=0), (floods - floods.mean(axis=0)) @ second
        left, correlations, right = np.linalg.svd(
            ((descriptors - centre) @ first).T @ whitened / (len(floods) - 1), full_matrices=False
        )
        return cls(np.minimum(correlations, 1 - 1e-9), whitened @ right.T, centre, first @ left)

    def neighbours(self, site: np.ndarray, rule: str, confidence: float) -> np.ndarray:
        """Indices by the chi-square rule (equation 5) or by Girard's (equation 6)."""
        expected = self.correlations * ((site - self.centre) @ self.loadings)
        variances = 1 - self.correlations**2
        distances = ((self.scores - expected) ** 2 / variances).sum(axis=1)
        if rule == "girard":
            limits = (self.scores**2).sum(axis=1) - np.log(variances).sum()
        else:
            limits = special.chdtri(len(variances), 1 - confidence)
        found = np.flatnonzero(distances <= limits)
        if len(found) < FEWEST_NEIGHBOURS:
            raise SiteError(
                "The neighbourhood has {count} gauges, where {least} are needed. "
                "Add gauges like this site, or use them all.",
                count=len(found),
                least=FEWEST_NEIGHBOURS,
            )
        return found


def _whitening(values: np.ndarray) -> np.ndarray:
    """What makes centred columns uncorrelated, of unit variance; a redundant one is dropped."""
    _, sizes, directions = np.linalg.svd(values - values.mean(axis=0), full_matrices=False)
    kept = sizes > 1e-8 * sizes[0]
    return directions[kept].T / sizes[kept] * np.sqrt(len(values) - 1)
