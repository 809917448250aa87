"""`plot()`, and what a notebook shows."""

import plotly.graph_objects as go
import pytest
from helpers import example, field_settings, greedy_result, random_field

import voiopt

MARKUP = "</td><img src=x>"


def test_a_result_plots_its_front_also_once_loaded(tmp_path):
    result = greedy_result(example("manifold-3"))
    result.save(tmp_path)
    figure = voiopt.load_result(tmp_path).plot()
    assert isinstance(figure, go.Figure)
    assert figure == result.plot()
    assert list(figure.data[0].y) == [evaluation.voi for evaluation in result.front]
    assert figure.layout.xaxis.title.text == "Cost (EUR)"
    assert "is one standard error" not in (tmp_path / "report.html").read_text()


def test_an_error_bar_is_one_standard_error():
    result = greedy_result(example("manifold-whole"))
    errors = [evaluation.voi_se for evaluation in result.front]
    assert any(errors)
    assert list(result.plot().data[0].error_y.array) == errors


def test_a_long_front_shows_a_few_rows_with_the_best_in_bold():
    shown = greedy_result(example("manifold-3"))._repr_html_()
    assert 'bold"><td>32</td>' in shown
    assert "of 33 rows" in shown
    assert "<script" not in shown
    assert len(shown) < 5_000


def test_users_text_stays_text():
    settings = field_settings(count=3) | {"name": MARKUP, "currency": MARKUP}
    settings["field"]["locations"]["id"][0] = MARKUP
    problem = voiopt.build("field", **settings)
    findings = voiopt.update(problem, {"id": [MARKUP], "value": [1.0]})
    for outcome in (greedy_result(problem), voiopt.gap(problem), findings):
        shown = outcome._repr_html_()
        assert "&lt;img src=x&gt;" in shown
        assert "<img" not in shown
        assert "<img" not in str(outcome.plot().to_dict())


def test_a_gap_plots_its_sizes_and_names_its_layouts(tmp_path):
    gap = voiopt.gap(random_field())
    assert list(gap.plot().data[0].y) == [row["best"] for row in gap.rows]
    gap.save(tmp_path)
    layout = f"<td>{', '.join(gap.rows[-1]['design'])}</td>"
    assert layout in gap._repr_html_()
    assert layout in (tmp_path / "gap.html").read_text()


def test_findings_plot_each_figure_of_their_report():
    findings = voiopt.update(random_field(), {"id": ["p0"], "value": [1.0]})
    assert findings.plot().layout.title.text == "Failure probability"
    assert "Repair" in findings.plot(1).layout.title.text
    with pytest.raises(voiopt.InputError, match="from 0 to 1"):
        findings.plot(2)
