"""Synthetic inputs that go past a limit. Run as a script, it tries them all under a memory cap."""

import gzip
import json
import lzma
import os
import struct
import sys
import zipfile
from pathlib import Path

import lidar_samples
import netCDF4
import openpyxl
import samples
from helpers import SMALL_CASE, cli
from trust.specimens import outb

from wakeframe.core import limits
from wakeframe.core.limits import GB, MB

MEMORY_CAP = 2**30
EXCESSES = {}  # by name: the function that writes it, the command, and a part of the refusal


def excess(command, refusal):
    def noted(write):
        said = f"more than the limit of {refusal}" if isinstance(refusal, limits.Limit) else refusal
        EXCESSES[write.__name__] = write, command, said
        return write

    return noted


def _sparse(file, reader, size):
    """It takes no room on the disk."""
    samples.write(reader, file.parent).rename(file)
    os.truncate(file, size)


def _with_field(content, start, kind, *values):
    new = struct.pack(kind, *values)
    return content[:start] + new + content[start + len(new) :]


@excess("convert", limits.FILE)
def a_vast_box(file):
    _sparse(file, "turbsim", 17 * GB)


@excess("convert", "this machine's memory limits a file to")
def a_box_larger_than_the_memory(file):
    _sparse(file, "turbsim", 2 * GB)


@excess("convert", limits.TEXT)
def a_long_xml_file(file):
    _sparse(file, "wasp", 40 * MB)


@excess("convert", "XML entities")
def xml_entities_within_each_other(file):
    entities = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 9}">' for n in range(12))
    file.write_text(f'<!DOCTYPE a [<!ENTITY e0 "x">{entities}]><WindTurbineGenerator a="&e12;"/>')


@excess("convert", limits.LINE)
def a_table_without_line_ends(file):
    file.write_text("1," * 9 * MB)


@excess("convert", limits.COLUMNS)
def a_table_on_its_side(file):
    file.write_text(("1," * 10_001 + "1\n") * 2)


@excess("convert", limits.CELLS)
def a_wide_table_of_empty_rows(file):
    file.write_text(("1 " * 100 + "\n") * 3 + "#\n" * MB)


@excess("convert", limits.CELLS)
def a_sheet_that_begins_far_down(file):
    book = openpyxl.Workbook()
    book.active["ZZ1000000"] = 1
    book.save(file)


@excess("convert", limits.LIBRARY_MEMORY)
def a_stray_cell_far_from_the_table(file):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["CV900000"] = 1
    book.save(file)


def _claiming(file, size, stored):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(stored))
    content = file.read_bytes()
    file.write_bytes(_with_field(content, content.rindex(b"PK\1\2") + 24, "<I", size))


@excess("convert", limits.GROWTH)
def a_small_zip_that_claims_much(file):
    _claiming(file, 900 * MB, 100)


@excess("convert", limits.UNPACKED)
def a_large_zip_that_claims_more(file):
    _claiming(file, 1100 * MB, 6 * MB)


@excess("convert", limits.GROWTH)
def gigabytes_of_rows_in_gzip(file):
    file.write_bytes(gzip.compress(b"1,2\n" * MB) * 1000)


@excess("convert", limits.GROWTH)
def gigabytes_of_rays_in_xz(file):
    filling = lzma.compress(bytes(8 * MB), preset=0)
    file.write_bytes(lzma.compress(lidar_samples.hpl().encode()) + filling * 500)


@excess("check", limits.YAML)
def a_long_case(file):
    file.write_text(SMALL_CASE + "#" * 9 * MB)


@excess("convert", limits.GROWTH)
def a_netcdf_axis_that_was_never_written(file):
    with netCDF4.Dataset(file, "w") as data:
        data.createDimension("time", 10**12)
        data.createVariable("time", "f8", ["time"], chunksizes=[1000])


@excess("convert", limits.GROWTH)
def classic_netcdf_with_billions_of_records(file):
    lidar_samples.sweep().to_netcdf(file, format="NETCDF3_CLASSIC", unlimited_dims=["time"])
    file.write_bytes(_with_field(file.read_bytes(), 4, ">i", 2**31 - 1))


@excess("convert", "cut off after 0 of its 2147483647 time steps")
def a_bts_header_that_claims_exabytes(file):
    content = samples.write("turbsim", file.parent).read_bytes()
    file.write_bytes(_with_field(content, 2, "<4i", 30_000, 30_000, 0, 2**31 - 1))


