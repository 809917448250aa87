"""Gaussian-process surrogates. The only package that imports torch, and only on first use."""
