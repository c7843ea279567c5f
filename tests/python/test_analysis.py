"""The installed package, against the program in CNMGRID and the server in TEST_SERVER."""

import gc
import json
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import parametrize_with_checks

from cnmgrid import Analysis, CnmGridWarning

EXAMPLES = Path(__file__).parents[2] / "examples"
SMALL = {"effort": "quick", "structures": ("EII", "VVV"), "clusters": range(1, 4)}
pytestmark = pytest.mark.filterwarnings("ignore::cnmgrid.CnmGridWarning")


def children():
    return [pid for path in Path("/proc/self/task").glob("*/children") for pid in path.read_text().split()]


def blobs(rows=60):
    return np.random.default_rng(1).normal(size=(rows, 2)) + np.arange(rows)[:, None] % 2 * 9


@pytest.fixture(autouse=True)
def leaves_nothing_behind(tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setenv("TMPDIR", str(tmp_path / "temporary"))
    monkeypatch.setattr(tempfile, "tempdir", None)
    yield
    gc.collect()
    assert children() == []
    assert [path for path in (tmp_path / "temporary").iterdir() if not path.name.startswith("sklearn")] == []


@parametrize_with_checks([Analysis(effort="quick", structures="EII", clusters="1-3", transformation="none")])
def test_scikit_learn(estimator, check):
    check(estimator)


def test_the_answer_is_the_commands_to_the_last_digit_here_and_on_a_server(tmp_path):
    subprocess.run([os.environ["CNMGRID"], "analyze", EXAMPLES / "wine.csv", "--out", tmp_path], check=True)
    rows = pd.read_csv(tmp_path / "rows.csv", float_precision="round_trip")
    wine = pd.read_csv(EXAMPLES / "wine.csv").rename(index=lambda i: f"wine {i % 100}")
    with pytest.warns(CnmGridWarning, match="Left out 'Cultivar'") as caught:
        model = Analysis().fit(wine)
    assert (caught[0].message.code, caught[0].filename) == ("columns-left-out", __file__)

    assert list(model.labels_) == list(rows.cluster - 1) == list(model.predict(wine.iloc[:, ::-1]))
    assert list(model.outlier_scores_) == list(rows.outlier_score)
    assert list(model.score_samples(wine)) == list(rows.log_density)
    assert model.labels_.index.equals(wine.index) and model.predict_proba(wine).index.equals(wine.index)
    assert model.grid_.bic.min() == model.result_["best"]["bic"]
    assert "&lt;h1&gt;The 178 rows" in model._repr_mimebundle_()["text/html"]
    assert Analysis(server=os.environ["TEST_SERVER"]).fit(wine).result_ == model.result_

    wine.drop(index="wine 1", inplace=True)
    three = model.choose(clusters=3)
    assert (three.n_clusters_, three.merge, model.merge) == (3, 3, None)
    assert (three.labels_.nunique(), len(three.labels_)) == (3, 178)


def test_a_choice_of_clusters_undoes_one_of_components():
    model = Analysis(choose_components=1, **SMALL).fit(blobs()).choose(clusters=2, structures=["EII"])
    assert (model.n_clusters_, model.choose_components, model.result_["best"]["structure"]) == (2, None, "EII")


def test_a_loop_uses_one_process_and_a_pickle_holds_no_rows():
    rows = blobs()
    model = make_pipeline(StandardScaler(), Analysis(**SMALL)).fit(rows)
    seen = {(model.predict(rows[i:i + 1])[0], *children()) for i in range(0, 20, 2)}
    assert len(seen) == 1 and len(children()) == 1

    os.kill(int(children()[0]), signal.SIGKILL)
    time.sleep(0.2)
    copy = pickle.loads(pickle.dumps(model))
    assert list(copy.predict(rows)) == list(model.predict(rows)) == list(model[-1].labels_)
    with pytest.raises(ValueError, match="keeps no data"):
        copy[-1].choose(1)


def test_awkward_names_gaps_and_every_digit_survive():
    names = [" a, b ", 'say "x"\nagain', "größe", "größe", ("two", "levels"), 7, "cluster", "--out"]
    values = np.random.default_rng(2).normal(size=(80, 8)) * 10.0 ** np.arange(-4, 4)
    frame = pd.DataFrame(values, columns=names)
    model = Analysis(clusters=1, transformation="none", exclude=[" a, b ", 7]).fit(frame)
    assert model.columns_ == [name for name in names if name not in (" a, b ", 7)]
    assert list(model.assign(frame).outlier_score) == list(model.outlier_scores_)

    frame.iloc[[0, 40, -1]] = np.nan
    assert list(np.flatnonzero(Analysis(clusters=1).fit_predict(frame) < 0)) == [0, 40, 79]


def test_a_row_of_totals_shifts_no_answer():
    frame = pd.DataFrame(blobs().round(2), columns=["a", "b"])
    frame.loc["Total"] = frame.sum().round(2)
    with pytest.warns(CnmGridWarning, match="Passed over line 62"):
        model = Analysis(**SMALL).fit(frame)
    assert model.labels_.index.equals(frame.index) and model.labels_[:60:2].nunique() == 1


def test_the_commands_server_variable_sends_no_table_away(monkeypatch):
    monkeypatch.setenv("CNMGRID_SERVER", os.environ["TEST_SERVER"])
    monkeypatch.setenv("CNMGRID_API_KEY", "wrong")
    assert Analysis(**SMALL).fit(pd.read_csv(EXAMPLES / "faithful.csv")).n_clusters_ == 2


def test_groups():
    frame = pd.DataFrame(blobs(123), columns=["a", "b"]).assign(store=[7] * 60 + [8] * 60 + [9, 9, np.nan])
    model = Analysis(by="store", **SMALL).fit(frame)
    assert model.groups_.status.to_dict() == {"7": "done", "8": "done", "9": "failed"}
    assert list(model.labels_[:60]) == list(Analysis(**SMALL).fit_predict(frame.iloc[:60, :2]))
    with pytest.warns(CnmGridWarning, match="3 of the 123 rows. Its group has no model"):
        assert list(model.predict(frame)) == list(model.labels_)
    assert list(model.labels_[-3:]) == [-1] * 3
    assert model.choose(clusters=1).n_clusters_ == 1
    assert list(model.predict(frame[:2].astype({"store": int}))) == list(model.labels_[:2])


def test_known_classes_keep_their_names():
    frame = pd.DataFrame(blobs(), columns=["a", "b"]).assign(kind=[3, 4] * 20 + [np.nan] * 20)
    assert list(Analysis(labels="kind", **SMALL).fit(frame).assign(frame[-2:]).label) == ["3", "4"]
    with pytest.raises(ValueError, match="takes the name of a column"):
        Analysis(labels=frame.kind).fit(frame)


def test_categoricals_booleans_and_given_types_are_modelled_and_scored():
    members = pd.read_csv(EXAMPLES / "members.csv").drop(columns=["member", "town", "renewed"])
    members["plan"] = pd.Categorical(members.plan.str.lower(), ["off-peak", "flexi", "full"], ordered=True)
    members["sauna"] = members.sauna == "yes"
    members["shelf"] = pd.Categorical(np.arange(len(members)) % 4)
    frame = pd.get_dummies(members, columns=["pays_by"])
    model = Analysis(types={"age": "count"}, **SMALL).fit(frame)
    kinds = [model.types_[name] for name in ("age", "plan", "sauna", "shelf", "pays_by_cash", "usual_time")]
    assert kinds == ["count", "rating", "category", "category", "category", "angle"]
    assert list(model.assign(frame).outlier_score) == list(model.outlier_scores_)
    assert (model.predict(frame[["age", "visits"]]) == model.labels_).mean() > 0.8
    with pytest.warns(CnmGridWarning, match="'classes' is new"):
        model.predict(frame[:1].assign(classes="maybe"))


def test_errors_are_pythons_own_and_name_parameters(monkeypatch):
    with pytest.raises(ValueError, match="`max_iterations`"):
        Analysis(max_iterations="many").fit(blobs())
    with pytest.raises(RuntimeError, match="No model could be fitted"):
        Analysis(clusters=50).fit(blobs())
    with pytest.raises(ValueError, match="needs one column 'b'"):
        Analysis(**SMALL).fit(pd.DataFrame(blobs(), columns=["a", "b"])).predict(pd.DataFrame({"a": [1]}))
    monkeypatch.setenv("CNMGRID", "/no/such")
    with pytest.raises(FileNotFoundError, match="CNMGRID names"):
        Analysis().fit(blobs())


@pytest.mark.parametrize("server", [None, os.environ["TEST_SERVER"]], ids=["here", "server"])
def test_progress_shows_and_an_interrupt_stops_the_search(server):
    script = (
        "import cnmgrid, numpy, signal\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"  # A background job starts with it ignored.
        f"cnmgrid.Analysis(starts=500, prune=False, threads=1, server={server!r})"
        ".fit(numpy.random.default_rng(1).normal(size=(500, 5)))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as python:
        assert b"%" in python.stderr.read(8)
        program = Path(f"/proc/{python.pid}/task/{python.pid}/children").read_text().strip()
        python.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in python.stderr.read()
    assert not Path("/proc", program).exists()
    if server:
        request = urllib.request.Request(
            f"{server}/v1/searches", headers={"Authorization": f"Bearer {os.environ['CNMGRID_API_KEY']}"}
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            assert json.load(response)["items"][0]["state"] == "cancelled"
