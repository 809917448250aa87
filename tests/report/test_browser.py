"""The report in a real browser, offline."""

import pytest
from helpers import example, field_settings, greedy_result, random_field

import voiopt

SHOWN_SENSORS = "document.getElementById('linked').data.at(-1).hovertext"


def test_choosing_a_point_shows_its_layout(open_report, tmp_path):
    result = greedy_result(example("manifold-3"))
    result.save(tmp_path)
    page = open_report(tmp_path / "report.html", fresh=True)
    assert page.inner_text("#recommendation") == result.recommendation
    assert page.evaluate(SHOWN_SENSORS) == result.best.design["sensors"]
    for text in ("greedy", "standard", "EVPI 237,579 EUR"):
        assert text in page.text_content("#front")
    assert page.locator(".figure .heatmaplayer image").count() == 2
    assert page.inner_text("tr:has-text('standard')").split()[:4] == [
        *("standard", "32", "107,651", "18")
    ]

    box = page.locator("#front .trace:has(.point:nth-child(33)) .point").nth(5).bounding_box()
    page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.wait_for_function(f"{SHOWN_SENSORS}.length == 5")
    assert page.evaluate(SHOWN_SENSORS) == result.front[5].design["sensors"]
    assert page.locator("#linked .scatterlayer .point").count() == 5

    page.select_option("#choice", index=page.locator("#choice option").count() - 1)
    page.wait_for_function(f"{SHOWN_SENSORS}.length == 32")
    assert page.evaluate(SHOWN_SENSORS) == result.baselines["standard"][0].design["sensors"]


@pytest.mark.parametrize("dimensions", [1, 3])
def test_lines_and_solids_are_mapped(open_report, tmp_path, dimensions):
    result = greedy_result(random_field(dimensions=dimensions))
    result.save(tmp_path)
    page = open_report(tmp_path / "report.html")
    assert page.evaluate(SHOWN_SENSORS) == result.best.design["sensors"]


def test_users_text_stays_text(open_report, tmp_path):
    markup = "</script><b>x</b><img src=x>"
    settings = field_settings(count=3) | {"name": markup, "currency": "<b>c</b>"}
    settings["field"]["locations"]["id"][0] = markup
    greedy_result(voiopt.build("field", **settings, layouts={markup: [markup]})).save(tmp_path)
    page = open_report(tmp_path / "report.html")
    assert page.inner_text("h1") == markup
    assert markup in page.text_content("#front .legend")
    assert "(<b>c</b>)" in page.text_content("#front .xtitle")
    assert page.locator("main b, main img").count() == 0


def test_the_crack_report_with_the_optimisers_progress(open_report, tmp_path):
    result = voiopt.optimize(example("pipeline-crack"), method="bo", evaluations=7)
    result.save(tmp_path)
    assert len(voiopt.load_result(tmp_path).history["trials"]) == 7
    text = open_report(tmp_path / "report.html").text_content("main")
    for part in ("safety cap", "Measured depth", "Regret", "VoI = cost", "model, 95%"):
        assert part in text


def test_the_cracks_headline_is_against_repairing_unseen(open_report, tmp_path):
    result = voiopt.optimize(example("pipeline-crack"))
    result.save(tmp_path)
    best = result.best
    assert best.voi > 15e6
    headline = f"{best.details['voi_against_best_prior_action']:,.0f} USD"
    assert f"That is worth {headline}" in result.recommendation
    assert open_report(tmp_path / "report.html").inner_text("dd >> nth=0") == headline


def test_titles_are_clear_of_the_toolbar_and_maps_fill_their_space(open_report, tmp_path):
    greedy_result(example("manifold-3")).save(tmp_path)
    page = open_report(tmp_path / "report.html", fresh=True)
    for figure in page.locator("#linked, .figure").all():
        toolbar = figure.locator(".modebar").bounding_box()
        assert toolbar["y"] + toolbar["height"] <= figure.locator(".gtitle").bounding_box()["y"]
        cells = figure.locator(".heatmaplayer image").bounding_box()
        whole = figure.bounding_box()
        assert cells["width"] > 0.7 * whole["width"]
        assert cells["height"] > 0.55 * whole["height"]
