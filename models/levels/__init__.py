"""Homogenisation: every sensor's error over time, estimated jointly with its neighbours'."""
