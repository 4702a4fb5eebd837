"""Rerun the paper's simulation study. Interrupt it freely: the same command resumes it."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from lbs_core.errors import LBSError
from lbs_core.simulation import report
from lbs_core.simulation.study import Study

TABLES_BEGIN = "<!-- The study writes everything below this line. -->"


def main(arguments: Sequence[str] | None = None) -> None:
    parser = _parser()
    options = parser.parse_args(arguments)
    bootstrapped = options.bootstrapped
    if bootstrapped is None:
        bootstrapped = options.samples if options.full else min(options.samples, Study.bootstrapped)
    study = Study(options.folder, options.samples, bootstrapped, options.replicates, options.seed)
    try:
        if options.workers is not None and options.workers < 1:
            raise LBSError("--workers must be 1 or more.")
        prose = _prose_of(options.page) if options.page else ""
        results = study.run(options.workers or -1, _show_progress)
        tables = (
            f"Seed {study.seed}; {study.replications:,} samples a scenario, of which the first "
            f"{study.bootstrapped:,} are bootstrapped with {study.replicates:,} replicates each. "
            f"The paper's figures are in brackets.\n\n{report.markdown(results)}"
        )
        report.figures(results).to_csv(study.folder / "figures.csv", index=False)
        (study.folder / "tables.md").write_text(tables, encoding="utf-8")
        if options.page:
            options.page.write_text(f"{prose}{TABLES_BEGIN}\n\n{tables}", encoding="utf-8")
    except (LBSError, OSError) as error:
        parser.error(str(error))
    except KeyboardInterrupt:
        sys.exit("\nStopped. Finished pieces are kept: run the same command to go on.")
    print(f"\nWrote tables.md and figures.csv in {study.folder}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m lbs_core.simulation", description=__doc__)
    add = parser.add_argument
    add("--folder", type=Path, default=Path("study-results"), help="where results go (%(default)s)")
    add("--samples", type=int, default=Study.replications, help="per scenario (%(default)s)")
    size = parser.add_mutually_exclusive_group().add_argument
    size("--bootstrapped", type=int, help=f"samples to bootstrap ({Study.bootstrapped})")
    size("--full", action="store_true", help="bootstrap every sample, as the paper does")
    add("--replicates", type=int, default=Study.replicates, help="per bootstrap (%(default)s)")
    add("--seed", type=int, default=Study.seed, help="for covariates and samples (%(default)s)")
    add("--workers", type=int, help="processes to use (one for each core)")
    add("--page", type=Path, help="also renew the tables in this page, such as docs/simulation.md")
    return parser


def _prose_of(page: Path) -> str:
    prose, marker, _ = page.read_text(encoding="utf-8").partition(TABLES_BEGIN)
    if not marker:
        raise LBSError(f"{page} has no place for the tables. End it with the line {TABLES_BEGIN}")
    return prose


def _show_progress(done: int, total: int) -> None:
    print(f"\r{done} of {total} pieces done", end="", file=sys.stderr, flush=True)


if __name__ == "__main__":
    main()
