"""Each benchmark measures PSMP beside a peer in the same run. Run one in a clone: python -m benchmarks.NAME"""
