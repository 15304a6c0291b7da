def test_a_sound_model_is_described(command, write):
    path = write("m.yaml", "gates: {Top: A or B}\nevents: {A: 0.1, B: , C: 0.2}")
    run = command("check", path)
    assert run.status == 0
    assert "no errors, and 1 warning" in run.out
    assert "m.yaml:2: warning: 'C'" in run.err
    result = command("check", path, "--json").json
    assert (result["targets"], result["events_without_data"]) == (["Top"], ["B"])
    assert (result["counts"]["gates"], result["counts"]["events"]) == (1, 3)


def test_errors_end_with_status_two(command, write):
    run = command("check", write("m.yaml", "gates: {Top: A or B}\nevents: {A: 0.1}"))
    assert (run.status, run.out) == (2, "")
    assert "m.yaml:1: 'B' is used in 'Top'" in run.err
