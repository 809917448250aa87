"""What names a log must not change, or the stored logs of users would no longer resume."""

import json

from helpers import ROOT

from voiopt import surrogates
from voiopt.fingerprints import digest

SAMPLE = ROOT / "tests/samples/surrogate-1/plate.json"


def test_a_surrogate_hashes_as_in_release_1(tmp_path):
    # The hash covers Cholesky factors, whose last bits depend on the processor. With one run and
    # these numbers, all the arithmetic is exact.
    exact = {
        "ranges": [[0, 2], [64, 128]],
        "run_inputs": [[1, 80]],
        "run_outputs": [[3, 5, 7]],
        "basis": [[1, 2, 4]],
        "modes": [{"mean": 0.5, "variance": 3.0, "lengths": [0.5, 2.0], "noise": 1.0}],
    }
    path = tmp_path / "exact.json"
    path.write_text(json.dumps(json.loads(SAMPLE.read_text()) | exact))

    assert digest(surrogates.load_surrogate(path)) == (
        "7d5b05510001dcc00b1b58713d59a4ccbcbd61e2a2c04a7d4414a0bccfebe7bc"
    )


def test_using_a_surrogate_does_not_change_its_hash():
    surrogate = surrogates.load_surrogate(SAMPLE)
    unused_hash = digest(surrogate)

    surrogate.predict([1.0, 90.0])
    surrogate.cross_validate()
    assert digest(surrogate) == unused_hash


def test_a_log_is_named_by_the_model_and_its_inputs_and_outputs(tmp_path):
    def model(x):
        return [x**2]

    surrogates.train(model, {"x": (0, 1)}, ["y"], accuracy=0.9, store=tmp_path)
    (log,) = tmp_path.iterdir()
    assert log.name == f"runs-{digest(model, ['x'], ['y'])[:16]}.jsonl"
