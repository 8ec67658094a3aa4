"""Estimators that are trained on records, where no linear model of the structure will do."""

LEARNED = ("ridge", "lstm", "lstm-del", "cnn-del")