@excess("convert", "its header is cut off or damaged")
def an_outb_header_with_billions_of_channels(file):
    file.write_bytes(_with_field(outb(range(9)), 2, "<i", 2**31 - 1))


@excess("convert", "points need 4000000000000000")
def a_hawc2_box_that_claims_petabytes(file):
    samples.write("hawc2", file.parent)
    sizes = "".join(f"box_dim_{c} 100000 1;\n" for c in "uvw")
    (file.parent / "box.htc").write_text(f"filename_u box_u.bin;\n{sizes}")
    return file.parent / "box_u.bin"


@excess("convert", limits.GROWTH)
def thousands_of_channels_over_short_lines(file):
    file.write_text(f"OpenFAST\nTime{' a' * 5000}\n(s){' (m)' * 5000}\n" + "1\n" * MB)


@excess("convert", "a device or a pipe")
def a_pipe_that_nobody_writes_to(file):
    os.mkfifo(file)


@excess("check", limits.VALUES)
def a_long_list(file):
    file.write_text(SMALL_CASE.replace("[3]", f"[{'3,' * 2 * MB}]"))


@excess("check", limits.VALUES)
def aliases_of_aliases(file):
    levels = "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(20))
    file.write_text(f"{SMALL_CASE}a0: &a0 1\n{levels}")


@excess("check", limits.YAML)
def many_aliases_of_a_long_text(file):
    file.write_text(f"{SMALL_CASE}title: &a {'x' * 10_000}\nplugins: [{'*a,' * 1000}]")


@excess("check", limits.NESTING)
def brackets_within_brackets(file):
    file.write_text("[" * 70 + "]" * 70)


@excess("check", limits.NESTING)
def lists_deeper_than_python_recurses(file):
    file.write_text("- " * 100_000 + "1")


def _chain(file, count, text):
    for n in range(count):
        file.with_name(f"{n}.yaml").write_text(text.format(f"{n + 1}.yaml"))
    file.with_name(f"{count}.yaml").write_text("model: keck")


@excess("convert", limits.VALUES)
def includes_of_includes(file):
    _chain(file, 15, "- !include {0}\n" * 9)
    file.write_text("turbines: !include 0.yaml")


@excess("convert", limits.INCLUDES)
def a_long_chain_of_includes(file):
    _chain(file, 30, "!include {}")
    file.write_text("turbines: !include 0.yaml")


@excess("check", limits.INCLUDES)
def a_long_chain_of_model_files(file):
    _chain(file, 30, "model: {}")
    file.write_text(SMALL_CASE.replace("keck", "0.yaml"))


@excess("check", limits.STEPS)
def a_range_with_a_tiny_step(file):
    file.write_text(SMALL_CASE.replace("[3]", "{from: 2, to: 10, step: 1e-12}"))


_SWEEP = "{from: 0, to: 0.9, step: 1e-6}"


@excess("check", limits.NUMBERS)
def a_list_of_long_ranges(file):
    file.write_text(SMALL_CASE.replace("[3]", f"[&a {_SWEEP}{', *a' * 1000}]"))


@excess("check", limits.NUMBERS)
def many_models_with_long_sweeps(file):
    others = "".join(f"  m{n}: *a\n" for n in range(1000))
    file.write_text(
        SMALL_CASE.replace("keck", f"&a {{type: keck, eddy_viscosity.k1: {_SWEEP}}}") + others
    )


@excess("check", limits.WIDTH)
def a_farm_with_a_slipped_digit(file):
    file.write_text(
        "study: farm\nturbine: {diameter: 90, hub_height: 80, ct: 0.8}\n"
        "layout: {east: [0, 500, 900], north: [6151447, 6151447, 615144]}\n"
        "conditions: {west: {speed: 8, ti: 0.07, direction: 270}}\n"
    )


def main(folder):
    import resource

    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))  # so that a hang ends
    for name, (write, command, _) in EXCESSES.items():
        (folder / name).mkdir()
        file = write(folder / name / "input") or folder / name / "input"
        result = cli(command, file, *["-o", folder / "out.nc"] * (command == "convert"))
        print(json.dumps([name, result.exit_code, result.stderr]), flush=True)
        file.unlink()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
