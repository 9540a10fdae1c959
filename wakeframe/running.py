"""`wf.run`: a case's results and its three files; and a file's conversion."""

from collections.abc import Mapping
from contextlib import nullcontext
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wakeframe.errors import InputError, warning_scope
from wakeframe.parallel import limited_to
from wakeframe.progress import showing_progress
from wakeframe.reading import read
from wakeframe.version import FORMAT_VERSION, RESULTS

if TYPE_CHECKING:
    import xarray as xr


def run(
    case: str | PathLike[str] | Mapping[str, Any],
    output: str | PathLike[str] | None = None,
    *,
    jobs: int | None = None,
    progress: bool = False,
) -> "xr.Dataset":
    """Run a case: a YAML file, or a mapping with the same keys, which may hold model objects.

    With `output`, results.nc, summary.csv and report.html are written to that folder. `jobs`
    limits the threads. `progress` draws a bar if standard error is a terminal.
    """
    from wakeframe.io.netcdf import with_pieces
    from wakeframe.io.output import staged
    from wakeframe.studies.case import load_case

    with warning_scope(), limited_to(jobs), showing_progress() if progress else nullcontext():
        loaded = load_case(case)
        if output is None:
            return loaded.run()
        # Staging begins first, so that a folder that cannot be written costs no waiting.
        with staged(Path(output)) as folder:
            results = loaded.run(folder)
            _write(results, folder)
    return with_pieces(results, Path(output) / RESULTS) if loaded.study.pieces() else results


def convert(file: Path, output: Path, **options: Any) -> "xr.Dataset":
    from wakeframe.io.netcdf import write_netcdf
    from wakeframe.io.output import staged

    if output.resolve() == file.resolve():
        raise InputError("this is the input too. Choose another name after -o.", place=str(output))
    data = read(file, **options).assign_attrs(
        Conventions="CF-1.11", wakeframe_format=FORMAT_VERSION
    )
    with staged(output.parent) as folder:
        write_netcdf(data, folder / output.name)
    return data


def _write(results: "xr.Dataset", folder: Path) -> None:
    from wakeframe.io.netcdf import write_netcdf
    from wakeframe.io.output import write_csv
    from wakeframe.report.page import render, summary

    write_netcdf(results, folder / RESULTS)
    write_csv(summary(results), folder / "summary.csv")
    (folder / "report.html").write_text(render(results), encoding="utf-8")
