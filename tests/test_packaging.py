import os
import subprocess
import sys
import zipfile

from tests.support.data import ROOT, SPECS


def test_the_wheel_works_outside_the_checkout(tmp_path):
    build = f"import hatchling.build as b; b.build_wheel({str(tmp_path)!r})"
    subprocess.run([sys.executable, "-c", build], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "symsynth/py.typed" in wheel.namelist()
        wheel.extractall(tmp_path / "site")

    def run(*words):
        environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        return subprocess.check_output(
            [sys.executable, *words], cwd=tmp_path, env=environment, text=True
        )

    assert run("-c", "import symsynth; print(symsynth.__file__)").startswith(str(tmp_path))
    assert "4,724 vertices" in run("-m", "symsynth", "solve", SPECS / "patrol.game")
    options = [SPECS / "rover.props", "--property", "reach", "--to", "c", "--output", "-"]
    assert "symsynth_choose" in run("-m", "symsynth", "export", SPECS / "rover.prism", *options)
