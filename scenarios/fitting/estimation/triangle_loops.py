"""Small triangular matrices, in place. NumPy's own routines would allocate for each supplier."""

import math

from menumatch_jit import subroutine
from scenarios.cities.arrays import Floats


@subroutine
def cholesky(matrix: Floats) -> None:
    """Replace a lower triangle by its Cholesky factor."""
    for row in range(len(matrix)):
        for column in range(row + 1):
            for earlier in range(column):
                matrix[row, column] -= matrix[row, earlier] * matrix[column, earlier]
            if row == column:
                matrix[row, column] = math.sqrt(matrix[row, column])
            else:
                matrix[row, column] /= matrix[column, column]


@subroutine
def solve_lower(root: Floats, vector: Floats) -> None:
    """Divide `vector` by the lower triangle `root`."""
    for row in range(len(vector)):
        for earlier in range(row):
            vector[row] -= root[row, earlier] * vector[earlier]
        vector[row] /= root[row, row]


@subroutine
def solve_upper(root: Floats, vector: Floats) -> None:
    """Divide `vector` by the transpose of the lower triangle `root`."""
    for row in range(len(vector) - 1, -1, -1):
        for later in range(row + 1, len(vector)):
            vector[row] -= root[later, row] * vector[later]
        vector[row] /= root[row, row]
