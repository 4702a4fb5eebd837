"""The paper's 24 scenarios, run on several cores in pieces that are saved as they finish."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lbs_core.simulation import trials
from lbs_core.simulation.scenario import PAPER_BETA, PAPER_RHO, PAPER_SIZES, Scenario
from lbs_core.simulation.trials import Bootstraps, Fits, Simulation
from lbs_core.types import Progress

_FITS_A_PIECE = 500
_BOOTSTRAPS_A_PIECE = 50


class Cell(NamedTuple):
    """One of the paper's scenarios: a key of PAPER_RHO, and a sample size."""

    setting: str
    n: int

    def scenario(self, seed: int) -> Scenario:
        return Scenario.uniform(self.n, PAPER_BETA, PAPER_RHO[self.setting], seed=seed)


CELLS = tuple(Cell(setting, n) for setting in PAPER_RHO for n in PAPER_SIZES)


class _Piece(NamedTuple):
    cell: Cell
    samples: range
    is_bootstrap: bool


@dataclass(frozen=True)
class Study:
    folder: Path
    replications: int = 5000
    bootstrapped: int = 1000
    replicates: int = 500
    seed: int = 0
    cells: tuple[Cell, ...] = CELLS

    def run(self, workers: int = -1, progress: Progress | None = None) -> dict[Cell, Simulation]:
        """Compute the pieces that the folder lacks, with −1 workers meaning one a core."""
        from joblib import Parallel, delayed

        for cell in self.cells:
            sizes = self.replications, self.bootstrapped, self.replicates
            trials.check_size(cell.scenario(self.seed), *sizes)
        self.folder.mkdir(parents=True, exist_ok=True)
        pieces = list(self._pieces())
        missing = [piece for piece in pieces if not self._path(piece).exists()]
        finished = Parallel(n_jobs=workers, return_as="generator_unordered")(
            delayed(self._compute)(piece) for piece in missing
        )
        for done, _ in enumerate(finished, start=len(pieces) - len(missing) + 1):
            if progress:
                progress(done, len(pieces))
        return {cell: self._gather(cell, pieces) for cell in self.cells}

    def _pieces(self) -> Iterator[_Piece]:
        """The quick fits of every cell come first, then the bootstrap, a little of each in turn."""
        for samples in trials.batches(self.replications, _FITS_A_PIECE):
            yield from (_Piece(cell, samples, False) for cell in self.cells)
        for samples in trials.batches(self.bootstrapped, _BOOTSTRAPS_A_PIECE):
            yield from (_Piece(cell, samples, True) for cell in self.cells)

    def _path(self, piece: _Piece) -> Path:
        """The name holds every setting that the piece depends on."""
        cell, samples, is_bootstrap = piece
        kind = f"bootstrap{self.replicates}" if is_bootstrap else "fits"
        scenario = f"setting{list(PAPER_RHO).index(cell.setting) + 1}_n{cell.n}"
        return self.folder / f"seed{self.seed}_{scenario}_{kind}_{samples.start}-{samples.stop}.npz"

    def _compute(self, piece: _Piece) -> None:
        scenario = piece.cell.scenario(self.seed)
        result = (
            trials.bootstrap_samples(scenario, piece.samples, self.replicates, self.seed)
            if piece.is_bootstrap
            else trials.fit_samples(scenario, piece.samples, self.seed)
        )
        # Renamed only once whole, so that an interruption leaves no broken piece.
        unfinished = self._path(piece).with_suffix(f".{os.getpid()}.part")
        with unfinished.open("wb") as file:
            np.savez(file, **result._asdict())
        unfinished.replace(self._path(piece))

    def _gather(self, cell: Cell, pieces: list[_Piece]) -> Simulation:
        fits, bootstraps = [], []
        for piece in pieces:
            if piece.cell == cell:
                with np.load(self._path(piece)) as saved:
                    if piece.is_bootstrap:
                        bootstraps.append(Bootstraps(**saved))
                    else:
                        fits.append(Fits(**saved))
        return Simulation.of(cell.scenario(self.seed), fits, bootstraps)
