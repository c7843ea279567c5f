"""Prints the AUC on a CSV file whose first column marks the anomalies as "outlier".

It scores the outlier_score of the rows.csv that is named second, or else an isolation
forest.
"""

import csv
import sys

import numpy
from sklearn.ensemble import IsolationForest
from sklearn.metrics import roc_auc_score

table = numpy.loadtxt(sys.argv[1], dtype=str, delimiter=",", skiprows=1)
if sys.argv[2:]:
    with open(sys.argv[2]) as answer:
        scores = [float(row["outlier_score"]) for row in csv.DictReader(answer)]
else:
    rows = table[:, 1:].astype(float)
    scores = -IsolationForest(random_state=1).fit(rows).score_samples(rows)
print(roc_auc_score(table[:, 0] == "outlier", scores))
