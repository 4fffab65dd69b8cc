"""The field test of `FaultMonitor`, on three public benchmarks and a real plant."""
