"""Adapters, operators and samplers for pymoo and Optuna."""
