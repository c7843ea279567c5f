import multiprocessing
import os
import threading

import numpy as np
import pandas as pd
import pytest

from cnmgrid import Analysis, Server


@pytest.fixture(scope="module")
def frame():
    values = np.random.default_rng(1).normal(size=(120, 2)) + np.repeat([[0, 0], [9, 0]], 60, axis=0)
    return pd.DataFrame(values, columns=["a", "b"]).assign(name=[f"n{i}" for i in range(120)])


@pytest.fixture(scope="module")
def model(frame):
    return Analysis(effort="quick", id="name").fit(frame)


class Interchanged:
    """Stands in for a frame of polars or pyarrow."""

    def __init__(self, frame):
        self.__dataframe__ = frame.__dataframe__


class Indexed:
    def __init__(self, frame):
        self.columns = list(frame.columns)
        self._frame = frame

    def __getitem__(self, name):
        return self._frame[name].tolist()


@pytest.mark.parametrize("wrap", [Interchanged, Indexed, lambda frame: frame.to_dict("list")])
def test_a_frame_of_another_library_is_matched_by_name(frame, model, wrap):
    assert list(model.predict(wrap(frame[["b", "a"]]))) == list(model.labels_)


def test_arrays_may_be_read_only_and_results_are_not(frame, model):
    with pd.option_context("mode.copy_on_write", True):
        values = frame[["a", "b"]].to_numpy()
        values.flags.writeable = False
        fitted = Analysis(effort="quick").fit(values)
        assert fitted.labels_.flags.writeable and fitted.predict(values).flags.writeable
    assert list(fitted.labels_) == list(model.labels_)


def test_a_fork_scores_while_its_parent_does(frame, model):
    model.predict(frame)
    held, done = threading.Event(), threading.Event()

    def score_slowly():
        with model._scorer._lock:
            held.set()
            done.wait()

    threading.Thread(target=score_slowly, daemon=True).start()
    held.wait()
    child = multiprocessing.get_context("fork").Process(target=model.predict, args=(frame,), daemon=True)
    child.start()
    child.join(120)
    done.set()
    assert child.exitcode == 0
    assert list(model.predict(frame)) == list(model.labels_)


def test_a_steady_rerun_keeps_the_clusters_and_drift_names_the_column(frame, model):
    again = model.rerun(frame.iloc[3:], steady=True)
    assert list(again.labels_) == list(model.labels_[3:])
    assert again.changes_["sentences"]
    assert not model.drift(frame)["drifted"]
    assert model.drift(frame.assign(b=frame["b"] + 2))["columns"][0]["name"] == "b"


def test_a_published_model_scores_on_the_server_as_it_does_here(frame):
    server = Server(os.environ["TEST_SERVER"])
    fitted = Analysis(effort="quick", id="name", server=os.environ["TEST_SERVER"]).fit(frame)
    assert server.publish("blobs", fitted, alias="live") == 1
    assert server.request("GET", "models/blobs")["aliases"] == {"live": 1}
    assert list(server.assign("blobs", frame, alias="live").cluster) == list(fitted.assign(frame).cluster)
    assert server.drift("blobs", frame.assign(b=frame.b + 5))["drifted"]


def test_units_and_constants_are_read_in_new_rows_as_in_fitted_ones(frame):
    table = frame.assign(b=frame.b.round(3).astype(str) + " kg", errors=0)
    fitted = Analysis(effort="quick", id="name").fit(table)
    assert fitted.columns_ == ["a", "b"]
    assert list(fitted.assign(table.head(2).assign(errors=[0, 5000])).outlier) == [False, True]
