import pytest

from voiopt import InputError
from voiopt.files import Finite, ProblemSettings, Range, Settings, validate


class Gauge(Settings):
    noise: Finite
    span: Range = (0, 1)


class Schema(ProblemSettings):
    gauges: list[Gauge]


def mistakes(**settings):
    with pytest.raises(InputError) as caught:
        validate(Schema, settings)
    return str(caught.value).splitlines()


def test_every_mistake_gets_a_line_that_counts_sections_from_one():
    assert mistakes(gauges=[{"noise": "1"}, {"span": [2, 1]}]) == [
        "gauges[1].noise is '1'. Give a number, without quotation marks.",
        "gauges[2].noise is missing. Add it.",
        "gauges[2].span is [2, 1]. Give a range, as [low, high].",
    ]


def test_a_misspelt_key_is_not_also_missing():
    assert mistakes(gauges=[{"nosie": 1}]) == [
        "gauges[1].nosie is an unknown key, set to 1. Did you mean 'noise'?"
    ]


def test_a_key_in_the_wrong_section_is_sent_to_its_own():
    (message,) = mistakes(gauges=[{"noise": 1, "currency": "EUR"}])
    assert message.endswith("Move it above the first section.")
