import json
import os
import subprocess
import sys
import zipfile

from helpers import ROOT

import voiopt


def test_the_wheel_holds_the_examples_and_works_away_from_the_checkout(tmp_path):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")
    code = (
        "import json, voiopt\n"
        "problem = voiopt.load('manifold-1')\n"
        "print(json.dumps([voiopt.__file__, list(voiopt.examples()), problem.evaluate().evpi]))"
    )
    run = subprocess.run(
        [sys.executable, "-c", code],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(tmp_path / "site")},
        capture_output=True,
        check=True,
    )
    origin, names, evpi = json.loads(run.stdout)
    assert origin.startswith(str(tmp_path))
    assert names == list(voiopt.examples())
    assert round(evpi) == 66_257
    assert (tmp_path / "site/voiopt/report/assets/page.html").is_file()
