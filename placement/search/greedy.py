"""Greedy choices for the determinant: pivoted QR, and what it becomes beyond its reach."""

from collections.abc import Collection

import numpy as np
import scipy.linalg

from placement.search.criteria import Determinant
from placement.search.design import Design, spectrum
from placement.search.exchange import grown
from placement.search.rules import Layout, Rules
from placement.search.scores import Matrix, rank_of, squared


def greedy(design: Design, rules: Rules) -> Layout:
    """Add the candidate that raises the determinant most, until the count is reached."""
    if design.frequencies == design.height == 1:
        return pivoted_qr(design.matrix[0], rules.max_count, rules.kept)
    criterion, layout = Determinant(design), tuple(sorted(rules.kept))
    while larger := grown(criterion, rules, layout):
        layout = larger
    return layout


def pivoted_qr(matrix: Matrix, count: int, forced: Collection[int]) -> Layout:
    """The pivots of ``Aᵀ``, whose columns must be independent.

    Pivots beyond the number of columns mean nothing, so there the same greedy rule goes on: take
    the row with the largest ``a G⁻¹ aᴴ``.
    """
    chosen, rest = list(forced), matrix
    if chosen:
        values, axes = spectrum(matrix[chosen])
        rest = matrix @ axes[:, rank_of(np.sqrt(values), matrix.shape) :]
    if rest.size and len(chosen) < count:
        pivots = scipy.linalg.qr(rest.T, mode="r", pivoting=True, check_finite=False)[1]
        chosen += pivots[~np.isin(pivots, chosen)][
            : min(rest.shape[1], count - len(chosen))
        ].tolist()
    if len(chosen) < count:
        values, axes = spectrum(matrix[chosen])
        matrix = matrix @ (axes / np.sqrt(values + 1e-30 * values[0]))
        inverse, variances = np.eye(len(axes), dtype=matrix.dtype), squared(matrix).sum(axis=1)
        while len(chosen) < count:
            variances[chosen] = -np.inf
            chosen.append(row := int(variances.argmax()))
            gain = inverse @ matrix[row].conj() / np.sqrt(1 + abs(variances[row]))
            variances -= squared(matrix @ gain)
            inverse -= np.outer(gain, gain.conj())
    return tuple(sorted(chosen))
