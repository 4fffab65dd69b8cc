"""The field test of `FaultMonitor`, on the Tennessee Eastman plant and a real one."""
