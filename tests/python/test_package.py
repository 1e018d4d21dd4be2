"""What the docs show, and what is shipped."""

import ast
import doctest
import re
import subprocess
from pathlib import Path

import mva
import pytest
from conftest import EXAMPLE, MPIRUN, SOURCE, python


def blocks_of(page):
    return re.findall(r"(?s)```python\n(.*?)```", (SOURCE / page).read_text())


def test_the_ten_lines_of_the_readme_print_what_they_say():
    (code,) = blocks_of("README.md")
    assert len([line for line in code.splitlines() if line]) <= 10
    run = python("-c", code)
    assert f"# {run.stdout}" in code
    assert Path("history.png").read_bytes().startswith(b"\x89PNG")


def test_the_manual_runs():
    examples = [" ".join(path.read_text().split()) for path in SOURCE.glob("examples/*.py")]
    own = [code for code in blocks_of("docs/python.md") if not any(" ".join(code.split()) in e for e in examples)]
    assert len(own) >= 3
    python("-W", "error", "-c", "\n".join(own))
    assert doctest.testmod(mva) == (0, 4)


def test_the_pages_for_researchers_run():
    first, *rest = blocks_of("docs/own-algorithms.md")
    assert first in (SOURCE / "examples/own_algorithm.py").read_text()
    python("-W", "error", "-c", "\n".join([*blocks_of("docs/experiments.md"), first, *rest]))


def test_the_examples_run():
    run = python(SOURCE / "examples/cp_sat_solver.py", EXAMPLE, "a1")
    assert re.match(r"optimal 12 .*python:CpSat", run.stdout)
    run = python(SOURCE / "examples/on_communicator.py", EXAMPLE, launcher=MPIRUN)
    assert run.stdout == "optimal 12 on 2 ranks\n"
    assert re.search(r"(?m)^MaxSum:damping=0.8 +20/20 ", python(SOURCE / "examples/own_algorithm.py").stdout)
    assert Path("own_algorithm.svg").read_text().count("<polyline") == 5


def test_the_types_agree_with_the_package():
    Path("allowed").write_text(
        r"mva\._native\.(Algorithm|Context|Logbook|Recorder|Problem|Question|Result|Run|[a-z_]+)(\..*)?"
    )  # see the next test
    python("-m", "mypy.stubtest", "mva", "--allowlist", "allowed", MYPYPATH=str(SOURCE / "python"))


def signatures(stub):
    """The types of each function's arguments and result, by its qualified name."""
    found = {}
    for node in ast.parse(re.sub(r"(collections\.abc|mva\._native)\.", "", stub)).body:
        prefix, members = (f"{node.name}.", node.body) if isinstance(node, ast.ClassDef) else ("", [node])
        for function in members:
            if isinstance(function, ast.FunctionDef):
                types = [argument.annotation for argument in function.args.posonlyargs + function.args.args]
                found[prefix + function.name] = [ast.unparse(kind) for kind in [*types, function.returns] if kind]
    return found


def test_the_stub_of_the_extension_agrees_with_what_nanobind_reports():
    """stubtest cannot see into nanobind's functions."""
    python("-m", "nanobind.stubgen", "-m", "mva._native", "-o", "reported.pyi")
    reported = signatures(re.sub(r"Annotated\[NDArray.*?\)\]", "Buffer", Path("reported.pyi").read_text()))
    shipped = signatures((SOURCE / "python/mva/_native.pyi").read_text())
    assert len(reported) > 20
    assert set(shipped) == set(reported)
    for name, types in reported.items():
        for ours, theirs in zip(shipped[name], types, strict=True):
            assert ours == theirs or (theirs in ("list", "tuple", "dict") and ours.startswith(f"{theirs}[")), name


def test_the_command_is_found_beside_the_extension():
    """As after `pip install -e`, which leaves the Python files in the checkout."""
    checkout, built = SOURCE / "python", Path(mva._native.__file__).parent
    code = f"""
import importlib.util, sys
spec = importlib.util.spec_from_file_location(
    "mva", "{checkout}/mva/__init__.py", submodule_search_locations=["{checkout}/mva", "{built}"]
)
sys.modules["mva"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["mva"])
from mva.__main__ import main
main()
"""
    assert python("-B", "-c", code, "--version").stdout.split()[1] == mva.__version__


def test_offers_few_names():
    assert [name for name in dir(mva) if name[0] != "_"] == sorted(mva.__all__)
    assert python("-m", "mva", "--version").stdout.split()[1] == mva.__version__


@pytest.mark.parametrize(
    ("hidden", "saying"),
    [("-DCMAKE_DISABLE_FIND_PACKAGE_TBB=ON", "TBB.*libtbb-dev"), ("-DCMAKE_CXX_COMPILER=NOTFOUND", r"compiler.*g\+\+")],
)
def test_a_missing_build_package_comes_with_its_command(hidden, saying):
    command = ["cmake", "-S", SOURCE, "-B", "build", "-DMVA_PYTHON=ON", "-DMVA_CUDA=OFF", hidden]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode != 0
    assert re.search(f"(?s)cannot find .*{saying}.*python3-dev", run.stderr)
    assert "sudo apt-get install" in run.stderr
