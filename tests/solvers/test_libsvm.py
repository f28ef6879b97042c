import numpy as np
import pytest
from sklearn.datasets import load_svmlight_file

from solvers import Dataset, InputError, read_libsvm

CLEAN = "+1 1:0.5 3:-2\n-1 2:1e-3\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode(),
        "# café\n\n+1\t3:-2 qid:7 1:0.5 # note\n-1 2:1e-3".encode("cp1252"),
        b"+1 0:0.5 2:-2\n-1 1:1e-3\n",
    ],
)
def test_spellings_of_one_file(tmp_path, content):
    (path := tmp_path / "données").write_bytes(content)
    data = read_libsvm(path)
    assert data.features.toarray().tolist() == [[0.5, 0, -2], [0, 1e-3, 0]]
    assert data.labels.tolist() == [1, -1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "has no rows"),
        ("1\n-1\n", "has no features"),
        ("1 1:1\nyes 1:1\n", "line 2: the label 'yes'"),
        ("1 1:1\n\n1 1=1\n", "line 3: '1=1' is not index:value"),
        ("1 -1:1\n", "line 1: '-1:1' is not index:value"),
        ("1 1:nan\n", "line 1: the value 'nan'"),
        ("1 1:1e999\n", "line 1: the value '1e999'"),
        ("1 2:1 2:3\n", "line 1: index 2 appears twice"),
        (f"1 {10**20}:1\n", "line 1: index 1000"),
    ],
)
def test_bad_files_name_the_line_and_cause(tmp_path, content, message):
    (path := tmp_path / "bad").write_text(content)
    with pytest.raises(InputError, match=message):
        read_libsvm(path)


@pytest.mark.parametrize("name", ["heart_scale", "cpusmall", "svmlight_classification.txt"])
def test_agrees_with_scikit_learn(real_data, name):
    features, labels = load_svmlight_file(str(real_data(name)))
    data = read_libsvm(real_data(name))
    assert np.array_equal(data.features.toarray(), features.toarray())
    assert np.array_equal(data.labels, labels)


def test_the_smaller_label_is_negative():
    assert Dataset(np.eye(3), np.array([2, 1, 2])).signs().tolist() == [1, -1, 1]


@pytest.mark.parametrize(
    ("features", "labels"), [(np.eye(2), [1]), ([[np.nan]], [1]), ([1, 2], [1, 2]), ([["a"]], [1])]
)
def test_bad_arrays_are_refused(features, labels):
    with pytest.raises(InputError):
        Dataset(features, labels)
