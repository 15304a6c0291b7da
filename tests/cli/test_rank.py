import json
import subprocess
import sys
from pathlib import Path

from guasto.decisions.ranking.panel import selection
from guasto.decisions.ranking.panel.problem import first_solution
from guasto.decisions.ranking.rank import rank
from guasto.decisions.ranking.starter import starter_text
from guasto.report.views.rank import document

EXAMPLES = Path(__file__).parents[2] / "examples"
STUDY = EXAMPLES / "indicators.yaml"
PUMPS = EXAMPLES / "pump-choice.yaml"


def test_the_starter_study_gives_only_json_with_a_proven_panel(write):
    line = [sys.executable, "-m", "guasto", "rank", write("study.yaml", starter_text()), "--json"]
    done = subprocess.run(line, capture_output=True, text=True, check=True)
    panel = json.loads(done.stdout)["selection"]
    assert done.stderr == ""
    assert panel["optimal"]
    assert set(panel["aspects"]) == {"Technical", "Economic", "Organisational", "Safety", "Stores"}


def test_inconsistency_is_a_warning_that_repair_replaces(command):
    plain, repaired = command("rank", PUMPS, "--json"), command("rank", PUMPS, "--repair", "--json")
    advice = plain.json["nodes"]["Pump"]["least_consistent"]
    assert (plain.status, repaired.status) == (0, 0)
    assert "warning: the judgements of 'Pump' contradict" in plain.err
    assert repaired.json["nodes"]["Pump"]["repairs"] == [advice]
    assert "only after the repairs" in command("rank", PUMPS, "--repair").out


def test_an_unproven_panel_says_so_and_ends_with_status_3(command, monkeypatch):
    monkeypatch.setattr(selection, "best_panel", lambda problem, seconds: first_solution(problem))
    run = command("rank", STUDY)
    assert run.status == 3
    assert "not proven the best" in run.out
    assert "give a longer --time-limit" in run.err


def test_a_time_limit_must_be_positive(command):
    for limit in ("0", "-1", "nan", "soon"):
        assert command("rank", PUMPS, "--time-limit", limit).status == 2


def test_the_tables_can_be_written(command, tmp_path):
    assert command("rank", PUMPS, "-o", tmp_path / "out.csv").status == 0
    assert any("Alpha" in path.read_text(encoding="utf-8") for path in tmp_path.iterdir())


def test_the_document_shares_tied_places_and_plots_the_priorities():
    result = rank({"goal": "G", "nodes": {"G": {"weights": {"c": 1, "a": 2, "b": 2}}}})
    section = document(result).sections[0]
    (bars,) = section.plots[0].series
    assert section.answer == "a and b share the first place, each with 40.0% of the priority."
    assert [row[0] for row in section.tables[0].rows] == [1, 1, 3]
    assert (bars.x, bars.y) == (["a", "b", "c"], [0.4, 0.4, 0.2])
