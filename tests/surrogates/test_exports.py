"""Tables of runs as FE packages export them."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT, cli

import voiopt
from voiopt import surrogates
from voiopt.fingerprints import digest


def beam(count=12, seed=0):
    span, load = np.random.default_rng(seed).uniform([200, 1], [400, 3], (count, 2)).T
    return pd.DataFrame({"L [mm]": span, "P [kN]": load, "S [MPa]": span * load / 4})


def train(table, *names):
    with pytest.warns(voiopt.VoioptWarning) as caught:
        surrogate = surrogates.train_from_table(table, *(names or [["L", "P"]]))
    return surrogate, " ".join(str(each.message) for each in caught)


@pytest.fixture(scope="module")
def trained():
    return surrogates.train_from_table(beam(16), {"L": (200, 400), "P": (1, 3)})


def test_outputs_named_like_other_columns_are_kept(workspace):
    span, load, stress = beam().to_numpy().T
    columns = {"L": span, "U(1)": load, "l": stress, "U(2)": span + load, "S(1,2)": -stress}
    pd.DataFrame(columns).to_csv("runs.csv", index=False)

    surrogate = surrogates.train_from_table("runs.csv", ["L", "U(1)"])
    assert surrogate.outputs == ["l", "U(2)", "S(1,2)"]
    assert sorted(surrogate.run_outputs[:, 0]) == pytest.approx(sorted(stress))
    with pytest.raises(voiopt.InputError, match=r"no column 'U\(2\)'"):
        surrogate.validate(pd.DataFrame(columns).rename(columns={"U(2)": "U(3)"}))
    with pytest.raises(voiopt.InputError, match="no column 'l'"):
        surrogate.validate(pd.DataFrame(columns).drop(columns="l"))

    cli("surrogate", "train", "runs.csv", "--inputs", "L,U(1)", "--outputs", "l,S(1,2)")
    assert surrogates.load_surrogate("surrogate.json").outputs == ["l", "S(1,2)"]


def test_names_are_set_aside_and_failed_runs_listed(tmp_path):
    table = beam(18).astype(object)
    table.loc[:6, "S [MPa]"] = ["", "NaN", "failed", "*******", "-1.#IND", "#DIV/0!", "inf"]
    table.insert(0, "Job", [f"beam-{number}" for number in range(18)])
    table.insert(1, "Run", range(18))
    table.to_csv(tmp_path / "runs.csv", index=False)

    surrogate, notes = train(tmp_path / "runs.csv")
    assert surrogate.outputs == ["S [MPa]"]
    assert len(surrogate.run_inputs) == 11
    assert "'Job', 'Run'" in notes
    assert all(f"row {number + 2} (beam-{number})" in notes for number in range(7))


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [
        ("Solver status", "Converged", "Not converged"),
        ("State", "Completed, no errors", "Aborted"),
        ("converged", True, False),
        ("Exit code", 0, 139),
        ("status", 1, 0),
        ("Remark", "", "diverged"),
    ],
)
def test_a_status_marks_a_run_whose_numbers_look_fine(trained, header, good, bad):
    table = beam(seed=1).assign(**{header: [bad] + [good] * 11})
    table.loc[0, "S [MPa]"] = 0.0
    with pytest.warns(voiopt.VoioptWarning, match="skipped 1 failed run"):
        found = trained.validate(table).to_dict()
    assert found["runs"] == 11
    assert found["worst_share"] < 0.01


def test_a_slip_in_a_number_is_refused(trained):
    table = beam(seed=1).astype(object)
    table.loc[2, "S [MPa]"] = "1.2.3"
    with pytest.raises(voiopt.InputError, match="row 3"):
        trained.validate(table)


def test_another_unit_is_converted_or_refused(trained, tmp_path):
    trained.save(tmp_path / "beam.json")
    loaded = surrogates.load_surrogate(tmp_path / "beam.json")
    usual = beam(seed=1)
    other = (usual * [1e-3, 1, 1e6]).set_axis(["L (m)", "P", "S [Pa]"], axis=1)

    with pytest.warns(voiopt.VoioptWarning, match="is converted to"):
        converted = loaded.validate(other)
    assert converted.errors == pytest.approx(loaded.validate(usual).errors, abs=1e-6)
    assert loaded.predict(other)[0] == pytest.approx(loaded.predict(usual)[0])
    with pytest.raises(voiopt.InputError, match="in 'lbf', not 'kN'"):
        loaded.validate(usual.rename(columns={"P [kN]": "P [lbf]"}))

    printed = cli("surrogate", "predict", tmp_path / "beam.json", "L [m]=0.3", "P=2", "--json")
    assert json.loads(printed.stdout)["S [MPa]"]["mean"] == pytest.approx(150, rel=1e-3)


def test_units_leave_the_fingerprint_alone(trained, tmp_path):
    path = tmp_path / "beam.json"
    trained.save(path)
    with_units = digest(surrogates.load_surrogate(path))

    stored = json.loads(path.read_text())
    del stored["units"]
    path.write_text(json.dumps(stored))
    assert digest(surrogates.load_surrogate(path)) == with_units


def test_a_surrogate_with_no_units_cannot_check_them():
    stored = surrogates.load_surrogate(ROOT / "tests/samples/surrogate-1/plate.json")
    table = {"loss [in]": [1.1], "load": [77.0]} | {name: [0.0] for name in stored.outputs}
    with pytest.warns(voiopt.VoioptWarning, match=r"loss \[in\]. The surrogate holds no unit"):
        stored.validate(table)


def test_too_few_runs_for_any_batch():
    with pytest.warns(voiopt.VoioptWarning, match="All 4 runs .* none was left to test the 1%"):
        surrogates.train(lambda x: [x**2], {"x": (0, 1)}, ["y"], max_runs=4)
