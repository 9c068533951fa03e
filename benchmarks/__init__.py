"""Measurements, each beside a peer in the same run. Run them from the repository: python -m benchmarks.NAME"""
